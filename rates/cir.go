package rates

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/squareroot"
	"github.com/halley/halley/simulate"
)

// CIR is the short rate of Cox, Ingersoll and Ross,
//
//	dr = κ (θ - r) dt + σ √r dW,
//
// and the curve of its bond prices (Cocozza and others, On the financial risk
// factor in fair valuation, 5.2). The rate is continuously compounded. No
// parameter is negative; any may be 0, and the Feller condition need not hold.
type CIR struct {
	// Initial is the short rate now, r(0).
	Initial float64
	// Reversion is the yearly speed κ.
	Reversion float64
	// Mean is the long-term mean θ.
	Mean float64
	// Volatility is the yearly σ.
	Volatility float64
}

// Validate checks the parameters.
func (c CIR) Validate() error { return check.Within("rates.CIR", squareroot.Process(c).Validate()) }

// at returns a function of the process at time t, or NaN for bad parameters or a bad time.
func (c CIR) at(t float64, f func(squareroot.Process, float64) float64) float64 {
	if !squareroot.Process(c).Defined(t) {
		return math.NaN()
	}
	return f(squareroot.Process(c), t)
}

// Discount returns the bond price E[exp(-∫r)].
func (c CIR) Discount(t float64) float64 { return math.Exp(c.LogDiscount(t)) }

// LogDiscount returns ln Discount(t).
func (c CIR) LogDiscount(t float64) float64 { return c.at(t, squareroot.Process.LogTransform) }

// Expected returns the mean of the short rate in t years.
func (c CIR) Expected(t float64) float64 { return c.at(t, squareroot.Process.Expected) }

// Variance returns the variance of the short rate in t years.
func (c CIR) Variance(t float64) float64 { return c.at(t, squareroot.Process.Variance) }

// Simulate returns the short rate now and after each of so many steps of step
// years. The transitions are exact, so the step can be of any length.
func (c CIR) Simulate(r *simulate.Rand, step float64, steps int) ([]float64, error) {
	if err := check.First(c.Validate(), check.Present("r", r)); err != nil {
		return nil, err
	}
	return squareroot.Process(c).Path(random.Ready((*random.Source)(r)), step, steps, false)
}
