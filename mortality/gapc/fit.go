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

// mostTerms bounds the age and cohort parameters, whose system is dense.
const mostTerms = 2500

// Fit fits a model by maximum likelihood, and then a
// random walk with drift to its period indices together and ARIMA(1,1,0) with
// drift to its cohort index. A fit that does not converge is an error. Ages may be grouped,
// unless there is a cohort term.
//
// With estimated age terms and a cohort term the likelihood can have several
// peaks. The fit tries two or three starts and keeps the best.
func Fit(spec Spec, data *mortality.Data, opts Options) (*Model, error) {
	err := check.First(
		data.Validate(), check.Choice("Spec.Link", spec.Link, Logit), check.Count("Spec.Periods: number", len(spec.Periods), 0, 10),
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
	if s != nil {
		m.series = &mortality.Series{Years: s.Years, Weights: maps.Clone(s.Weights)}
		m.weighting, err = timeseries.NewWeighting("Options.Series", timeseries.Span(m.years), timeseries.Span(s.Years), s.Weights)
	}
	return err
}

// declare lays out the terms.
func (m *Model) declare(spec Spec) (err error) {
	rows, columns := len(m.groups), m.years.Len()
	if len(spec.Periods) == 0 && !spec.Static && spec.Cohort == nil {
		return check.Invalid("Spec", "has no terms")
	}
	if spec.Cohort != nil && rows != m.ages.Len() {
		return check.Invalid("data", "has grouped ages, which have no single cohort; use a model without a cohort term")
	}
	if size := rows*(len(spec.Periods)+3) + columns; size > mostTerms {
		return check.TooLarge("data", "has %d ages and %d years, beyond the limit of about %d terms by age and cohort", rows, columns, mostTerms)
	}
	shape := func(term AgeTerm) []float64 {
		values := make([]float64, rows)
		for x := 0; term.Shape != nil && x < rows; x++ {
			for age := m.groups[x].First; age <= m.groups[x].Last; age++ {
				values[x] += term.Shape(age, m.ages) / float64(m.groups[x].Len())
			}
		}
		err = check.First(err, check.Each("AgeTerm.Shape", values, check.Finite))
		return values
	}
	m.grid = apc.Problem{Rows: rows, Columns: columns, Logit: spec.Link == Logit}
	for _, term := range spec.Periods {
		m.terms.Age, m.terms.Period = append(m.terms.Age, shape(term)), append(m.terms.Period, make([]float64, columns))
		m.grid.FreeAge = append(m.grid.FreeAge, term.Shape == nil)
	}
	if spec.Static {
		m.terms.Static = make([]float64, rows)
	}
	if spec.Cohort != nil {
		m.terms.Loading, m.terms.Cohort, m.grid.FreeLoading = shape(*spec.Cohort), make([]float64, rows+columns-1), spec.Cohort.Shape == nil
		m.grid.Trendless = spec.TrendlessCohort
	}
	if needed := len(spec.Periods) + 1 + min(len(m.terms.Cohort), 1); err == nil && rows < needed {
		return check.Invalid("data", "has too few ages for %s: %d, and it needs %d", m.name, rows, needed)
	}
	if err != nil {
		return err
	}
	return m.checkShapes()
}

func (m *Model) checkShapes() error {
	var given []float64
	for i, age := range m.terms.Age {
		if !m.grid.FreeAge[i] {
			given = append(given, floats.ScaleTo(make([]float64, len(age)), 1/max(floats.Norm(age, 2), 1e-300), age)...)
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
				return check.Invalid(fmt.Sprintf("Options.Weight at age %d in %d", age, year), "is %v, must be from 0 to 1e15", w)
			case w == 0 || !(exposure > 0) || math.IsNaN(deaths):
				deaths, exposure, w = 0, 0, 0
			case g.Logit:
				exposure += deaths / 2
			}
			g.Counts, g.Exposures, g.Weights = append(g.Counts, deaths), append(g.Exposures, exposure), append(g.Weights, w)
		}
	}
	return nil
}

// problem returns the grid with its cohorts clipped, having checked that every
// parameter can be estimated.
func (m *Model) problem() (apc.Problem, error) {
	p, cohorts := m.grid, m.grid.Rows+m.grid.Columns-1
	if err := check.Count("Options.Clip", m.clip, 0, cohorts/2); err != nil {
		return p, err
	}
	if m.clip > 0 && p.Rows != m.ages.Len() {
		return p, check.Invalid("Options.Clip", "is %d, but grouped ages have no cohorts to clip", m.clip)
	}
	p.Weights = slices.Clone(p.Weights)
	type tally struct{ cells, deaths float64 }
	byAge, byYear, byCohort := make([]tally, p.Rows), make([]tally, p.Columns), make([]tally, cohorts)
	for i := range p.Weights {
		x, t := i/p.Columns, i%p.Columns
		c := t - x + p.Rows - 1
		if c < m.clip || c >= cohorts-m.clip || p.Weights[i] == 0 {
			p.Weights[i] = 0
			continue
		}
		if p.Logit && p.Counts[i] > p.Exposures[i] {
			return p, check.Invalid(fmt.Sprintf("data at age %d in %d", m.groups[x].First, m.years.First+t),
				"has %v deaths, above the initial exposure of %v that a logit model needs; leave this age out with Data.Subset", p.Counts[i], p.Exposures[i])
		}
		for _, sum := range [...]*tally{&byAge[x], &byYear[t], &byCohort[c]} {
			sum.cells, sum.deaths = sum.cells+1, sum.deaths+p.Counts[i]
		}
	}
	seen := func(list []tally) int {
		return len(slices.DeleteFunc(slices.Clone(list), func(t tally) bool { return t.cells == 0 }))
	}
	if seen(byYear) < 3 || m.terms.Cohort != nil && seen(byCohort) < 5 {
		return p, check.Invalid("data", "has too few years for %s: %d with weight and %d cohorts, and it needs 3 years, and 5 cohorts for a cohort term", m.name, seen(byYear), seen(byCohort))
	}
	for t, sum := range byYear {
		if edge := t == 0 || t == p.Columns-1; len(p.FreeAge) > 0 && (edge || sum.cells > 0) && (sum.cells < float64(len(p.FreeAge)) || sum.deaths == 0) {
			return p, check.Invalid("data", "has too few ages with deaths and weight in %d for %s; use more ages, other years or a lower Clip", m.years.First+t, m.name)
		}
	}
	for x, sum := range byAge {
		if (m.terms.Static != nil || slices.Contains(p.FreeAge, true)) && (sum.cells < 2 || sum.deaths == 0) {
			return p, check.Invalid("data", "has too few years with deaths and weight at age %d for %s; use more years, other ages or a lower Clip", m.groups[x].First, m.name)
		}
	}
	if c := slices.IndexFunc(byCohort, func(t tally) bool { return t.cells > 0 && t.deaths == 0 }); c >= 0 && m.terms.Cohort != nil {
		return p, check.Invalid("data", "has no deaths among those born in %d, so their term has no estimate; raise Options.Clip, or use other ages", m.firstCohort()+c)
	}
	return p, nil
}

// finish constrains fitted terms, and fits their time series.
func (m *Model) finish(p apc.Problem, converged bool) error {
	if !converged {
		return check.NotConverged(m.name, "found no maximum of the likelihood at ages %v in %v; clip more cohorts, use other ages or years, or choose a simpler model", m.ages, m.years)
	}
	m.parameters = p.Constrain(&m.terms)
	return m.follow(p)
}
