package solvency

import (
	"math"

	"github.com/halley/halley/solvency/internal/bernoulli"
)

// Exits describes who leaves a cohort in a year (Della Corte, 24 to 31).
type Exits struct {
	// Lapses and Deaths are numbers of policies.
	Lapses, Deaths Moments
	// LapsedSums and DeathSums are the totals of their sums insured.
	LapsedSums, DeathSums Moments
}

// Exits returns the moments of a year's lapses and deaths. Lapses come first, so
// a policy's chance of dying is q (1 - Lapse).
func (c Cohort) Exits(year int) (e Exits, err error) {
	err = c.withHolding(year, func(h *holding) error {
		risk, err := h.deathRisk(year, MarketConsistent)
		if err != nil {
			return err
		}
		e.Lapses, e.LapsedSums = h.exitMoments(h.inForceAtStart(year) * h.Lapse)
		e.Deaths, e.DeathSums = h.exitMoments(h.inForceAfterLapse(year) * risk.q)
		return nil
	})
	return e, err
}

// exitMoments returns the moments of the number of policies that leave, each with the chance p, and of their sums.
func (h *holding) exitMoments(p float64) (count, sums Moments) {
	n := float64(len(h.Sums))
	count = Moments{Mean: n * p, SD: math.Sqrt(n * p * (1 - p))}
	if count.SD > 0 {
		count.Skewness = (1 - 2*p) / count.SD
	}
	sums.Mean = h.totalWeight * p
	sums.SD, sums.Skewness = bernoulli.NewSum([]bernoulli.Group{{Probability: p, Factor: 1, Weights: h.Sums}}).Moments()
	return count, sums
}
