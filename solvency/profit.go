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

// Framework is a way of valuing the reserves.
type Framework int

// The frameworks.
const (
	// MarketConsistent uses the best estimate, as Solvency II does.
	MarketConsistent Framework = iota
	// LocalGAAP uses the pricing basis.
	LocalGAAP
)

// LocalGAAP returns the demographic profit of a year with reserves on the
// pricing basis:
//
//	D* (q* w - Z)
//
// where D* is that basis's sum at risk and q* its death probability, w the sums
// in force and Z the sums of those who die (Della Corte, 18 and 32 to 34). New business
// whose Premiums differ from that basis's also gains or loses the difference in year 1.
func (p Portfolio) LocalGAAP(year int) (*Profit, error) { return p.profit(year, LocalGAAP) }

// Idiosyncratic returns the market-consistent profit of a year from the chance
// of who dies, with expectations and interest rates unchanged:
//
//	D (q w - Z)
//
// on the best-estimate basis (Della Corte, 77 to 79). Its mean is 0, except that
// the first year of new business also releases the margin in the premium (62). The best
// estimate already holds that margin, so beside it use [Profit.UnexpectedSCR].
func (p Portfolio) Idiosyncratic(year int) (*Profit, error) { return p.profit(year, MarketConsistent) }

// stake is one year of a policy in force with a sum of 1.
type stake struct {
	q, mean, atRisk float64
}

// reserving returns the basis of the reserves.
func (b *book) reserving(f Framework) valuation.Basis {
	if f == LocalGAAP {
		return b.locked
	}
	return b.BestEstimate
}

func (b *book) stake(year int, f Framework) (stake, error) {
	best, err := b.BestEstimate.Year(b.policy, year)
	held := best
	if f == LocalGAAP {
		var lockedErr error
		held, lockedErr = b.locked.Year(b.policy, year)
		err = check.First(b.needPricing(), err, lockedErr)
	}
	s := stake{best.Q, held.SumAtRisk * (held.Q - best.Q), held.SumAtRisk}
	if year == 1 && b.newBusiness {
		s.mean -= held.Opening * (1 + held.Rate)
	}
	return s, err
}

func (p Portfolio) profit(year int, f Framework) (*Profit, error) {
	profit := &Profit{cohorts: make([]Moments, len(p))}
	var groups []bernoulli.Group
	if err := p.running(year, func(i int, b *book) error {
		s, dearer, err := measure(b, func(b *book) (stake, error) { return b.stake(year, f) })
		if err != nil {
			return err
		}
		claims, err := b.claims(b.reserving(f), year, unitOf(s.atRisk, dearer.atRisk))
		if err != nil {
			return err
		}
		losses := b.losses(claims, b.inForce(year), s.q)
		own := Moments{Mean: s.mean * b.total * b.inForce(year), SD: losses.SD()}
		groups, profit.cohorts[i], profit.mean = append(groups, losses), own, profit.mean+own.Mean
		return check.Finite("sums at risk", own.SD*math.Sqrt(float64(len(b.Sums))))
	}); err != nil {
		return nil, err
	}
	profit.sum = bernoulli.NewSum(groups)
	profit.sd, profit.skewness = profit.sum.Moments()
	profit.exact = sync.OnceValue(profit.sum.Exact)
	if err := check.First(check.Finite("mean profit", profit.mean), check.Finite("standard deviation of profit", profit.sd)); err != nil {
		return nil, err
	}
	return profit, nil
}

// Profit is the distribution of a year's profit, in money at the end of the
// year. Its scalar methods return NaN for a nil or zero Profit.
//
// It includes the chance of when in the year each death falls, where that changes
// its cost. Under continuous payments, days whose costs differ by less than 0.2% count as one,
// which the bounds of a quantile leave out.
type Profit struct {
	mean, sd, skewness float64
	cohorts            []Moments // without their skewness
	sum                bernoulli.Sum
	exact              func() *bernoulli.Distribution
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
// The largest sums at risk are enumerated, as are all if they have at most 65,536 outcomes.
// The others are rounded to a fine lattice,
// on which the characteristic function is inverted. Low and High bound what the
// rounding can have done; the actual error is usually far smaller.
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

// UnexpectedSCR returns the exact capital for unexpected loss alone; see [UnexpectedSCR].
func (p *Profit) UnexpectedSCR(level float64) (simulate.Estimate, error) {
	return UnexpectedSCR(p, level)
}

// AllocateByVariance divides the exact SCR among the cohorts, in their order: each
// bears its own mean, and the rest in proportion to its variance. That ignores
// skewness, so a share can exceed the cohort's own SCR; [Portfolio.Allocate] goes by
// the losses in the tail.
func (p *Profit) AllocateByVariance(level float64) (Allocation, error) {
	scr, err := p.SCR(level)
	if err != nil {
		return Allocation{}, err
	}
	a := Allocation{scr, make([]simulate.Estimate, len(p.cohorts))}
	for i, c := range p.cohorts {
		share := func(capital float64) float64 { return (capital+p.mean)*ratio(c.SD, p.sd)*ratio(c.SD, p.sd) - c.Mean }
		a.Shares[i] = simulate.Estimate{Value: share(scr.Value), Low: share(scr.Low), High: share(scr.High)}
	}
	return a, nil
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
