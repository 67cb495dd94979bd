package solvency

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// Rule says when the assets must cover the best estimate (Olivieri and Pitacco,
// 21 to 25).
type Rule int

// The rules.
const (
	// R1 asks for cover at the end of every year up to the horizon. It is also
	// Pitacco's solvency margin (Survival models in actuarial mathematics, 5.12).
	R1 Rule = iota
	// R2 asks for cover only at the horizon.
	R2
	// R3 asks that the assets meet the last payment. It takes no horizon.
	R3
)

// RunOff describes a test of solvency over several years.
type RunOff struct {
	// Deaths draws the futures. It has no default.
	Deaths mortality.DeathSource
	// Rule is R1 by default.
	Rule Rule
	// Horizon is in years. The default is until the policies have run off.
	Horizon int
}

// Shortfall is the outcome of a run-off.
type Shortfall struct {
	// Sample holds, for each path, the least capital now, on top of the best
	// estimate, with which it meets the rule.
	Sample *simulate.Sample
	// BestEstimate is the portfolio's now.
	BestEstimate float64
}

// Capital returns the capital that meets the rule with probability level: 0.995
// for a ruin probability of 0.005.
func (s Shortfall) Capital(level float64) (simulate.Estimate, error) { return s.Sample.Quantile(level) }

// Ruin returns the probability that some capital fails the rule.
func (s Shortfall) Ruin(capital float64) (simulate.Estimate, error) {
	if err := check.Finite("capital", capital); err != nil {
		return simulate.Estimate{}, err
	}
	return s.Sample.ShareAbove(capital)
}

// RunOff simulates the portfolio until its horizon, with the assets earning the
// forward rates and the reserves staying on today's best estimate. A year loses
//
//	SumAtRisk (Z - q w)
//
// where w is the sums in force and Z those of the deaths, and a path's shortfall
// is its worst discounted total so far. So no nested simulation is needed.
//
// For a later valuation time, give the cohorts their Elapsed, and the Sums then
// in force. Where sums differ, those who die are picked at random, which costs
// time for each policy. Nobody outlives the best estimate's table, and policies
// that may lapse, are still to be issued or have a Count that is not whole are an error.
func (p Portfolio) RunOff(ctx context.Context, runOff RunOff, opts simulate.Options) (Shortfall, error) {
	if err := check.First(check.Present("RunOff.Deaths", runOff.Deaths), check.Choice("RunOff.Rule", runOff.Rule, R3), check.Count("RunOff.Horizon", runOff.Horizon, 0, lifetime.MaxYears)); err != nil {
		return Shortfall{}, err
	}
	if runOff.Rule == R3 && runOff.Horizon != 0 {
		return Shortfall{}, check.Invalid("RunOff.Horizon", "is %d, but R3 runs to the end; use R2", runOff.Horizon)
	}
	e := &runOffEngine{rule: runOff.Rule}
	var groups []mortality.Lives
	if err := sweep(ctx, p, 1, func(h *holding, batch *[]runOffGroup) error {
		g, err := h.runOffGroup(runOff.Horizon)
		*batch = append(*batch, g)
		return err
	}, func(batch *[]runOffGroup) {
		for _, g := range *batch {
			e.groups, e.years, groups = append(e.groups, g), max(e.years, len(g.q)), append(groups, g.lives)
		}
	}); err != nil {
		return Shortfall{}, err
	}
	best, bestErr := p.BestEstimateContext(ctx)
	sampler, err := runOff.Deaths.Sampler(groups)
	if err := check.First(bestErr, err); err != nil {
		return Shortfall{}, err
	}
	e.sampler = sampler
	sample, err := simulate.Run(ctx, opts, e.drawShortfall)
	if err != nil {
		return Shortfall{}, err
	}
	return Shortfall{sample, best}, nil
}

type runOffGroup struct {
	weights
	lives       mortality.Lives
	totalWeight float64
	q           []float64
	sumAtRisk   []perUnit // discounted to now, as are the claims
	claims      []claims
	allAlike    bool // all policies are alike
	datesMatter bool // in some year, not all deaths cost the average
}

func (h *holding) checkRunOff() error {
	switch {
	case h.Lapse != 0:
		return check.Invalid("Cohort.Lapse", "is %v, but a run-off simulates deaths only; set it to 0", h.Lapse)
	case h.line.MayLapse():
		return check.Invalid("Assumptions.Lapses", "cannot be honoured, since a run-off simulates deaths only; use Total, or no lapses")
	case h.policy.IssuedIn > 0:
		return check.Invalid("Policy.IssuedIn", "is %v, but a run-off takes only policies in force", h.policy.IssuedIn)
	case h.copies != math.Floor(h.copies) || h.copies > mostCopies:
		return check.Invalid("Policy.Count", "is %v, but a run-off needs a whole number of lives, up to %d", h.copies, mostCopies)
	}
	return nil
}

