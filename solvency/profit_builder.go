package solvency

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/solvency/internal/bernoulli"
)

// profit returns the distribution of a year's profit from who dies, with the reserves on a framework's basis.
func (p Portfolio) profit(ctx context.Context, year int, f Framework) (*Profit, error) {
	b := newProfitBuilder(p)
	visit := func(h *holding, terms *profitTerms) error { return terms.add(h, b.partition.of(h), year, f) }
	if err := sweep(ctx, p, year, visit, b.merge); err != nil {
		return nil, err
	}
	return b.finish()
}

// profitTerm is what one lifeGroup of a holding adds to a year's profit.
type profitTerm struct {
	part       part
	meanProfit float64
	weights    weights
	count      int // the lives behind each weight
	claims     claims
	// inForce is the chance of being in force, and q that of then dying.
	inForce, q float64
}

// profitTerms holds the terms of one batch. Their claims are slices of one buffer, to save allocations.
type profitTerms struct {
	all    []profitTerm
	claims claims
}

func (t *profitTerms) reset() { t.all, t.claims = t.all[:0], t.claims[:0] }

func (t *profitTerms) add(h *holding, owner part, year int, f Framework) error {
	inForce := h.inForceAfterLapse(year)
	risk, err := h.deathRisk(year, f)
	if err != nil {
		return err
	}
	meanProfit := risk.meanProfit * h.totalWeight * inForce
	return h.eachLifeGroup(func(count int, scale float64) {
		first := len(t.claims)
		for _, c := range risk.claims {
			t.claims = append(t.claims, claim{c.share, c.cost.times(scale)})
		}
		t.all = append(t.all, profitTerm{
			part: owner, meanProfit: meanProfit, weights: h.weights, count: count,
			claims: t.claims[first:], inForce: inForce, q: risk.q,
		})
		meanProfit = 0 // the first group carries the mean of the whole holding
	})
}

// bernoulliGroup returns the term's profit less its mean. The group's Sizes, if it needs any, overwrite a buffer.
//
// A policy survives, dies, or has left before the year. One that has left neither pays for the risk nor claims,
// so with S for the chance of being in force the variance is S q (1 - q).
func (t *profitTerm) bernoulliGroup(buffer []bernoulli.Size) bernoulli.Group {
	inForce, q := t.inForce, t.q
	twoOutcomes := len(t.claims) == 1 && (inForce == 1 || q == 1 || q == 0)
	if twoOutcomes {
		factor, values := t.weights.figures(t.claims[0].cost)
		return bernoulli.Group{Probability: q, Factor: -factor, Weights: values, Copies: t.count}
	}
	// Having left is the same as paying for the risk and costing just what was expected.
	survives := claim{share: inForce * (1 - q)}
	left := claim{share: 1 - inForce, cost: t.claims.average().times(q)}
	// The likelier of the two counts as no event, since a sampler's time follows the number of events.
	usual, other := survives, left
	if left.share > survives.share {
		usual, other = left, survives
	}
	g := bernoulli.Group{
		Probability: other.share + inForce*q,
		Weights:     t.weights.sums, Extras: t.weights.excess, Sizes: buffer[:0], Copies: t.count,
	}
	addEvent := func(chance float64, cost perUnit) {
		if chance > 0 {
			profit := usual.cost.minus(cost)
			size := bernoulli.Size{Share: chance / g.Probability, PerWeight: profit.perSum, PerExtra: profit.perExcess}
			g.Sizes = append(g.Sizes, size)
		}
	}
	addEvent(other.share, other.cost)
	for _, c := range t.claims {
		addEvent(inForce*q*c.share, c.cost)
	}
	return g
}

// profitBuilder adds up the terms of all holdings into a Profit.
type profitBuilder struct {
	*Profit
	builder    bernoulli.Builder
	sizeBuffer []bernoulli.Size
}

func newProfitBuilder(p Portfolio) *profitBuilder {
	parts := p.partition()
	b := &profitBuilder{Profit: &Profit{
		partition:  parts,
		meanByPart: make([]float64, parts.count),
		sdByPart:   make([]float64, parts.count),
	}}
	b.builder.Grow(p.holdingCount())
	return b
}

func (b *profitBuilder) merge(terms *profitTerms) {
	for i := range terms.all {
		term := &terms.all[i]
		group := term.bernoulliGroup(b.sizeBuffer)
		if group.Sizes != nil {
			b.sizeBuffer = group.Sizes
		}
		sd := b.builder.Add(group)
		b.sdByPart[term.part] = math.Hypot(b.sdByPart[term.part], sd)
		b.meanByPart[term.part] += term.meanProfit
	}
}

func (b *profitBuilder) finish() (*Profit, error) {
	profit := b.Profit
	if err := check.Finite("sums at risk", floats.Norm(profit.sdByPart, 2)); err != nil {
		return nil, err
	}
	profit.mean = floats.Sum(profit.meanByPart)
	profit.sum = b.builder.Sum()
	profit.sd, profit.skewness = profit.sum.Moments()
	profit.exact = sync.OnceValue(profit.sum.Exact)
	if err := check.First(
		check.Finite("mean profit", profit.mean),
		check.Finite("standard deviation of profit", profit.sd),
	); err != nil {
		return nil, err
	}
	return profit, nil
}
