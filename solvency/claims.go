package solvency

import (
	"math"

	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/internal/random"
)

// claim is what a death costs more than survival, for the share of a year's deaths that fall on certain dates.
type claim struct {
	share float64
	cost  perUnit
}

// claims is the distribution of the cost of a death in one year. It has one claim unless the date matters.
type claims []claim

// claims returns a year of the line, counted from 0, with the chance of dying in force in it and what that can
// cost. The claims are valid until the next call.
func (h *holding) claims(year int) (y projection.Year, q float64, all claims, err error) {
	y, q, dates, err := h.line.Claims(year)
	if err != nil {
		return y, 0, nil, err
	}
	all = h.claimBuffer[:0]
	for _, d := range dates {
		all = append(all, claim{d.Share, perUnit{perSum: d.Cost}})
	}
	if h.excess != nil {
		h.withUnitPremium(func() { _, _, dates, err = h.line.Claims(year) })
		for i, d := range dates {
			all[i].cost.perExcess = d.Cost
		}
	}
	h.claimBuffer = all
	if len(all) == 0 { // nobody can die, but callers need a distribution
		return y, q, append(all, claim{share: 1}), err
	}
	tolerance := 1e-9
	if len(all) > 120 { // continuous payments, taken day by day
		tolerance = 2e-3
	}
	return y, q, all.merged(tolerance), err
}

// merged joins neighbours whose costs differ by at most tolerance times the root mean square of all costs.
// It overwrites all.
func (all claims) merged(tolerance float64) claims {
	var meanSquare perUnit
	for _, c := range all {
		square := perUnit{c.cost.perSum * c.cost.perSum, c.cost.perExcess * c.cost.perExcess}
		meanSquare = meanSquare.plus(square.times(c.share))
	}
	sumLimit := tolerance*math.Sqrt(meanSquare.perSum) + 1e-14
	excessLimit := tolerance*math.Sqrt(meanSquare.perExcess) + 1e-13

	merged := all[:0]
	var first perUnit // the first cost of the run that is being joined
	for _, c := range all {
		gap := c.cost.minus(first)
		if len(merged) == 0 || math.Abs(gap.perSum) > sumLimit || math.Abs(gap.perExcess) > excessLimit {
			merged = append(merged, c)
			first = c.cost
			continue
		}
		last := &merged[len(merged)-1]
		last.share += c.share
		last.cost = last.cost.plus(c.cost.minus(last.cost).times(c.share / last.share))
	}
	return merged
}

// draw returns the cost of one death.
func (all claims) draw(source *random.Source) perUnit {
	last := len(all) - 1
	if last > 0 {
		u := source.Uniform()
		for _, c := range all[:last] {
			u -= c.share
			if u < 0 {
				return c.cost
			}
		}
	}
	return all[last].cost
}

// drawMany returns the total cost of some deaths, for sums of 1.
func (all claims) drawMany(source *random.Source, deaths float64) (total float64) {
	if deaths <= float64(4*len(all)) {
		for range int(deaths) {
			total += all.draw(source).perSum
		}
		return total
	}
	// Many deaths are divided among the claims at once, by a chain of binomial draws.
	shareLeft, last := 1.0, len(all)-1
	for _, c := range all[:last] {
		count := source.Binomial(deaths, min(c.share/max(shareLeft, 1e-300), 1))
		total += count * c.cost.perSum
		deaths -= count
		shareLeft -= c.share
	}
	return total + deaths*all[last].cost.perSum
}

// average returns the mean cost of a death.
func (all claims) average() (mean perUnit) {
	for _, c := range all {
		mean = mean.plus(c.cost.times(c.share))
	}
	return mean
}

// sd returns the standard deviation of the cost of one policy's death.
func (all claims) sd(policy amounts) float64 {
	mean, variance := all.average().of(policy), 0.0
	for _, c := range all {
		deviation := c.cost.of(policy) - mean
		variance += c.share * deviation * deviation
	}
	return math.Sqrt(variance)
}

// times returns a copy with every cost multiplied.
func (all claims) times(factor float64) claims {
	scaled := make(claims, len(all))
	for i, c := range all {
		scaled[i] = claim{c.share, c.cost.times(factor)}
	}
	return scaled
}
