package solvency

import (
	"math"

	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

// outlook is the best estimate of the remaining years of a policy with a sum of
// 1. It is all that a change of mortality needs to know of the contract.
type outlook []prospect

type prospect struct {
	valuation.PolicyYear
	// closing is the chance of surviving any part of the year that lies in the last
	// year of age of a closed model. No change of mortality touches that part.
	closing float64
	// marginal is the sum at risk of the deaths that a change adds or removes.
	marginal float64
	force    float64 // over the rest of the year
}

// open returns the chance of dying in the rest of the year.
func (p *prospect) open() float64 {
	if p.closing == 1 {
		return p.Q
	}
	return max(1-(1-p.Q)/p.closing, 0)
}

// changed returns Q, given a new value for open.
func (p *prospect) changed(open float64) float64 {
	if open = max(0, min(open, 1)); p.closing == 1 {
		return open
	}
	return 1 - (1-open)*p.closing
}

// spared is a model in which nobody dies before some age.
type spared struct {
	mortality.Model
	until float64
}

func (s spared) Survival(x, t float64) float64 {
	start := max(x, s.until)
	return s.Model.Survival(start, max(x+t-start, 0))
}

// outlook returns the years from one on, while anyone may be alive.
func (b *book) outlook(from int) (outlook, error) {
	all, err := b.BestEstimate.Years(b.policy, from)
	if err != nil {
		return nil, err
	}
	years := make(outlook, len(all))
	model := b.BestEstimate.Mortality
	_, last := model.Ages()
	closes := math.Ceil(last) - 1
	if math.IsInf(last, 1) || model.Survival(b.age, last-b.age) > 0 {
		closes = math.Inf(1)
	}
	for i, y := range all {
		year, p := from+i, prospect{PolicyYear: y, closing: 1, marginal: y.SumAtRisk}
		if y.Q < 1 && b.age+min(float64(year), b.left) > closes+lifetime.Instant {
			late, err := valuation.Basis{Mortality: spared{model, closes}, Curve: b.BestEstimate.Curve}.Year(b.policy, year)
			if err != nil {
				return nil, err
			}
			p.closing, p.marginal = 1-late.Q, ratio(y.Q*y.SumAtRisk-late.Q*late.SumAtRisk, y.Q-late.Q)
		}
		p.force = -math.Log1p(-p.open())
		years[i] = p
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
		q := y.changed(changed(i, y.open()))
		weight /= 1 + y.Rate
		sum += weight * (q - y.Q) * y.marginal
		weight *= 1 - q
	}
	return sum
}
