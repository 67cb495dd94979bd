package project

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// AgeCohort is the force of mortality as a product of a term for age and one for
// the year of birth τ (4.7):
//
//	μ_x(y) = Q(x) R(τ)
type AgeCohort struct {
	FirstAge int
	// Q has a value for each age.
	Q []float64
	// LogR is ln R by year of birth. After a fit its last value is 0.
	LogR Series
}

// Validate checks the parameters.
func (a AgeCohort) Validate() error {
	return check.First(
		check.Count("AgeCohort.Q: number", len(a.Q), 1, maxAge),
		check.Each("AgeCohort.Q", a.Q, check.NonNegative),
		a.LogR.validate("AgeCohort.LogR"),
	)
}

// Forecast makes it a [Projection].
func (a AgeCohort) Forecast() (*mortality.Surface, error) {
	if err := a.Validate(); err != nil {
		return nil, err
	}
	q, logR := slices.Clone(a.Q), a.LogR.clone()
	ages := mortality.Span{First: a.FirstAge, Last: a.FirstAge + len(q) - 1}
	years := mortality.Span{First: max(logR.First+ages.First, 0), Last: logR.last() + ages.First + horizon}
	return mortality.NewSurface(ages, years, func(age, year int) float64 {
		return mortality.Exponential.Probability(q[age-ages.First] * math.Exp(logR.at(year-age)))
	})
}

// FitAgeCohort fits the product by Poisson likelihood. Cohorts at either end
// with fewer than 30 deaths are left to the trend, whose slope weights each
// cohort by its deaths.
func FitAgeCohort(data *mortality.Data) (AgeCohort, error) {
	rows, err := cellsOf(data, 3)
	if err != nil {
		return AgeCohort{}, err
	}
	p := newAgeCohortProblem(slices.Concat(rows...), data.Ages(), data.Years())
	if len(p.deathsByCohort) < 3 || floats.Min(p.deathsByCohort) == 0 || floats.Min(p.deathsByAge) == 0 {
		return AgeCohort{}, check.Invalid("data",
			"has too few deaths to give every age and cohort a term; use more years or other ages")
	}
	q, r, converged := p.solve()
	if !converged {
		return AgeCohort{}, check.NotConverged("age-cohort fit", "did not converge; use more years or fewer ages")
	}
	// Only the product is determined, so the last cohort's term is set to 1.
	lastR := r[len(r)-1]
	floats.Scale(lastR, q)
	logR := make([]float64, len(r))
	for i := range r {
		logR[i] = math.Log(r[i] / lastR)
	}
	return AgeCohort{FirstAge: p.firstAge, Q: q, LogR: newSeries(p.firstCohort, logR, p.deathsByCohort)}, nil
}

// ageCohortProblem holds the cells to fit, and the totals of deaths that the fit reproduces.
type ageCohortProblem struct {
	cells                       []cell
	firstAge, firstCohort       int
	deathsByAge, deathsByCohort []float64
}

// newAgeCohortProblem leaves out the cohorts at either end that have few deaths.
func newAgeCohortProblem(cells []cell, ages, years mortality.Span) ageCohortProblem {
	const fewestDeaths = 30
	firstCohort := years.First - ages.Last
	byCohort := make([]float64, years.Len()+ages.Len()-1)
	for _, c := range cells {
		byCohort[c.birthYear()-firstCohort] += c.deaths
	}
	for len(byCohort) > 0 && byCohort[0] < fewestDeaths {
		byCohort = byCohort[1:]
		firstCohort++
	}
	for len(byCohort) > 0 && byCohort[len(byCohort)-1] < fewestDeaths {
		byCohort = byCohort[:len(byCohort)-1]
	}
	kept := mortality.Span{First: firstCohort, Last: firstCohort + len(byCohort) - 1}
	cells = slices.DeleteFunc(cells, func(c cell) bool { return !kept.Contains(c.birthYear()) })
	byAge := make([]float64, ages.Len())
	for _, c := range cells {
		byAge[c.age-ages.First] += c.deaths
	}
	return ageCohortProblem{
		cells:          cells,
		firstAge:       ages.First,
		firstCohort:    firstCohort,
		deathsByAge:    byAge,
		deathsByCohort: byCohort,
	}
}

// solve returns the terms for age and cohort, by iterative proportional fitting.
func (p ageCohortProblem) solve() (q, r []float64, converged bool) {
	const mostIterations, tolerance = 100_000, 1e-11
	ones := slices.Repeat([]float64{1}, len(p.deathsByCohort))
	q = make([]float64, len(p.deathsByAge))
	r = slices.Clone(ones)
	for range mostIterations {
		previous := slices.Clone(r)
		clear(q)
		for _, c := range p.cells {
			q[c.age-p.firstAge] += c.exposure * r[c.birthYear()-p.firstCohort]
		}
		floats.DivTo(q, p.deathsByAge, q)
		clear(r)
		for _, c := range p.cells {
			r[c.birthYear()-p.firstCohort] += c.exposure * q[c.age-p.firstAge]
		}
		floats.DivTo(r, p.deathsByCohort, r)
		ratios := floats.DivTo(previous, previous, r)
		if floats.EqualApprox(ratios, ones, tolerance) {
			return q, r, true
		}
	}
	return nil, nil, false
}
