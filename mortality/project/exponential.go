package project

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/search"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/internal/scoring"
)

// Exponential is the exponential formula (4.5), written from a base year y':
//
//	q_x(y) = Limit_x + (Base_x - Limit_x) Factor_x^(y - y')
//
// capped at 1. Its forecast starts in the base year.
type Exponential struct {
	FirstAge, BaseYear int
	// Base, Limit and Factor have a value for each age. Limit may be nil for 0.
	Base, Limit, Factor []float64
	// AtBound lists the ages whose fitted factor ended on a limit of its range. Most
	// often that is 1: a formula with a limit cannot follow mortality that rises, and
	// stays at its average.
	AtBound []int `json:",omitempty"`
}

// Formula is a case of the exponential formula.
type Formula int

// The formulas.
const (
	// ReductionFactors has a factor for each age, and no limit (4.5a).
	ReductionFactors Formula = iota
	// CommonFactor has a limit for each age, and one factor for all (4.5b).
	CommonFactor
	// General has both for each age (4.5).
	General
	// LimitTable approaches a given table, with one factor for all ages (4.8').
	LimitTable
)

// ExponentialOptions says which exponential formula to fit.
type ExponentialOptions struct {
	// Formula is ReductionFactors by default.
	Formula Formula
	// Limit is the table of the LimitTable formula.
	Limit mortality.Model
}

// Validate checks the parameters.
func (e Exponential) Validate() error {
	if len(e.Base) == 0 || len(e.Factor) != len(e.Base) || e.Limit != nil && len(e.Limit) != len(e.Base) {
		return check.Invalid("Exponential", "has %d bases, %d limits and %d factors; give one of each for every age", len(e.Base), len(e.Limit), len(e.Factor))
	}
	return check.Within("Exponential", check.First(check.Each("Base", e.Base, check.Probability), check.Each("Limit", e.Limit, check.Probability), check.Each("Factor", e.Factor, check.Positive)))
}

// Forecast makes it a [Projection].
func (e Exponential) Forecast() (*mortality.Surface, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	base, limit, factor := slices.Clone(e.Base), make([]float64, len(e.Base)), slices.Clone(e.Factor)
	copy(limit, e.Limit)
	ages, years := mortality.Span{First: e.FirstAge, Last: e.FirstAge + len(base) - 1}, mortality.Span{First: e.BaseYear, Last: e.BaseYear + horizon}
	return mortality.NewSurface(ages, years, func(age, year int) float64 {
		i := age - ages.First
		if base[i] == 1 {
			return 1
		}
		return min(limit[i]+(base[i]-limit[i])*math.Pow(factor[i], float64(year-years.First)), 1)
	})
}

// FitExponential fits the formula to each age's deaths by Poisson likelihood,
// with mean exposure times -ln(1 - q). The base year is the last of the data.
// Limits lie at or below the base, and with them factors are at most 1.
func FitExponential(data *mortality.Data, opts ExponentialOptions) (Exponential, error) {
	profiles, err := profilesOf(data, opts)
	if err != nil {
		return Exponential{}, err
	}
	if opts.Formula == CommonFactor || opts.Formula == LimitTable {
		deviance := func(slope float64) (sum float64) {
			for i := range profiles {
				profiles[i].slope = slope
				sum += profiles[i].fit().Deviance
			}
			return sum
		}
		deviance(search.Minimum(-steepestCommon, 0, deviance))
	}
	e := Exponential{FirstAge: data.Ages().First, BaseYear: data.Years().Last}
	for _, p := range profiles {
		r := p.fit()
		if !r.Converged {
			return Exponential{}, check.NotConverged("exponential formula", "did not converge at age %d; use other ages or years", p.cells[0].age)
		}
		limit, excess, slope := p.decode(r.Theta)
		e.Base, e.Limit, e.Factor = append(e.Base, min(limit+excess, 1)), append(e.Limit, limit), append(e.Factor, math.Exp(slope))
		low, high := -steepest, p.highestSlope()
		if opts.Formula == CommonFactor || opts.Formula == LimitTable {
			low = -steepestCommon
		}
		if min(slope-low, high-slope) < 1e-9 {
			e.AtBound = append(e.AtBound, p.cells[0].age)
		}
	}
	return e, nil
}

