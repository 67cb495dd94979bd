package solvency

import (
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/valuation"
)

// outlook is the best estimate of the remaining years of a policy with a sum of
// 1. It is all that a change of mortality needs to know of the contract.
type outlook []valuation.PolicyYear

// outlook returns the years from one on, while anyone may be alive.
func (b *book) outlook(from int) (outlook, error) {
	var years outlook
	for year, alive := from, 1.0; float64(year-1) < min(b.left, lifetime.MaxYears)-lifetime.Instant && alive > 1e-16; year++ {
		y, err := b.BestEstimate.Year(b.policy, year)
		if err != nil {
			return nil, err
		}
		years, alive = append(years, y), alive*(1-y.Q)
	}
	return years, nil
}

// rise returns how much the opening reserve grows if the death probability of
// each year i becomes changed(i, q). Subtracting the two reserve recursions gives
//
//	Σ v(i+1) p'(i) (q'(i) - q(i)) SumAtRisk(i)
//
// with p' the changed chance of reaching year i. It is exact when deaths keep
// their timing within the year. A year that nobody survives stays so.
func (o outlook) rise(changed func(i int, q float64) float64) float64 {
	sum, weight := 0.0, 1.0
	for i := range o {
		y := &o[i]
		if y.Q == 1 {
			break
		}
		q := max(0, min(changed(i, y.Q), 1))
		weight /= 1 + y.Rate
		sum += weight * (q - y.Q) * y.SumAtRisk
		weight *= 1 - q
	}
	return sum
}