func (h *holding) runOffGroup(horizon int) (g runOffGroup, err error) {
	horizon = cmp.Or(horizon, lifetime.MaxYears)
	if err := h.openLine(MarketConsistent, projection.Options{Years: true, Days: horizon}); err != nil {
		return g, err
	}
	if err := h.checkRunOff(); err != nil {
		return g, err
	}
	alike := func(values []float64) bool { return values == nil || floats.Min(values) == floats.Max(values) }
	g = runOffGroup{weights: h.weights(), totalWeight: h.totalWeight, allAlike: alike(h.sums) && alike(h.excess)}
	discount := 1.0
	for t := range min(h.line.Len(), horizon) {
		y, q, costs, err := h.claims(t)
		if err != nil {
			return g, err
		}
		discount *= y.Discount
		costs = costs.times(discount)
		g.q, g.sumAtRisk, g.claims = append(g.q, q), append(g.sumAtRisk, costs.average()), append(g.claims, costs)
		g.datesMatter = g.datesMatter || len(costs) > 1
	}
	g.lives = mortality.Lives{
		Mortality: h.mortality, Age: h.age(), Count: int(h.copies) * len(h.sums),
		Population: h.policy.Population, Years: min(h.yearsLeft(), float64(len(g.q))),
	}
	return g, nil
}

type runOffEngine struct {
	groups  []runOffGroup
	years   int
	rule    Rule
	sampler mortality.DeathSampler
	buffers sync.Pool
}

// runOffBuffers is the memory of one path.
type runOffBuffers struct {
	deaths [][]float64
	losses []float64
	living []int32
}

func (e *runOffEngine) drawShortfall(r *simulate.Rand) (float64, error) {
	space, _ := e.buffers.Get().(*runOffBuffers)
	if space == nil {
		space = &runOffBuffers{losses: make([]float64, e.years, e.years+16)}
		for _, g := range e.groups {
			space.deaths = append(space.deaths, make([]float64, len(g.q)))
		}
	}
	defer e.buffers.Put(space)
	if err := e.sampler(r, space.deaths); err != nil {
		return 0, err
	}
	clear(space.losses)
	for i := range e.groups {
		if err := e.groups[i].addLosses(r, space.deaths[i], space); err != nil {
			return 0, err
		}
	}
	total, worst := 0.0, math.Inf(-1)
	for _, loss := range space.losses {
		total += loss
		worst = max(worst, total)
	}
	if e.rule == R1 {
		return worst, nil
	}
	return total, nil
}

func tooManyDeaths(dead, alive float64) error {
	return check.Invalid("RunOff.Deaths", "drew %v deaths, which must be a whole number from 0 to the %v alive", dead, alive)
}

// addLosses adds a group's discounted loss in each year.
func (g *runOffGroup) addLosses(r *simulate.Rand, deaths []float64, space *runOffBuffers) error {
	if !g.allAlike {
		return g.addLossesByPolicy(r, deaths, space)
	}
	alive, sum := float64(g.lives.Count), g.sums[0]
	losses, q, atRisk := space.losses[:len(deaths)], g.q[:len(deaths)], g.sumAtRisk[:len(deaths)]
	for t, dead := range deaths {
		if !(dead >= 0 && dead <= alive) {
			return tooManyDeaths(dead, alive)
		}
		losses[t] += sum * atRisk[t].perSum * (dead - q[t]*alive)
		alive -= dead
	}
	for t := 0; g.datesMatter && t < len(deaths); t++ {
		whole := math.Floor(deaths[t]) // any fraction of a death keeps the average cost
		losses[t] += sum * (g.claims[t].drawMany((*random.Source)(r), whole) - atRisk[t].perSum*whole)
	}
	return nil
}

func (g *runOffGroup) addLossesByPolicy(r *simulate.Rand, deaths []float64, space *runOffBuffers) error {
	space.living = slices.Grow(space.living[:0], len(g.sums))
	living := space.living[:len(g.sums)]
	for i := range living {
		living[i] = int32(i)
	}
	inForce := amounts{sums: g.totalWeight}
	for t, dead := range deaths {
		if !(dead >= 0 && dead <= float64(len(living))) || dead != math.Floor(dead) {
			return tooManyDeaths(dead, float64(len(living)))
		}
		space.losses[t] -= g.q[t] * g.sumAtRisk[t].of(inForce)
		for range int(dead) {
			pick, _ := bits.Mul64(r.Uint64(), uint64(len(living)))
			policy := g.at(int(living[pick]))
			space.losses[t] += g.claims[t].draw((*random.Source)(r)).of(policy)
			inForce = amounts{inForce.sums - policy.sums, inForce.excess - policy.excess}
			living[pick], living = living[len(living)-1], living[:len(living)-1]
		}
	}
	return nil
}
