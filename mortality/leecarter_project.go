package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// ReductionFactor returns exp(b(x) (k(year) - k(baseYear))): the rate of a year
// over that of a base year, leaving out any observed jump-off (Cocozza and others,
// On the financial risk factor in fair valuation, 17).
func (m *LeeCarter) ReductionFactor(age, year, baseYear int) float64 {
	if !m.Ages().Contains(age) || min(year, baseYear) < m.years.First || max(year, baseYear) > maxYear {
		return math.NaN()
	}
	index := func(year int) float64 {
		if year <= m.years.Last {
			return m.levels[year-m.years.First]
		}
		return m.walk.Mean(year - m.years.Last)
	}
	return math.Exp(m.b[rowOf(m.bounds, age)] * (index(year) - index(baseYear)))
}

// Project applies the reduction factors to the central rates of another table,
// which holds for baseYear (Cocozza and others, 17, and with the Linear conversion
// 19). Ages outside the model take the factor of the nearest, and a closed table stays closed.
func (m *LeeCarter) Project(base *Table, baseYear int) (*Surface, error) {
	years := Span{m.Years().First, m.forecastSpan().Last}
	if err := check.First(
		m.Validate(),
		base.Validate(),
		Span{baseYear, baseYear}.within("baseYear", years, "model"),
	); err != nil {
		return nil, err
	}
	projected := func(age, year int) float64 {
		q := base.Q(age)
		if q == 0 || q == 1 {
			return q
		}
		nearestAge := max(m.Ages().First, min(age, m.Ages().Last))
		factor := m.ReductionFactor(nearestAge, year, baseYear)
		return m.opts.Conversion.Probability(m.opts.Conversion.Rate(q) * factor)
	}
	return &Surface{ages: base.Span(), years: years, q: projected}, nil
}
