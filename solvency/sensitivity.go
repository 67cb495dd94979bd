package solvency

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/projection"
)

// sensitivity says how the value of a policy at the end of a first year follows mortality in that year and those
// after it. Subtracting the reserve's recursion on the best estimate from that on changed mortality q' gives the
// rise in value as
//
//	Σ v(i) p'(i) (q'(i) - q(i)) SumAtRisk(i)
//
// where v(i) discounts from year i, and p'(i) is the changed chance of reaching it. That is exact when deaths keep
// their timing within each year. If the force of mortality of year i rises by d(i), term i is
//
//	weight(i) (exp(-Σ[j < i] d(j)) - exp(-Σ[j ≤ i] d(j)))
//
// So the weights and forces, which come from one projection, give the value in any scenario.
type sensitivity []yearSensitivity

type yearSensitivity struct {
	// force is the force of mortality over the year, in the part that a change touches.
	force float64
	// weight is the discounted sum at risk, times the best estimate's chance of reaching the year and surviving it.
	weight perUnit
}

// sensitivityOf overwrites a buffer with the sensitivity of a policy with some years, and with those of its excess
// premium or nil. It stops at a year that nobody survives, since no scenario changes that.
func sensitivityOf(buffer sensitivity, years, excess []projection.Year) sensitivity {
	s := slices.Grow(buffer[:0], len(years))[:len(years)]
	discountedSurvival := 1.0
	for i := range years {
		y := &years[i]
		if y.Q == 1 {
			s = s[:i]
			break
		}
		sumAtRisk := perUnit{perSum: y.Marginal}
		if excess != nil {
			sumAtRisk.perExcess = excess[i].Marginal
		}
		if i == 0 { // the deaths of the first year are drawn at their average cost
			sumAtRisk = perUnit{y.SumAtRisk, yearAt(excess, i).SumAtRisk}
		} else {
			discountedSurvival *= y.Discount
		}
		discountedSurvival *= 1 - y.Q
		s[i].force, s[i].weight = y.Open(), sumAtRisk.times(discountedSurvival)
		discountedSurvival *= y.Stay
	}
	for i := range s { // apart, since a call in the loop above would have it save all its numbers in each year
		s[i].force = forceOf(s[i].force)
	}
	return s
}

// rise returns how much the value rises when each year's force of mortality is multiplied by its ratio.
// first is the cost of the first year's extra deaths, and later the rise in the reserves of as many survivors as
// before. survivalRatio is their new number over the old, so the whole rise is first + survivalRatio * later.
func (s sensitivity) rise(forceRatio func(year int) float64) (first, later perUnit, survivalRatio float64) {
	survivalRatio = 1
	laterSurvivalRatio := 1.0
	for i, year := range s {
		extraDeaths := 0.0 // as a share of those who would have survived the year
		if year.force > 0 {
			extraDeaths = -math.Expm1((1 - forceRatio(i)) * year.force)
		}
		if i == 0 {
			first = year.weight.times(extraDeaths)
			survivalRatio = 1 - extraDeaths
			continue
		}
		later = later.plus(year.weight.times(laterSurvivalRatio * extraDeaths))
		laterSurvivalRatio *= 1 - extraDeaths
	}
	return first, later, survivalRatio
}

// slope returns the derivative of the survivors' reserve by a common ratio on all forces after the first year.
func (s sensitivity) slope() (slope perUnit) {
	for _, year := range s[min(len(s), 1):] {
		slope = slope.plus(year.weight.times(year.force))
	}
	return slope
}
