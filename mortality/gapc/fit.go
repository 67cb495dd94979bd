package gapc

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/timeseries"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc/internal/apc"
)

// Options says which cells count.
type Options struct {
	// Clip gives no weight to so many of the oldest and of the youngest cohorts,
	// which are seen in only a few cells. 3 is usual with a cohort term.
	Clip int
	// Weight, if set, multiplies each cell's log-likelihood; 0 leaves it out.
	// Cells that are missing or have no exposure never count. A group of ages has the weight
	// of its first, and years without weight at either end are left out of the model. A year
	// with any weight counts in full in the time series; for less there, use Series.
	Weight func(age, year int) float64
	// Series picks the years of the period indices' time series. It has no effect on the cohort index.
	Series *mortality.Series
}

const (
	mostPeriods = 10
	// mostTerms bounds the age and cohort parameters, whose system is dense.
	mostTerms = 2500
)

// Fit fits a model by maximum likelihood, and then a random walk with drift to its period
// indices together and ARIMA(1,1,0) with drift to its cohort index. A fit that does not
// converge is an error. Ages may be grouped, unless there is a cohort term.
//
// With estimated age terms and a cohort term the likelihood can have several
// peaks. The fit tries two or three starts and keeps the best.
func Fit(spec Spec, data *mortality.Data, opts Options) (*Model, error) {
	err := check.First(
		data.Validate(),
		check.Choice("Spec.Link", spec.Link, Logit),
		check.Count("Spec.Periods: number", len(spec.Periods), 0, mostPeriods),
	)
	if err != nil {
		return nil, err
	}
	m := &Model{name: cmp.Or(spec.Name, "the model"), ages: data.Ages(), groups: data.Groups(), clip: opts.Clip}
	m.years = weightedYears(data, opts.Weight)
	if err := check.First(m.declare(spec), m.read(data, opts.Weight), m.weigh(opts.Series)); err != nil {
		return nil, err
	}
	p, err := m.problem()
	if err != nil {
		return nil, err
	}
	if err := m.finish(p, p.Fit(&m.terms)); err != nil {
		return nil, err
	}
	return m, nil
}

// weightedYears returns the years of some data from the first with any weight to the last, or all if none has.
func weightedYears(data *mortality.Data, weight func(age, year int) float64) mortality.Span {
	years, groups := data.Years(), data.Groups()
	counts := func(year int) bool {
		return slices.ContainsFunc(groups, func(ages mortality.Span) bool {
			return !math.IsNaN(data.Rate(ages.First, year)) && (weight == nil || weight(ages.First, year) != 0)
		})
	}
	for years.Len() > 0 && !counts(years.Last) {
		years.Last--
	}
	if years.Len() == 0 {
		return data.Years()
	}
	for !counts(years.First) {
		years.First++
	}
	return years
}

// weigh checks the option Series, and takes a copy of it.
func (m *Model) weigh(s *mortality.Series) (err error) {
	if s == nil {
		return nil
	}
	m.series = &mortality.Series{Years: s.Years, Weights: maps.Clone(s.Weights)}
	fitted, counted := timeseries.Span(m.years), timeseries.Span(s.Years)
	m.weighting, err = timeseries.NewWeighting("Options.Series", fitted, counted, s.Weights)
	return err
}

// declare checks a Spec against the data, and lays out its terms.
func (m *Model) declare(spec Spec) error {
	rows, columns := len(m.groups), m.years.Len()
	if len(spec.Periods) == 0 && !spec.Static && spec.Cohort == nil {
		return check.Invalid("Spec", "has no terms")
	}
	if spec.Cohort != nil && rows != m.ages.Len() {
		const problem = "has grouped ages, which have no single cohort; use a model without a cohort term"
		return check.Invalid("data", problem)
	}
	if size := rows*(len(spec.Periods)+3) + columns; size > mostTerms {
		const problem = "has %d ages and %d years, beyond the limit of about %d terms by age and cohort"
		return check.TooLarge("data", problem, rows, columns, mostTerms)
	}
	m.layOut(spec)
	for _, shape := range append(slices.Clip(m.terms.Age), m.terms.Loading) {
		if err := check.Each("AgeTerm.Shape", shape, check.Finite); err != nil {
			return err
		}
	}
	needed := len(spec.Periods) + 1
	if spec.Cohort != nil {
		needed++
	}
	if rows < needed {
		return check.Invalid("data", "has too few ages for %s: %d, and it needs %d", m.name, rows, needed)
	}
	return m.checkShapes()
}

