package solvency

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
)

// weights holds what turns the figures of a holding's line into those of each of its policies.
//
// A cohort is projected once, for a sum of 1 at its average rate of premium. A policy's figure is its sum times
// that, plus its excess premium times the figure of a premium of 1 alone. A listed policy is projected with its
// own amounts, so its one sum is 1.
type weights struct {
	sums []float64
	// excess is the premium that each policy pays above the average rate, or nil if all pay that rate.
	excess []float64
}

// amounts is the sum and the excess premium of one policy, or their totals over several.
type amounts struct{ sums, excess float64 }

// perUnit is a figure for a sum of 1, and for an excess premium of 1.
type perUnit struct{ perSum, perExcess float64 }

// of returns the figure in money.
func (u perUnit) of(a amounts) float64 { return u.perSum*a.sums + u.perExcess*a.excess }

func (u perUnit) times(factor float64) perUnit {
	return perUnit{factor * u.perSum, factor * u.perExcess}
}

func (u perUnit) plus(v perUnit) perUnit {
	return perUnit{u.perSum + v.perSum, u.perExcess + v.perExcess}
}

func (u perUnit) minus(v perUnit) perUnit {
	return perUnit{u.perSum - v.perSum, u.perExcess - v.perExcess}
}

func (w weights) at(policy int) amounts {
	if w.excess == nil {
		return amounts{sums: w.sums[policy]}
	}
	return amounts{w.sums[policy], w.excess[policy]}
}

// figures returns each policy's figure as factor times values[i]. To save a copy, values may be the sums
// themselves, so it must not be changed.
func (w weights) figures(u perUnit) (factor float64, values []float64) {
	if u.perExcess == 0 {
		return u.perSum, w.sums
	}
	values = floats.ScaleTo(make([]float64, len(w.sums)), u.perSum, w.sums)
	floats.AddScaled(values, u.perExcess, w.excess)
	return 1, values
}

// pick takes each policy at random with some chance, and returns the totals of those taken.
func (w weights) pick(source *random.Source, chance float64) (picked amounts) {
	spacing, again := random.Spacing(chance), *source
	picked.sums = source.SubsetSum(w.sums, spacing)
	if w.excess != nil {
		picked.excess = again.SubsetSum(w.excess, spacing) // the same draws pick the same policies
	}
	return picked
}

// positivePart returns the total of a figure over the policies for which it is positive.
func (h *holding) positivePart(u perUnit) (sum float64) {
	if u.perExcess == 0 {
		return h.totalWeight * max(u.perSum, 0)
	}
	for i, s := range h.sums {
		sum += max(s*u.perSum+h.excess[i]*u.perExcess, 0)
	}
	return sum
}

// lifeGroup is some independent lives. Each weight stands for count of them, with its amounts multiplied by scale.
type lifeGroup struct {
	weights
	count int
	scale float64
}

// eachLifeGroup calls visit with the count and scale of each lifeGroup of the holding. A model point whose Count
// is not whole has a group for its whole lives, and one life scaled to the remaining fraction of the variance.
func (h *holding) eachLifeGroup(visit func(count int, scale float64)) error {
	whole, fraction := math.Modf(h.copies)
	if whole > mostCopies {
		const problem = "is %v, and this figure follows at most %d lives of one model point"
		return check.TooLarge("Policy.Count", problem, h.copies, mostCopies)
	}
	if whole > 0 {
		visit(int(whole), 1)
	}
	if fraction > 0 {
		visit(1, math.Sqrt(fraction))
	}
	return nil
}

// mostCopies is the largest Policy.Count whose lives are followed one by one.
const mostCopies = 10_000_000
