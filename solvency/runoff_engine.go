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

// runOffEngine draws the paths of Portfolio.RunOff.
type runOffEngine struct {
	groups  []runOffGroup // one for each holding
	years   int           // of the longest group
	rule    Rule
	sampler mortality.DeathSampler
	buffers sync.Pool // of *runOffBuffers
}

// newRunOffEngine sweeps a portfolio for its groups. The caller sets the sampler.
func newRunOffEngine(ctx context.Context, p Portfolio, runOff RunOff) (*runOffEngine, error) {
	e := &runOffEngine{rule: runOff.Rule}
	visit := func(h *holding, batch *[]runOffGroup) error {
		g, err := h.runOffGroup(runOff.Horizon)
		*batch = append(*batch, g)
		return err
	}
	merge := func(batch *[]runOffGroup) {
		for _, g := range *batch {
			e.groups = append(e.groups, g)
			e.years = max(e.years, len(g.q))
		}
	}
	return e, sweep(ctx, p, 1, visit, merge)
}

// lives returns the groups as a source of deaths sees them.
func (e *runOffEngine) lives() []mortality.Lives {
	lives := make([]mortality.Lives, len(e.groups))
	for i := range e.groups {
		lives[i] = e.groups[i].lives
	}
	return lives
}

// runOffBuffers is the memory of one path.
type runOffBuffers struct {
	deaths [][]float64 // by group and year
	losses []float64   // by year, discounted to now
	living []int32     // the positions of one group's policies that are still in force
}

func (e *runOffEngine) takeBuffers() *runOffBuffers {
	if buffers, ok := e.buffers.Get().(*runOffBuffers); ok {
		return buffers
	}
	buffers := &runOffBuffers{losses: make([]float64, e.years, e.years+16)}
	for _, g := range e.groups {
		buffers.deaths = append(buffers.deaths, make([]float64, len(g.q)))
	}
	return buffers
}

// drawShortfall draws the deaths of one path, and returns the least capital now with which it meets the rule.
func (e *runOffEngine) drawShortfall(r *simulate.Rand) (float64, error) {
	buffers := e.takeBuffers()
	defer e.buffers.Put(buffers)
	if err := e.sampler(r, buffers.deaths); err != nil {
		return 0, err
	}
	clear(buffers.losses)
	for i := range e.groups {
		if err := e.groups[i].addLosses(r, buffers.deaths[i], buffers); err != nil {
			return 0, err
		}
	}
	worst, total := worstTotal(buffers.losses)
	if e.rule == R1 {
		return worst, nil
	}
	return total, nil
}

// worstTotal returns the highest running total of some losses, and the last.
func worstTotal(losses []float64) (worst, total float64) {
	// Each comparison waits for the one before, so it takes two years at a time. min is quicker than max.
	profit, lowest := 0.0, math.Inf(1)
	for ; len(losses) >= 2; losses = losses[2:] {
		first := profit - losses[0]
		profit = first - losses[1]
		lowest = min(lowest, min(first, profit))
	}
	if len(losses) == 1 {
		profit -= losses[0]
		lowest = min(lowest, profit)
	}
	return 0 - lowest, 0 - profit // unlike a negation, this never gives -0
}

// runOffGroup is all that a path needs to know of a holding.
type runOffGroup struct {
	weights
	lives       mortality.Lives
	totalWeight float64
	// q, sumAtRisk and claims are by year. The last two are discounted to now.
	q         []float64
	sumAtRisk []perUnit
	claims    []claims
	// allAlike says that the policies have one sum and premium, so it does not matter which of them die.
	allAlike bool
	// datesMatter says that, in some year, the cost of a death depends on its date.
	datesMatter bool
}