// profile is the fit of q = limit + excess exp(slope t) at one age, with t in
// years from the base. A limit or slope that is NaN is estimated.
type profile struct {
	cells        []cell
	base         int
	limit, slope float64
}

func profilesOf(data *mortality.Data, opts ExponentialOptions) ([]profile, error) {
	rows, err := cellsOf(data, 3)
	if err := check.First(err, check.Choice("ExponentialOptions.Formula", opts.Formula, LimitTable)); err != nil {
		return nil, err
	}
	if (opts.Limit != nil) != (opts.Formula == LimitTable) {
		return nil, check.Invalid("ExponentialOptions.Limit", "must be given with the LimitTable formula, and only then")
	}
	var limits *mortality.Table
	if opts.Limit != nil {
		if limits, err = mortality.Tabulate(opts.Limit, data.Ages()); err != nil {
			return nil, check.Within("ExponentialOptions.Limit", err)
		}
	}
	profiles := make([]profile, len(rows))
	for i, cells := range rows {
		profiles[i] = profile{cells, data.Years().Last, math.NaN(), math.NaN()}
		if opts.Formula == ReductionFactors {
			profiles[i].limit = 0
		}
		if age := cells[0].age; opts.Formula == LimitTable {
			deaths, exposure := totals(cells)
			if profiles[i].limit = limits.Q(age); !(limits.Q(age) < mortality.Exponential.Probability(deaths/exposure)) {
				return nil, check.Invalid("ExponentialOptions.Limit", "has q = %v at age %d, which is not below the observed mortality", limits.Q(age), age)
			}
		}
	}
	return profiles, nil
}

const (
	// The slope is searched in units of 2% a year.
	slopeUnit                = 0.02
	steepest, steepestCommon = 0.5, 0.2
)

// highestSlope bounds the slope. Above a limit, a small excess that grew would fit the
// noise of the last years, and explode in the forecast.
func (p profile) highestSlope() float64 {
	if p.limit == 0 && math.IsNaN(p.slope) {
		return steepest
	}
	return 0
}

func (p profile) decode(theta []float64) (limit, excess, slope float64) {
	if limit, slope = p.limit, p.slope; math.IsNaN(limit) {
		limit = math.Exp(theta[1])
	}
	if math.IsNaN(slope) {
		slope = slopeUnit * theta[len(theta)-1]
	}
	return limit, math.Exp(theta[0]), slope
}

func (p profile) problem() (problem scoring.Problem, start []float64) {
	deaths, exposure := totals(p.cells)
	mean := math.Log(mortality.Exponential.Probability(deaths / exposure))
	problem, start = scoring.Problem{Low: []float64{-60}, High: []float64{0}}, []float64{mean - 1}
	if math.IsNaN(p.limit) {
		problem.Low, problem.High, start = append(problem.Low, mean-15), append(problem.High, 0), append(start, mean-2)
	}
	if math.IsNaN(p.slope) {
		problem.Low, problem.High, start = append(problem.Low, -steepest/slopeUnit), append(problem.High, p.highestSlope()/slopeUnit), append(start, -0.1)
	} else {
		start[0] += p.slope * float64(p.base-p.cells[0].year)
	}
	for _, c := range p.cells {
		problem.Counts = append(problem.Counts, c.deaths)
	}
	problem.Means = func(theta, means []float64) {
		limit, excess, slope := p.decode(theta)
		for i, c := range p.cells {
			means[i] = c.exposure * mortality.Exponential.Rate(limit+excess*math.Exp(slope*float64(c.year-p.base)))
		}
	}
	return problem, start
}

func (p profile) fit() scoring.Result {
	problem, start := p.problem()
	return problem.Solve(start, 5000)
}
