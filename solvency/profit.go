package solvency

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/projection"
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

// deathRisk is one year of a policy that is in force at its start.
type deathRisk struct {
	// q is the best estimate's chance of dying in force.
	q float64
	// meanProfit is the expected profit, and atRisk the average cost of a death, for a weight of 1.
	meanProfit, sumAtRisk float64
	claims                claims
}

// deathRisk opens the line at a year, on the basis of the reserves.
func (h *holding) deathRisk(year int, f Framework) (s deathRisk, err error) {
	if h.cache.deathRisk != nil && h.cache.isOpen(f, year-1) {
		return *h.cache.deathRisk, nil
	}
	var best projection.Year
	if f == LocalGAAP {
		if h.reduced.Lapses.Any() {
			return s, check.Invalid("Assumptions.Lapses", "has no place in a profit under local GAAP; use a portfolio without lapses")
		}
		best, err = h.openYear(MarketConsistent, year)
		if err := check.First(err, h.dropAssumptions()); err != nil {
			return s, err
		}
	}
	opts := fromYear(year)
	opts.Days = 1
	if err := h.openLine(f, opts); err != nil {
		return s, err
	}
	var held projection.Year
	held, s.q, s.claims, err = h.claims(0)
	s.sumAtRisk = held.SumAtRisk
	if f == LocalGAAP {
		s.q, s.meanProfit = best.Q, held.SumAtRisk*(held.Q-best.Q)
	}
	if h.isNewBusiness(year) {
		s.meanProfit -= held.Opening / held.Discount
	}
	h.lastStake, h.cache.deathRisk = s, &h.lastStake
	return s, err
}

// profitTerm is what a year's profit needs of one holding, or of part of it.
type profitTerm struct {
	part       part
	meanProfit float64
	weights    weights
	count      int
	claims     claims
	// inForce is the chance of being in force, and q that of then dying.
	inForce, q float64
}

// profitTerms holds those of one batch, with their claims side by side.
type profitTerms struct {
	all    []profitTerm
	claims claims
}

func (r *profitTerms) reset() { r.all, r.claims = r.all[:0], r.claims[:0] }

func (r *profitTerms) add(h *holding, owner part, year int, f Framework) error {
	inForce := h.inForceAfterLapse(year)
	s, err := h.deathRisk(year, f)
	if err != nil {
		return err
	}
	mean := s.meanProfit * h.totalWeight * inForce
	return h.eachLifeGroup(func(count int, scale float64) {
		first := len(r.claims)
		for _, c := range s.claims {
			r.claims = append(r.claims, claim{c.share, c.cost.times(scale)})
		}
		r.all = append(r.all, profitTerm{owner, mean, h.weights(), count, r.claims[first:], inForce, s.q})
		mean = 0
	})
}

func (p Portfolio) profit(ctx context.Context, year int, f Framework) (*Profit, error) {
	b := newProfitBuilder(p)
	visit := func(h *holding, risks *profitTerms) error { return risks.add(h, b.partition.of(h), year, f) }
	if err := sweep(ctx, p, year, visit, b.merge); err != nil {
		return nil, err
	}
	return b.finish()
}

// profitBuilder makes a Profit of the risks of many holdings.
type profitBuilder struct {
	*Profit
	builder bernoulli.Builder
	sizes   []bernoulli.Size // a buffer
}

func newProfitBuilder(p Portfolio) *profitBuilder {
	parts := p.partition()
	profit := &Profit{partition: parts, meanByPart: make([]float64, parts.count), sdByPart: make([]float64, parts.count)}
	return &profitBuilder{Profit: profit}
}

func (b *profitBuilder) merge(risks *profitTerms) {
	for i := range risks.all {
		r := &risks.all[i]
		losses := r.weights.losses(r.claims, r.inForce, r.q, b.sizes)
		if losses.Copies = r.count; losses.Sizes != nil {
			b.sizes = losses.Sizes
		}
		b.sdByPart[r.part] = math.Hypot(b.sdByPart[r.part], b.builder.Add(losses))
		b.meanByPart[r.part] += r.meanProfit
	}
}

func (b *profitBuilder) finish() (*Profit, error) {
	profit := b.Profit
	if err := check.Finite("sums at risk", floats.Norm(profit.sdByPart, 2)); err != nil {
		return nil, err
	}
	profit.mean, profit.sum = floats.Sum(profit.meanByPart), b.builder.Sum()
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
// which the bounds of a quantile leave out. So they do the dates of a small policy among many
// thousands: it counts as one claim with the same variance and skewness, which moves an SCR by
// less than 0.02% of the standard deviation.
type Profit struct {
	mean, sd, skewness   float64
	partition            partition
	meanByPart, sdByPart []float64 // by part
	sum                  bernoulli.Sum
	exact                func() *bernoulli.Distribution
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
