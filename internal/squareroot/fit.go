package squareroot

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/search"
)

// Fit is a calibrated process, which starts at the last value of its history.
type Fit struct {
	Process
	// AtBound says that the reversion ended on a limit of its range.
	AtBound bool
}

// NoReversion reports whether a history of so many steps is too short to tell the
// fit from a process that never reverts. The limit follows the 5% point of Dickey
// and Fuller's coefficient test with a constant: 12.5 for 25 steps, and 14.1 for many.
func (f Fit) NoReversion(steps int, step float64) bool {
	n := float64(steps)
	return -n*math.Expm1(-f.Reversion*step) < 14.1-40/max(n, 25)
}

// logReversionRange keeps the autocorrelation at most 0.999 a year, and at least 0.001 a step.
func logReversionRange(step float64) (low, high float64) {
	return math.Log(-math.Log(0.999)), math.Log(-math.Log(0.001) / step)
}

func checkHistory(history []float64, step float64) error {
	err := check.First(check.Each("history", history, check.NonNegative), check.Positive("step", step))
	if err != nil {
		return err
	}
	switch {
	case step < 1e-6 || step > 100:
		return check.Invalid("step", "is %v, must be the years between observations, such as 1.0/12", step)
	case len(history) < 4:
		return check.Invalid("history", "has %d values, needs at least 4", len(history))
	case slices.Min(history) == slices.Max(history):
		return check.Invalid("history", "never changes, so it says nothing of reversion or volatility")
	}
	return nil
}

// FitCovariance calibrates by the covariance-equivalent discretisation of
// Deelstra and Parker (1995). The mean is that of the history.
func FitCovariance(history []float64, step float64) (Fit, error) {
	if err := checkHistory(history, step); err != nil {
		return Fit{}, err
	}
	mean := stat.Mean(history, nil)
	squares := func(logReversion float64) (sum float64) {
		phi := math.Exp(-math.Exp(logReversion) * step)
		for t := 1; t < len(history); t++ {
			before := history[t-1] - mean
			residual := history[t] - mean - phi*before
			sum += residual * residual / (2*phi/(1+phi)*before + mean)
		}
		return sum
	}
	low, high := logReversionRange(step)
	best := search.Minimum(low, high, squares)
	reversion := math.Exp(best)
	steps := float64(len(history) - 1)
	volatility := math.Sqrt(squares(best) / (steps - 1) / decayIntegral(2*reversion, step))
	fit := Fit{
		Process: Process{Initial: history[len(history)-1], Reversion: reversion, Mean: mean, Volatility: volatility},
		AtBound: best == low || best == high,
	}
	return fit, fit.Validate()
}

// FitLikelihood calibrates by the exact likelihood of the steps.
func FitLikelihood(history []float64, step float64) (Fit, error) {
	start, err := FitCovariance(history, step)
	if err != nil {
		return Fit{}, err
	}
	if i := slices.Index(history[1:], 0); i >= 0 {
		const problem = "is 0, where the likelihood has no maximum; use the covariance-equivalent method"
		return Fit{}, check.Invalid(fmt.Sprintf("history[%d]", i+1), problem)
	}
	// The drift at 0 is a parameter in place of the mean, which the data hardly
	// fix when reversion is slow.
	low, high := logReversionRange(step)
	process := func(x []float64) Process {
		reversion := math.Exp(max(low, min(x[0], high)))
		return Process{start.Initial, reversion, math.Exp(x[1]) / reversion, math.Exp(x[2])}
	}
	problem := optimize.Problem{Func: func(x []float64) float64 {
		beyond := max(low-x[0], x[0]-high, 0)
		if v := process(x).LogLikelihood(history, step); check.IsFinite(v) {
			return beyond*beyond - v
		}
		return math.MaxFloat64
	}}
	x := []float64{math.Log(start.Reversion), math.Log(start.Reversion * start.Mean), math.Log(start.Volatility)}
	x, err = minimise(problem, x)
	if err != nil {
		return Fit{}, err
	}
	fit := Fit{Process: process(x), AtBound: x[0] < low+1e-3 || x[0] > high-1e-3}
	return fit, fit.Validate()
}

// minimise runs Nelder and Mead's method three times, since a simplex can stall where a fresh one goes on.
func minimise(problem optimize.Problem, x []float64) ([]float64, error) {
	for range 3 {
		converger := &optimize.FunctionConverge{Absolute: 1e-10, Iterations: 30}
		settings := &optimize.Settings{FuncEvaluations: 5000, Converger: converger}
		result, err := optimize.Minimize(problem, x, settings, &optimize.NelderMead{SimplexSize: 0.5})
		if err != nil || result.Status == optimize.FunctionEvaluationLimit || result.F == math.MaxFloat64 {
			const advice = "use the covariance-equivalent method or a longer history"
			return nil, check.NotConverged("CIR fit", "found no maximum of the likelihood; %s", advice)
		}
		x = result.X
	}
	return x, nil
}
