package solvency

import (
	"context"
	"math"
	"sync"

	"github.com/halley/halley/internal/bernoulli"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/valuation"
)

// LocalGAAP returns the demographic profit of a year with reserves on the
// pricing basis:
//
//	D* (q* w - Z)
//
// where D* is that basis's sum at risk and q* its death probability, w the sums
// in force and Z the sums of those who die (Della Corte, 18 and 32 to 34).
func (p Portfolio) LocalGAAP(year int) (*Profit, error) {
	return p.profit(year, func(b *book, best valuation.PolicyYear) (mean, atRisk float64, err error) {
		locked, err := b.locked.Year(b.policy, year)
		return locked.SumAtRisk * (locked.Q - best.Q), locked.SumAtRisk, err
	})
}

// Idiosyncratic returns the market-consistent profit of a year from the chance
// of who dies, with expectations and interest rates unchanged:
//
//	D (q w - Z)
//
// on the best-estimate basis (Della Corte, 77 to 79). Its mean is 0, except that
// the first year of new business also releases the margin in the premium (62).
func (p Portfolio) Idiosyncratic(year int) (*Profit, error) {
	return p.profit(year, func(b *book, best valuation.PolicyYear) (mean, atRisk float64, err error) {
		return b.released(year, best), best.SumAtRisk, nil
	})
}

// released returns the profit of a year for a sum of 1 if deaths are as expected.
func (b *book) released(year int, best valuation.PolicyYear) float64 {
	if year == 1 && b.Elapsed == 0 {
		return -best.Opening * (1 + best.Rate)
	}
	return 0
}

func (p Portfolio) profit(year int, rates func(*book, valuation.PolicyYear) (mean, atRisk float64, err error)) (*Profit, error) {
	var total float64
	var groups []bernoulli.Group
	if err := p.each(year, func(_ int, b *book) error {
		best, err := b.BestEstimate.Year(b.policy, year)
		if err != nil {
			return err
		}
		mean, atRisk, err := rates(b, best)
		total += mean * b.total * b.inForce(year)
		groups = append(groups, bernoulli.Group{Probability: best.Q * b.inForce(year), Factor: -atRisk, Weights: b.Sums})
		return check.First(err, check.Finite("sums at risk", atRisk*b.total))
	}); err != nil {
		return nil, err
	}
	return newProfit(total, groups)
}

// Profit is the distribution of a year's profit, in money at the end of the
// year. Its scalar methods return NaN for a nil or zero Profit.
type Profit struct {
	mean, sd, skewness float64
	sum                bernoulli.Sum
	exact              func() *bernoulli.Distribution
}

func newProfit(mean float64, groups []bernoulli.Group) (*Profit, error) {
	p := &Profit{mean: mean + 0, sum: bernoulli.NewSum(groups)}
	p.sd, p.skewness = p.sum.Moments()
	p.exact = sync.OnceValue(p.sum.Exact)
	if err := check.First(check.Finite("mean profit", p.mean), check.Finite("standard deviation of profit", p.sd)); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Profit) check() error {
	if p == nil || p.exact == nil {
		return check.Unbuilt("solvency.Profit", "a Cohort or a Portfolio")
	}
	return nil
}

func (p *Profit) scalar(get func() float64) float64 {
	if p.check() != nil {
		return math.NaN()
	}
	return get()
}

// Mean returns the expected profit, in closed form.
func (p *Profit) Mean() float64 { return p.scalar(func() float64 { return p.mean }) }

// SD returns the standard deviation, in closed form.
func (p *Profit) SD() float64 { return p.scalar(func() float64 { return p.sd }) }

// Skewness returns the skewness, in closed form, or 0 if the profit is certain.
func (p *Profit) Skewness() float64 { return p.scalar(func() float64 { return p.skewness }) }

// CDF returns the probability of a profit at or below x, from the exact distribution.
func (p *Profit) CDF(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return p.scalar(func() float64 { return p.exact().CDF(x - p.mean) })
}

// Quantile returns the smallest profit whose CDF is at least level, from the
// exact distribution, which is calculated on first use.
//
// The largest sums at risk are enumerated, as are all if there are at most 16.
// The others are rounded to a fine lattice, on which the characteristic
// function is inverted. Low and High bound what the rounding can have done; the
// actual error is usually far smaller.
func (p *Profit) Quantile(level float64) (simulate.Estimate, error) {
	if err := check.First(p.check(), check.Level("level", level)); err != nil {
		return simulate.Estimate{}, err
	}
	if min(level, 1-level) < bernoulli.SmallestTail {
		return simulate.Estimate{}, check.OutOfRange("level", "leaves a tail of %.3g, and the exact distribution resolves %v", min(level, 1-level), bernoulli.SmallestTail)
	}
	value, low, high := p.exact().Quantile(level)
	return simulate.Estimate{Value: p.mean + value, Low: p.mean + low, High: p.mean + high}, nil
}

// SCR returns the exact capital requirement at a level such as 0.995, with the
// bounds of [Profit.Quantile].
func (p *Profit) SCR(level float64) (simulate.Estimate, error) { return SCR(p, level) }

// Simulate draws the profit policy by policy, at a cost that follows the number
// of deaths and not of policies.
func (p *Profit) Simulate(ctx context.Context, opts simulate.Options) (*simulate.Sample, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	sampler := p.sum.Sampler()
	return simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
		return p.mean + sampler.Draw((*random.Source)(r)), nil
	})
}

// Distribution is a profit with quantiles: a [*Profit] or a [*simulate.Sample].
type Distribution interface {
	Quantile(level float64) (simulate.Estimate, error)
}

// SCR returns the capital requirement of a profit at a level such as 0.995:
// minus its quantile at 1 - level (Della Corte, 35).
func SCR(profit Distribution, level float64) (simulate.Estimate, error) {
	if err := check.First(check.Present("profit", profit), check.Level("level", level)); err != nil {
		return simulate.Estimate{}, err
	}
	low, err := profit.Quantile(1 - level)
	return low.Scale(-1), err
}
