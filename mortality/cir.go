package mortality

import (
	"cmp"
	"context"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/squareroot"
	"github.com/halley/halley/simulate"
)

// CIR is a random force of mortality for one cohort,
//
//	dμ = κ (γ - μ) dt + σ √μ dW,
//
// and the model of its expected survival E[exp(-∫μ)], in closed form (Longevity
// indexed life annuities, 7 and 19). It does not age, so it suits short terms
// only; a [CIRFactor] does. No parameter is negative.
type CIR struct {
	// Age is the cohort's age now, at which its force of mortality is Initial.
	Age, Initial float64
	// Reversion is κ, Mean γ and Volatility σ, all yearly.
	Reversion, Mean, Volatility float64
}

func (c CIR) process() squareroot.Process {
	return squareroot.Process{Initial: c.Initial, Reversion: c.Reversion, Mean: c.Mean, Volatility: c.Volatility}
}

// Validate checks the parameters.
func (c CIR) Validate() error {
	return check.Within("mortality.CIR", check.First(check.NonNegative("Age", c.Age), c.process().Validate()))
}

// Ages returns Age and +Inf.
func (c CIR) Ages() (first, last float64) { return c.Age, math.Inf(1) }

// Survival returns t_p_x, knowing only that the life has reached x.
func (c CIR) Survival(x, t float64) float64 {
	if c.Validate() != nil || !check.IsNonNegative(x-c.Age) || !(t >= 0) {
		return math.NaN()
	}
	const longest = 1e30 // stands in for an infinite term
	process, elapsed := c.process(), x-c.Age
	logSurvival := process.LogTransform(elapsed+min(t, longest)) - process.LogTransform(elapsed)
	return min(math.Exp(logSurvival), 1)
}

// Hazard returns the force of mortality of the expected survival.
func (c CIR) Hazard(x float64) float64 {
	return hazardOrNaN(c.Validate(), x-c.Age, c.process().Forward(x-c.Age))
}

// Scheme is a way to draw the steps of a path.
type Scheme int

// The schemes.
const (
	// ExactSteps draws each step from its true distribution.
	ExactSteps Scheme = iota
	// EulerSteps is the paper's (21), with a negative force counted as 0.
	EulerSteps
)

// PathOptions says how to draw a force of mortality. Its integral is by the
// trapezoid rule.
type PathOptions struct {
	// Scheme is ExactSteps by default.
	Scheme Scheme
	// StepsPerYear is 12 by default.
	StepsPerYear int
}

// yearlyAverages draws a path of the process, and returns its average over each year.
func (o PathOptions) yearlyAverages(p squareroot.Process, s *random.Source, years int) ([]float64, error) {
	if err := check.First(
		check.Choice("PathOptions.Scheme", o.Scheme, EulerSteps),
		check.Count("PathOptions.StepsPerYear", o.StepsPerYear, 0, 1000),
	); err != nil {
		return nil, err
	}
	return p.Averages(s, years, cmp.Or(o.StepsPerYear, 12), o.Scheme == EulerSteps)
}

// Simulate returns the mortality of one path, over some years from Age. It is
// open at their end.
func (c CIR) Simulate(r *simulate.Rand, years int, opts PathOptions) (Model, error) {
	if err := check.First(c.Validate(), check.Present("r", r), check.Count("years", years, 1, maxAge)); err != nil {
		return nil, err
	}
	q, err := opts.yearlyAverages(c.process(), source(r), years)
	if err != nil {
		return nil, err
	}
	for i, force := range q {
		q[i] = Exponential.Probability(force)
	}
	return ShiftAge(buildTable(0, q, ConstantForce), -c.Age), nil
}

// SurvivalSample returns the chance of surviving some years from Age on each of
// many paths. Its quantiles are the paper's measure of mortality risk (section 5).
func (c CIR) SurvivalSample(
	ctx context.Context, years int, paths PathOptions, opts simulate.Options,
) (*simulate.Sample, error) {
	return simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
		path, err := c.Simulate(r, years, paths)
		if err != nil {
			return 0, err
		}
		return path.Survival(c.Age, float64(years)), nil
	})
}

// Sampler makes it a [DeathSource], for groups of its own Age: it draws one path
// and binomial deaths on it. Their best estimate only says when a table closes.
func (c CIR) Sampler(groups []Lives) (DeathSampler, error) {
	lives, err := newAttrition(groups, nil)
	if err := check.First(c.Validate(), err); err != nil {
		return nil, err
	}
	for i, g := range groups {
		if math.Abs(g.Age-c.Age) > 1e-9 {
			return nil, check.Invalid("mortality.CIR.Age",
				"is %v, but a group is aged %v; use a CIRFactor for several ages", c.Age, g.Age)
		}
		// The path multiplies the best estimate's force, so a force of 1 leaves the path itself.
		for year, q := range lives.Q[i] {
			if q < 1 {
				lives.Q[i][year] = Exponential.Probability(min(g.Years-float64(year), 1))
			}
		}
	}
	return CIRFactor(c.process()).sampler(lives), nil
}
