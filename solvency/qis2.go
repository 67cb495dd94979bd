package solvency

import (
	"math"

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
		risk, err := h.deathRisk(year, LocalGAAP)
		rateSD := math.Sqrt(risk.q * (1 - risk.q) * h.inForceAfterLapse(year) / float64(len(h.sums)))
		charge = 2.58 * rateSD * math.Abs(risk.sumAtRisk) * h.totalWeight
		return check.First(err, check.Finite("capital requirement", charge))
	})
	if err != nil {
		return 0, err
	}
	return charge, nil
}
