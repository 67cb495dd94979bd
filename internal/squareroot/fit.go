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

// The autocorrelation is at most 0.999 a year and at least 0.001 a step.
var slowest, fastestPerStep = -math.Log(0.999), -math.Log(0.001)

func checkHistory(history []float64, step float64) error {
	if err := check.First(check.Each("history", history, check.NonNegative), check.Positive("step", step)); err != nil {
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
	low, high := math.Log(slowest), math.Log(fastestPerStep/step)
	best := search.Minimum(low, high, squares)
	reversion, steps := math.Exp(best), float64(len(history)-1)
	volatility := math.Sqrt(squares(best) / (steps - 1) / decayed(2*reversion, step))
	fit := Fit{Process{history[len(history)-1], reversion, mean, volatility}, best == low || best == high}
	return fit, fit.Validate()
}

// FitLikelihood calibrates by the exact likelihood of the steps.
func FitLikelihood(history []float64, step float64) (Fit, error) {
	start, err := FitCovariance(history, step)
	if err != nil {
		return Fit{}, err
	}
	if i := slices.Index(history[1:], 0); i >= 0 {
		return Fit{}, check.Invalid(fmt.Sprintf("history[%d]", i+1), "is 0, where the likelihood has no maximum; use the covariance-equivalent method")
	}
	// The drift at 0 is a parameter in place of the mean, which the data hardly
	// fix when reversion is slow.
	low, high := math.Log(slowest), math.Log(fastestPerStep/step)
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
	for range 3 { // a simplex can stall; a fresh one goes on
		settings := &optimize.Settings{FuncEvaluations: 5000, Converger: &optimize.FunctionConverge{Absolute: 1e-10, Iterations: 30}}
		result, err := optimize.Minimize(problem, x, settings, &optimize.NelderMead{SimplexSize: 0.5})
		if err != nil || result.Status == optimize.FunctionEvaluationLimit || result.F == math.MaxFloat64 {
			return Fit{}, check.NotConverged("CIR fit", "found no maximum of the likelihood; use the covariance-equivalent method or a longer history")
		}
		x = result.X
	}
	fit := Fit{process(x), x[0] < low+1e-3 || x[0] > high-1e-3}
	return fit, fit.Validate()
}

// LogLikelihood returns the log density of the steps of a history.
func (p Process) LogLikelihood(history []float64, step float64) (sum float64) {
	law := p.Over(step)
	order := law.shape - 1
	for t := 1; t < len(history); t++ {
		u, v := history[t-1]*law.keep/law.scale, history[t]/law.scale
		if u == 0 {
			logGamma, _ := math.Lgamma(law.shape)
			sum += order*math.Log(v) - v - logGamma
		} else {
			gap := math.Sqrt(u) - math.Sqrt(v)
			sum += order/2*math.Log(v/u) - gap*gap + logScaledBessel(order, 2*math.Sqrt(u*v))
		}
		sum -= math.Log(law.scale)
	}
	return sum
}

// logScaledBessel returns ln I(order, z) - z for order > -1, which gonum does not export.
func logScaledBessel(order, z float64) float64 {
	if r := math.Hypot(order, z); !(r < 200) {
		// Debye's expansion (Abramowitz and Stegun 9.7.7), good to 1e-10 here.
		t := order * order / (r * r)
		series := 1 + ((3-5*t)/24+((81-t*(462-385*t))/1152+(30375-t*(369603-t*(765765-425425*t)))/414720/r)/r)/r
		return order*order/(r+z) - order*math.Asinh(order/z) - math.Log(2*math.Pi*r)/2 + math.Log(series)
	}
	sum := 1.0
	for k, term := 1.0, 1.0; term > 1e-17*sum; k++ {
		term *= z * z / (4 * k * (k + order))
		sum += term
	}
	logGamma, _ := math.Lgamma(order + 1)
	return order*math.Log(z/2) - logGamma + math.Log(sum) - z
}
