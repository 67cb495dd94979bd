package experience

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/internal/whittaker"
)

// Criterion chooses how much a graduation smooths.
type Criterion int

// The criteria.
const (
	// REML maximises the marginal likelihood. It is the steadiest of the three.
	REML Criterion = iota
	// AIC minimises the deviance plus twice the effective number of parameters.
	AIC
	// BIC has the logarithm of the number of cells with exposure in place of 2, and so smooths more.
	BIC
)

// Smoothing is the penalty along the ages or the years.
type Smoothing struct {
	// Order is that of the differences of log rates, from 1 to 4. The default is 2, which draws
	// the rates toward Gompertz's law and extends them by it.
	Order int
	// Lambda is the weight of their squares. By default the Criterion chooses it.
	Lambda float64
}

// GraduationOptions says how deaths are graduated.
type GraduationOptions struct {
	// ByYear gives rates by age and calendar year. By default the years are pooled.
	ByYear bool
	// Ages and Years are those of the data by default. They can be fewer, or reach beyond them.
	Ages, Years mortality.Span
	// OverAges and OverYears are the penalties. The second needs ByYear.
	OverAges, OverYears Smoothing
	Criterion           Criterion
}

// Graduate smooths death rates by the method of Whittaker and Henderson: the log rates minimise
// the Poisson deviance plus lambda times their squared differences. Cells without exposure get
// a rate from their neighbours. More ages, and years, must have deaths than the order of their
// differences.
func Graduate(ctx context.Context, data *mortality.Data, opts GraduationOptions) (*Graduation, error) {
	if err := check.First(check.Present("ctx", ctx), data.Validate()); err != nil {
		return nil, err
	}
	if err := opts.complete(data); err != nil {
		return nil, err
	}
	g := observe(data, &opts)
	axes := opts.axes()
	if err := g.checkDeaths(axes); err != nil {
		return nil, err
	}
	problem := whittaker.New(axes, func(i, j int) (float64, float64) { return g.Deaths[i][j], g.Exposures[i][j] })
	if !problem.Determined() {
		return nil, check.Invalid("data", "has too few deaths to tell ages from years; pool the years, or lower an order")
	}
	fit := problem.NewFit()
	atBound, err := fit.Choose(ctx, whittaker.Smoothing{opts.OverAges.Lambda, opts.OverYears.Lambda}, opts.Criterion.of)
	if errors.Is(err, whittaker.ErrNoFit) {
		const problem = "found no rates at lambda %.3g; try a less extreme one, or a lower order"
		return nil, check.NotConverged("graduation", problem, fit.Lambda)
	}
	if err != nil {
		return nil, err
	}
	g.AtBound = atBound[0] || atBound[1]
	g.OverAges, g.OverYears = Smoothing{axes[0].Order, fit.Lambda[0]}, Smoothing{axes[1].Order, fit.Lambda[1]}
	g.setRates(fit)
	return g, nil
}

func (c Criterion) of(fit *whittaker.Fit) float64 {
	switch c {
	case AIC:
		return fit.AIC(fit.EDF(fit.Variances()))
	case BIC:
		return fit.BIC(fit.EDF(fit.Variances()))
	}
	return fit.REML()
}

// complete fills in the defaults, and checks the options.
func (o *GraduationOptions) complete(data *mortality.Data) error {
	if !o.ByYear && o.OverYears != (Smoothing{}) {
		return check.Invalid("GraduationOptions.OverYears", "is set, but ByYear is not")
	}
	if len(data.Groups()) != data.Ages().Len() {
		return check.Invalid("data", "has grouped ages, and a graduation needs single ones")
	}
	o.Ages, o.Years = cmp.Or(o.Ages, data.Ages()), cmp.Or(o.Years, data.Years())
	o.OverAges.Order, o.OverYears.Order = cmp.Or(o.OverAges.Order, 2), cmp.Or(o.OverYears.Order, 2)
	err := check.First(
		check.Count("GraduationOptions.Ages.First", o.Ages.First, 0, 200),
		check.Count("GraduationOptions.Ages.Last", o.Ages.Last, o.Ages.First, 200),
		check.Count("GraduationOptions.Years.First", o.Years.First, 0, 9999),
		check.Count("GraduationOptions.Years.Last", o.Years.Last, o.Years.First, o.Years.First+499),
		check.Within("GraduationOptions.OverAges", o.OverAges.validate()),
		check.Within("GraduationOptions.OverYears", o.OverYears.validate()),
		check.Choice("GraduationOptions.Criterion", o.Criterion, BIC),
	)
	if axes := o.axes(); err == nil && axes[0].Len*axes[1].Len*whittaker.Bandwidth(axes) > 20_000_000 {
		return check.TooLarge("GraduationOptions.Years", "is %v, too many with ages %v", o.Years, o.Ages)
	}
	return err
}

func (s Smoothing) validate() error {
	return check.First(check.Count("Order", s.Order, 1, 4), check.NonNegative("Lambda", s.Lambda))
}

func (o *GraduationOptions) axes() [2]whittaker.Axis {
	axes := [2]whittaker.Axis{{Len: o.Ages.Len(), Order: o.OverAges.Order}, {Len: 1}}
	if o.ByYear {
		axes[1] = whittaker.Axis{Len: o.Years.Len(), Order: o.OverYears.Order}
	}
	return axes
}

// observe returns a graduation that has only its deaths and exposures.
func observe(data *mortality.Data, opts *GraduationOptions) *Graduation {
	rows, columns := opts.Ages.Len(), opts.axes()[1].Len
	g := &Graduation{Ages: opts.Ages, Years: opts.Years, Deaths: grid(rows, columns), Exposures: grid(rows, columns)}
	for row := range rows {
		for year := range opts.Years.Len() {
			deaths, exposure := data.Cell(opts.Ages.First+row, opts.Years.First+year)
			if exposure > 0 && !math.IsNaN(deaths) {
				g.Deaths[row][year%columns] += deaths
				g.Exposures[row][year%columns] += exposure
			}
		}
	}
	return g
}

// checkDeaths requires more ages and years with deaths than a polynomial without penalty could pass through.
func (g *Graduation) checkDeaths(axes [2]whittaker.Axis) error {
	withDeaths := [2]map[int]bool{{}, {}}
	for row := range g.Deaths {
		for column, deaths := range g.Deaths[row] {
			if deaths > 0 {
				withDeaths[0][row], withDeaths[1][column] = true, true
			}
		}
	}
	for i, name := range [2]string{"ages", "years"} {
		if have, order := len(withDeaths[i]), axes[i].Order; have <= order {
			const problem = "has too few %s with deaths: %d, within ages %v and years %v, where differences of order %d need %d"
			return check.Invalid("data", problem, name, have, g.Ages, g.Years, order, order+1)
		}
	}
	return nil
}
