package solvency

import (
	"math"

	"github.com/halley/halley/internal/bernoulli"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/valuation"
)

// claim is a cost that some share of a year's deaths have.
type claim struct {
	share float64
	cost  unit
}

// claims lists what a death in a year can cost. There is one unless the date matters.
type claims []claim

// claims returns the costs of a death in a year, given their average.
func (b *book) claims(basis valuation.Basis, year int, average unit) (claims, error) {
	dates, dearer, err := measure(b, func(b *book) ([]simulate.Outcome, error) { return basis.SumAtRiskByDate(b.policy, year) })
	if err != nil {
		return nil, err
	}
	if len(dates) != len(dearer) {
		return nil, check.Invalid("Cohort.Premiums", "are too small beside the sums to be told from 0; make the cohort PaidUp")
	}
	all := make(claims, len(dates))
	for i, d := range dates {
		all[i] = claim{d.Probability, unitOf(d.Value, dearer[i].Value)}
	}
	tolerance := 1e-9
	if len(all) > 120 { // continuous payments, taken day by day
		tolerance = 2e-3
	}
	if all = all.merged(tolerance); len(all) <= 1 {
		return claims{{1, average}}, nil
	}
	// Daily steps miss the average a little, which would add up over many deaths.
	var shares float64
	for _, c := range all {
		shares += c.share
	}
	for i := range all {
		all[i].share /= shares
		average = average.plus(all[i].cost.times(-all[i].share))
	}
	for i := range all {
		all[i].cost = all[i].cost.plus(average)
	}
	return all, nil
}

// merged joins neighbours whose costs differ by less than a share of the usual cost.
func (all claims) merged(tolerance float64) (merged claims) {
	var near, first unit
	for _, c := range all {
		near = near.plus(unit{c.cost.perSum * c.cost.perSum, c.cost.perExcess * c.cost.perExcess}.times(c.share))
	}
	near = unit{tolerance*math.Sqrt(near.perSum) + 1e-14, tolerance*math.Sqrt(near.perExcess) + 1e-13}
	for _, c := range all {
		if len(merged) == 0 || math.Abs(c.cost.perSum-first.perSum) > near.perSum || math.Abs(c.cost.perExcess-first.perExcess) > near.perExcess {
			merged, first = append(merged, c), c.cost
			continue
		}
		last := &merged[len(merged)-1]
		last.share += c.share
		last.cost = last.cost.plus(c.cost.plus(last.cost.times(-1)).times(c.share / last.share))
	}
	return merged
}

// draw returns the cost of one death.
func (all claims) draw(source *random.Source) unit {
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
func (all claims) average() (mean unit) {
	for _, c := range all {
		mean = mean.plus(c.cost.times(c.share))
	}
	return mean
}

// losses returns minus what the policies cost beyond expectation, if each is in force
// with one chance and then dies with another. A policy that is not in force neither
// pays for the risk nor claims, so with S and q for the two chances the variance is
// S q (1 - q).
func (b *book) losses(all claims, inForce, q float64) bernoulli.Group {
	if len(all) == 1 && (inForce == 1 || q == 1 || q == 0) {
		factor, weights := b.weights(all[0].cost)
		return bernoulli.Group{Probability: q, Factor: -factor, Weights: weights}
	}
	// Costs are counted from the likelier way of not dying, which samplers skip over.
	expected := all.average().times(q)
	survives, gone := claim{inForce * (1 - q), unit{}}, claim{1 - inForce, expected}
	usual, other := survives, gone
	if gone.share > survives.share {
		usual, other = gone, survives
	}
	g := bernoulli.Group{Probability: other.share + inForce*q, Weights: b.Sums, Extras: b.excess}
	add := func(chance float64, cost unit) {
		if chance > 0 {
			profit := usual.cost.plus(cost.times(-1))
			g.Sizes = append(g.Sizes, bernoulli.Size{Share: chance / g.Probability, PerWeight: profit.perSum, PerExtra: profit.perExcess})
		}
	}
	add(other.share, other.cost)
	for _, c := range all {
		add(inForce*q*c.share, c.cost)
	}
	return g
}
