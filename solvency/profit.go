package solvency

import (
	"context"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency/internal/bernoulli"
)

// Framework is a way of valuing the reserves.
type Framework int

// The frameworks.
const (
	// MarketConsistent uses the best estimate, as Solvency II does.
	MarketConsistent Framework = iota
	// LocalGAAP uses the pricing basis.
	LocalGAAP
)

// LocalGAAPContext returns the demographic profit of a year with reserves on the
// pricing basis:
//
//	D* (q* w - Z)
//
// where D* is that basis's sum at risk and q* its death probability, w the sums
// in force and Z the sums of those who die (Della Corte, 18 and 32 to 34). New business
// whose Premiums differ from that basis's also gains or loses the difference in year 1.
// It has no place for lapses, so Assumptions with any are an error.
func (p Portfolio) LocalGAAPContext(ctx context.Context, year int) (*Profit, error) {
	return p.profit(ctx, year, LocalGAAP)
}

// LocalGAAP is [Portfolio.LocalGAAPContext] without a context.
func (p Portfolio) LocalGAAP(year int) (*Profit, error) {
	return p.LocalGAAPContext(context.Background(), year)
}

// IdiosyncraticContext returns the market-consistent profit of a year from the chance
// of who dies, with expectations and interest rates unchanged:
//
//	D (q w - Z)
//
// on the best-estimate basis (Della Corte, 77 to 79). Its mean is 0, except that
// the first year of new business also releases the margin in the premium (62). The best
// estimate already holds that margin, so beside it use [Profit.UnexpectedSCR].
//
// A policy that has lapsed cannot claim, and a death is set against the average of lapsing
// and staying. The chance of who lapses is not part of it: that is lapse risk.
func (p Portfolio) IdiosyncraticContext(ctx context.Context, year int) (*Profit, error) {
	return p.profit(ctx, year, MarketConsistent)
}

// Idiosyncratic is [Portfolio.IdiosyncraticContext] without a context.
func (p Portfolio) Idiosyncratic(year int) (*Profit, error) {
	return p.IdiosyncraticContext(context.Background(), year)
}

// Profit is the distribution of a year's profit, in money at the end of the
// year. Its scalar methods return NaN for a nil or zero Profit.
//
// It includes the chance of when in the year each death falls, where that changes
// its cost. Under continuous payments, days whose costs differ by less than 0.2% count as one,
// which the bounds of a quantile leave out. So they do the dates of a small policy among many
// thousands: it counts as one claim with the same variance and skewness, which moves an SCR by
// less than 0.02% of the standard deviation.
type Profit struct {
	mean, sd, skewness   float64
	partition            partition
	meanByPart, sdByPart []float64
	// sum is the profit less its mean, and exact its distribution, which is calculated on first use.
	sum   bernoulli.Sum
	exact func() *bernoulli.Distribution
}

func (p *Profit) check() error {
	if p == nil || p.exact == nil {
		return check.Unbuilt("solvency.Profit", "a Cohort or a Portfolio")
	}
	return nil
}

// scalar returns what get does, or NaN if the Profit is nil or zero.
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
// The largest sums at risk are enumerated, as are all if they have at most 65,536 outcomes.
// The others are rounded to a fine lattice,
// on which the characteristic function is inverted. Low and High bound what the
// rounding can have done; the actual error is usually far smaller.
func (p *Profit) Quantile(level float64) (simulate.Estimate, error) {
	if err := check.First(p.check(), check.Level("level", level)); err != nil {
		return simulate.Estimate{}, err
	}
	if tail := min(level, 1-level); tail < bernoulli.SmallestTail {
		const problem = "leaves a tail of %.3g, and the exact distribution resolves %v"
		return simulate.Estimate{}, check.OutOfRange("level", problem, tail, bernoulli.SmallestTail)
	}
	value, low, high := p.exact().Quantile(level)
	return simulate.Estimate{Value: p.mean + value, Low: p.mean + low, High: p.mean + high}, nil
}

// SCR returns the exact capital requirement at a level such as 0.995, with the
// bounds of [Profit.Quantile].
func (p *Profit) SCR(level float64) (simulate.Estimate, error) { return SCR(p, level) }

// UnexpectedSCR returns the exact capital for unexpected loss alone; see [UnexpectedSCR].
func (p *Profit) UnexpectedSCR(level float64) (simulate.Estimate, error) {
	return UnexpectedSCR(p, level)
}

// Sample draws the profit policy by policy, at a cost that follows the number
// of deaths and not of policies.
func (p *Profit) Sample(ctx context.Context, opts simulate.Options) (*simulate.Sample, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	sampler := p.sum.Sampler()
	return simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
		return p.mean + sampler.Draw((*random.Source)(r)), nil
	})
}
