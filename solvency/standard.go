package solvency

import (
	"github.com/halley/halley/internal/check"
)

// Shocks are the stresses of the standard formula. The zero value stands for
// [StandardShocks].
type Shocks struct {
	// Mortality is the permanent relative rise in every q.
	Mortality float64
	// Longevity is the permanent relative fall in every q.
	Longevity float64
	// Catastrophe is added to q for the next twelve months.
	Catastrophe float64
}

// StandardShocks returns the shocks of Articles 137, 138 and 143 of Regulation
// 2015/35: 15%, 20% and 0.0015.
func StandardShocks() Shocks { return Shocks{Mortality: 0.15, Longevity: 0.20, Catastrophe: 0.0015} }

func (s Shocks) resolve() (Shocks, error) {
	if s == (Shocks{}) {
		return StandardShocks(), nil
	}
	return s, check.First(
		check.NonNegative("Shocks.Mortality", s.Mortality),
		check.Probability("Shocks.Longevity", s.Longevity),
		check.Probability("Shocks.Catastrophe", s.Catastrophe),
	)
}

// LifeModules holds the capital requirements of the sub-modules of life
// underwriting risk.
type LifeModules struct {
	Mortality, Longevity, Catastrophe float64
}

// StandardFormula returns the rise in the best estimate at the start of a year
// under each shock, for the policies expected to be in force (Della Corte, 7 and
// 9). A shock counts only for policies whose best estimate it raises.
func (p Portfolio) StandardFormula(year int, shocks Shocks) (LifeModules, error) {
	shocks, err := shocks.resolve()
	if err != nil {
		return LifeModules{}, err
	}
	var m LifeModules
	if err := p.each(year, func(_ int, b *book) error {
		years, err := b.outlook(year)
		charge := func(changed func(i int, q float64) float64) float64 {
			return b.total * b.inForce(year) * max(years.rise(changed), 0)
		}
		m.Mortality += charge(func(_ int, q float64) float64 { return q * (1 + shocks.Mortality) })
		m.Longevity += charge(func(_ int, q float64) float64 { return q * (1 - shocks.Longevity) })
		m.Catastrophe += charge(func(i int, q float64) float64 {
			if i == 0 {
				q += shocks.Catastrophe * min(b.left-float64(year-1), 1)
			}
			return q
		})
		return check.First(err, check.Finite("capital requirement", m.Mortality+m.Longevity+m.Catastrophe))
	}); err != nil {
		return LifeModules{}, err
	}
	return m, nil
}