// layOut makes the grid and the terms, with 0 for all that is to be estimated.
func (m *Model) layOut(spec Spec) {
	rows, columns := len(m.groups), m.years.Len()
	m.grid = apc.Problem{Rows: rows, Columns: columns, Logit: spec.Link == Logit}
	for _, term := range spec.Periods {
		m.terms.Age = append(m.terms.Age, m.shapeByRow(term))
		m.terms.Period = append(m.terms.Period, make([]float64, columns))
		m.grid.FreeAge = append(m.grid.FreeAge, term.Shape == nil)
	}
	if spec.Static {
		m.terms.Static = make([]float64, rows)
	}
	if spec.Cohort != nil {
		m.terms.Loading = m.shapeByRow(*spec.Cohort)
		m.terms.Cohort = make([]float64, rows+columns-1)
		m.grid.FreeLoading = spec.Cohort.Shape == nil
		m.grid.Trendless = spec.TrendlessCohort
	}
}

// shapeByRow returns the mean of an age term over each row's ages, or zeros if it is estimated.
func (m *Model) shapeByRow(term AgeTerm) []float64 {
	values := make([]float64, len(m.groups))
	if term.Shape == nil {
		return values
	}
	for x, group := range m.groups {
		for age := group.First; age <= group.Last; age++ {
			values[x] += term.Shape(age, m.ages) / float64(group.Len())
		}
	}
	return values
}

// checkShapes requires given age terms that are linearly independent.
func (m *Model) checkShapes() error {
	var given []float64
	for i, age := range m.terms.Age {
		if !m.grid.FreeAge[i] {
			length := max(floats.Norm(age, 2), 1e-300)
			given = append(given, floats.ScaleTo(make([]float64, len(age)), 1/length, age)...)
		}
	}
	if len(given) > 0 && !(mat.Cond(mat.NewDense(len(given)/m.grid.Rows, m.grid.Rows, given), 2) < 1e6) {
		return check.Invalid("Spec.Periods", "has age terms that are 0, or combinations of each other, at ages %v", m.ages)
	}
	if m.terms.Cohort != nil && !m.grid.FreeLoading && floats.Norm(m.terms.Loading, 1) == 0 {
		return check.Invalid("Spec.Cohort", "is 0 at every age")
	}
	return nil
}

// read takes the cells, with their exposures as the link needs them.
func (m *Model) read(data *mortality.Data, weight func(age, year int) float64) error {
	g := &m.grid
	for _, group := range m.groups {
		age := group.First
		for year := m.years.First; year <= m.years.Last; year++ {
			deaths, exposure := data.Cell(age, year)
			w := 1.0
			if weight != nil {
				w = weight(age, year)
			}
			switch {
			case !(w >= 0 && w <= 1e15):
				field := fmt.Sprintf("Options.Weight at age %d in %d", age, year)
				return check.Invalid(field, "is %v, must be from 0 to 1e15", w)
			case w == 0 || !(exposure > 0) || math.IsNaN(deaths):
				deaths, exposure, w = 0, 0, 0
			case g.Logit:
				exposure += deaths / 2
			}
			g.Counts = append(g.Counts, deaths)
			g.Exposures = append(g.Exposures, exposure)
			g.Weights = append(g.Weights, w)
		}
	}
	return nil
}

// finish constrains fitted terms, and fits their time series.
func (m *Model) finish(p apc.Problem, converged bool) error {
	if !converged {
		const problem = "found no maximum of the likelihood at ages %v in %v; " +
			"clip more cohorts, use other ages or years, or choose a simpler model"
		return check.NotConverged(m.name, problem, m.ages, m.years)
	}
	m.parameters = p.Constrain(&m.terms)
	return m.fitSeries(p)
}