// runOffGroup projects the holding until a horizon, or to its end if that is 0.
func (h *holding) runOffGroup(horizon int) (g runOffGroup, err error) {
	horizon = cmp.Or(horizon, lifetime.MaxYears)
	if err := h.openLine(MarketConsistent, projection.Options{Years: true, Days: horizon}); err != nil {
		return g, err
	}
	if err := h.checkRunOff(); err != nil {
		return g, err
	}
	alike := func(values []float64) bool { return values == nil || floats.Min(values) == floats.Max(values) }
	g = runOffGroup{weights: h.weights, totalWeight: h.totalWeight, allAlike: alike(h.sums) && alike(h.excess)}
	discount := 1.0
	for t := range min(h.line.Len(), horizon) {
		y, q, costs, err := h.claims(t)
		if err != nil {
			return g, err
		}
		discount *= y.Discount
		costs = costs.times(discount)
		g.q = append(g.q, q)
		g.sumAtRisk = append(g.sumAtRisk, costs.average())
		g.claims = append(g.claims, costs)
		g.datesMatter = g.datesMatter || len(costs) > 1
	}
	g.lives = mortality.Lives{
		Mortality: h.mortality, Age: h.age(), Count: int(h.copies) * len(h.sums),
		Population: h.policy.Population, Years: min(h.yearsLeft(), float64(len(g.q))),
	}
	return g, nil
}

func (h *holding) checkRunOff() error {
	switch {
	case h.Lapse != 0:
		return check.Invalid("Cohort.Lapse", "is %v, but a run-off simulates deaths only; set it to 0", h.Lapse)
	case h.line.MayLapse():
		const problem = "cannot be honoured, since a run-off simulates deaths only; use Total, or no lapses"
		return check.Invalid("Assumptions.Lapses", problem)
	case h.policy.IssuedIn > 0:
		return check.Invalid("Policy.IssuedIn", "is %v, but a run-off takes only policies in force", h.policy.IssuedIn)
	case h.copies != math.Floor(h.copies) || h.copies > mostCopies:
		const problem = "is %v, but a run-off needs a whole number of lives, up to %d"
		return check.Invalid("Policy.Count", problem, h.copies, mostCopies)
	}
	return nil
}

// addLosses adds the group's discounted loss in each year to buffers.losses, given its number of deaths in each.
func (g *runOffGroup) addLosses(r *simulate.Rand, deaths []float64, buffers *runOffBuffers) error {
	if !g.allAlike {
		return g.addLossesByPolicy(r, deaths, buffers)
	}
	alive := float64(g.lives.Count)
	sum := g.sums[0]
	losses, q, sumAtRisk := buffers.losses[:len(deaths)], g.q[:len(deaths)], g.sumAtRisk[:len(deaths)]
	for t, dead := range deaths {
		if !(dead >= 0 && dead <= alive) {
			return tooManyDeaths(dead, alive)
		}
		losses[t] += sum * sumAtRisk[t].perSum * (dead - q[t]*alive)
		alive -= dead
	}
	if !g.datesMatter {
		return nil
	}
	// Replace the average cost of each whole death with a drawn one. Any fraction of a death keeps the average.
	for t, dead := range deaths {
		whole := math.Floor(dead)
		losses[t] += sum * (g.claims[t].drawMany((*random.Source)(r), whole) - sumAtRisk[t].perSum*whole)
	}
	return nil
}

// addLossesByPolicy is addLosses for policies that differ, among which those who die are picked at random.
func (g *runOffGroup) addLossesByPolicy(r *simulate.Rand, deaths []float64, buffers *runOffBuffers) error {
	buffers.living = slices.Grow(buffers.living[:0], len(g.sums))
	living := buffers.living[:len(g.sums)]
	for i := range living {
		living[i] = int32(i)
	}
	inForce := amounts{sums: g.totalWeight}
	for t, dead := range deaths {
		if !(dead >= 0 && dead <= float64(len(living))) || dead != math.Floor(dead) {
			return tooManyDeaths(dead, float64(len(living)))
		}
		buffers.losses[t] -= g.q[t] * g.sumAtRisk[t].of(inForce)
		for range int(dead) {
			pick, _ := bits.Mul64(r.Uint64(), uint64(len(living))) // uniform below len(living)
			policy := g.at(int(living[pick]))
			buffers.losses[t] += g.claims[t].draw((*random.Source)(r)).of(policy)
			inForce = amounts{inForce.sums - policy.sums, inForce.excess - policy.excess}
			last := len(living) - 1
			living[pick] = living[last]
			living = living[:last]
		}
	}
	return nil
}

func tooManyDeaths(dead, alive float64) error {
	const problem = "drew %v deaths, which must be a whole number from 0 to the %v alive"
	return check.Invalid("RunOff.Deaths", problem, dead, alive)
}
