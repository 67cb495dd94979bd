package solvency

import (
	"math"

	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/solvency/internal/bernoulli"
)

// claim is a cost that some share of a year's deaths have.
type claim struct {
	share float64
	cost  perUnit
}

// claims lists what a death in a year can cost. There is one unless the date matters.
type claims []claim

// claims returns a year of the line, counted from 0, with the chance of dying in force in
// it and what that can cost.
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
	tolerance := 1e-9
	if len(all) > 120 { // continuous payments, taken day by day
		tolerance = 2e-3
	}
	if h.claimBuffer = all; len(all) == 0 {
		return y, q, append(all, claim{share: 1}), err
	}
	return y, q, all.merged(tolerance), err
}

// merged joins neighbours whose costs differ by less than a share of the usual cost.
// It overwrites all.
func (all claims) merged(tolerance float64) claims {
	merged := all[:0]
	var near, first perUnit
	for _, c := range all {
		near = near.plus(perUnit{c.cost.perSum * c.cost.perSum, c.cost.perExcess * c.cost.perExcess}.times(c.share))
	}
	near = perUnit{tolerance*math.Sqrt(near.perSum) + 1e-14, tolerance*math.Sqrt(near.perExcess) + 1e-13}
	for _, c := range all {
		if len(merged) == 0 || math.Abs(c.cost.perSum-first.perSum) > near.perSum || math.Abs(c.cost.perExcess-first.perExcess) > near.perExcess {
			merged, first = append(merged, c), c.cost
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
			if u -= c.share; u < 0 {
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
	shares, last := 1.0, len(all)-1
	for _, c := range all[:last] {
		count := source.Binomial(deaths, min(c.share/max(shares, 1e-300), 1))
		total, deaths, shares = total+count*c.cost.perSum, deaths-count, shares-c.share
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

// losses returns minus what the policies cost beyond expectation, if each is in force
// with one chance and then dies with another. A policy that is not in force neither
// pays for the risk nor claims, so with S and q for the two chances the variance is
// S q (1 - q). The group's sizes overwrite a buffer.
func (w weights) losses(all claims, inForce, q float64, buffer []bernoulli.Size) bernoulli.Group {
	if len(all) == 1 && (inForce == 1 || q == 1 || q == 0) {
		factor, values := w.figures(all[0].cost)
		return bernoulli.Group{Probability: q, Factor: -factor, Weights: values}
	}
	// Costs are counted from the likelier way of not dying, which samplers skip over.
	expected := all.average().times(q)
	survives, gone := claim{inForce * (1 - q), perUnit{}}, claim{1 - inForce, expected}
	usual, other := survives, gone
	if gone.share > survives.share {
		usual, other = gone, survives
	}
	g := bernoulli.Group{Probability: other.share + inForce*q, Weights: w.sums, Extras: w.excess, Sizes: buffer[:0]}
	add := func(chance float64, cost perUnit) {
		if chance > 0 {
			profit := usual.cost.minus(cost)
			g.Sizes = append(g.Sizes, bernoulli.Size{Share: chance / g.Probability, PerWeight: profit.perSum, PerExtra: profit.perExcess})
		}
	}
	add(other.share, other.cost)
	for _, c := range all {
		add(inForce*q*c.share, c.cost)
	}
	return g
}
