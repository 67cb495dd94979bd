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
	return check.First(check.Count("AgeCohort.Q: number", len(a.Q), 1, 1000), check.Each("AgeCohort.Q", a.Q, check.NonNegative), a.LogR.validate("AgeCohort.LogR"))
}

// Forecast makes it a [Projection].
func (a AgeCohort) Forecast() (*mortality.Surface, error) {
	if err := a.Validate(); err != nil {
		return nil, err
	}
	q, logR, ages := slices.Clone(a.Q), a.LogR.clone(), mortality.Span{First: a.FirstAge, Last: a.FirstAge + len(a.Q) - 1}
	return mortality.NewSurface(ages, mortality.Span{First: max(logR.First+ages.First, 0), Last: logR.last() + ages.First + horizon}, func(age, year int) float64 {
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
	cells, firstAge, oldest := slices.Concat(rows...), data.Ages().First, data.Years().First-data.Ages().Last
	byCohort := make([]float64, data.Years().Len()+len(rows)-1)
	for _, c := range cells {
		byCohort[c.year-c.age-oldest] += c.deaths
	}
	const fewest = 30
	for len(byCohort) > 0 && byCohort[0] < fewest {
		byCohort, oldest = byCohort[1:], oldest+1
	}
	for len(byCohort) > 0 && byCohort[len(byCohort)-1] < fewest {
		byCohort = byCohort[:len(byCohort)-1]
	}
	cells = slices.DeleteFunc(cells, func(c cell) bool { return c.year-c.age < oldest || c.year-c.age >= oldest+len(byCohort) })
	byAge := make([]float64, len(rows))
	for _, c := range cells {
		byAge[c.age-firstAge] += c.deaths
	}
	if len(byCohort) < 3 || floats.Min(byCohort) == 0 || floats.Min(byAge) == 0 {
		return AgeCohort{}, check.Invalid("data", "has too few deaths to give every age and cohort a term; use more years or other ages")
	}
	q, r := make([]float64, len(byAge)), slices.Repeat([]float64{1}, len(byCohort))
	for range 100_000 { // iterative proportional fitting
		before := slices.Clone(r)
		clear(q)
		for _, c := range cells {
			q[c.age-firstAge] += c.exposure * r[c.year-c.age-oldest]
		}
		floats.DivTo(q, byAge, q)
		clear(r)
		for _, c := range cells {
			r[c.year-c.age-oldest] += c.exposure * q[c.age-firstAge]
		}
		floats.DivTo(r, byCohort, r)
		if floats.EqualApprox(floats.DivTo(before, before, r), slices.Repeat([]float64{1}, len(r)), 1e-11) {
			floats.Scale(r[len(r)-1], q)
			for i := range r {
				r[i] = math.Log(r[i] / r[len(r)-1])
			}
			return AgeCohort{firstAge, q, newSeries(oldest, r, byCohort)}, nil
		}
	}
	return AgeCohort{}, check.NotConverged("age-cohort fit", "did not converge; use more years or fewer ages")
}
