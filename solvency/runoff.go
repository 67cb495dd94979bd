package solvency

import (
	"context"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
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

func (r RunOff) validate() error {
	if err := check.First(
		check.Present("RunOff.Deaths", r.Deaths),
		check.Choice("RunOff.Rule", r.Rule, R3),
		check.Count("RunOff.Horizon", r.Horizon, 0, lifetime.MaxYears),
	); err != nil {
		return err
	}
	if r.Rule == R3 && r.Horizon != 0 {
		return check.Invalid("RunOff.Horizon", "is %d, but R3 runs to the end; use R2", r.Horizon)
	}
	return nil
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
	if err := runOff.validate(); err != nil {
		return Shortfall{}, err
	}
	engine, err := newRunOffEngine(ctx, p, runOff)
	if err != nil {
		return Shortfall{}, err
	}
	best, bestErr := p.BestEstimateContext(ctx)
	engine.sampler, err = runOff.Deaths.Sampler(engine.lives())
	if err := check.First(bestErr, err); err != nil {
		return Shortfall{}, err
	}
	sample, err := simulate.Run(ctx, opts, engine.drawShortfall)
	if err != nil {
		return Shortfall{}, err
	}
	return Shortfall{sample, best}, nil
}
