package solvency

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/halley/halley/internal/check"
)

// QIS2 returns the volatility charge of the second Quantitative Impact Study,
//
//	2.58 sqrt(q (1 - q) / N) |sums at risk|
//
// on the pricing basis's sum at risk (Della Corte, 38). It takes profit as normal
// and all sums as equal, so it is too low where they vary.
func (c Cohort) QIS2(year int) (charge float64, err error) {
	err = c.withHolding(year, func(h *holding) error {
		s, err := h.deathRisk(year, LocalGAAP)
		charge = 2.58 * math.Sqrt(s.q*(1-s.q)*h.inForceAfterLapse(year)/float64(len(h.sums))) * math.Abs(s.sumAtRisk) * h.totalWeight
		return check.First(err, check.Finite("capital requirement", charge))
	})
	if err != nil {
		return 0, err
	}
	return charge, nil
}

// Moments returns the mean, standard deviation and skewness together.
func (p *Profit) Moments() Moments { return Moments{p.Mean(), p.SD(), p.Skewness()} }

// SCR returns a proxy for the capital requirement of a profit with these moments:
//
//	k(Skewness) SD - Mean
//
// (Della Corte, 36, which has no mean and leaves k open). Here k is the quantile of the shifted
// log-normal distribution with that skewness: 2.576 at 0.995 if there is none.
// [Profit.SCR] is exact and nearly as fast; docs/solvency.md compares the two.
func (m Moments) SCR(level float64) (float64, error) {
	if err := check.First(check.Level("level", level), check.Finite("Moments.Mean", m.Mean), check.NonNegative("Moments.SD", m.SD), check.Finite("Moments.Skewness", m.Skewness)); err != nil {
		return 0, err
	}
	k := mathext.NormalQuantile(level)
	if variation := 2 * math.Sinh(math.Asinh(m.Skewness/2)/3); math.Abs(variation) > 1e-100 { // with the sign of the skewness
		variance := math.Log1p(variation * variation)
		k = -math.Expm1(-k*math.Copysign(math.Sqrt(variance), variation)-variance/2) / variation
	}
	return check.Result("capital requirement", k*m.SD-m.Mean)
}
