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

// Calibration is a way to estimate a CIR model.
type Calibration int

// The calibrations.
const (
	// MaximumLikelihood uses the exact density of each step. Rates must be above 0.
	MaximumLikelihood Calibration = iota
	// CovarianceEquivalent is weighted least squares on a discrete model with
	// the same means and stationary variance (Longevity indexed life annuities,
	// 12 to 18). Its long-term mean is that of the history. The weights depend on
	// the reversion, which biases it upward for a rate that is often near 0: by
	// about 60% where the Feller condition just fails.
	CovarianceEquivalent
)

// CIROptions says how to fit a CIR model.
type CIROptions struct {
	// Method is MaximumLikelihood by default.
	Method Calibration
}

// CIRFit is a CIR model fitted to a history, and starting at its last rate. Its
// parameters are those of the real world: they hold no market price of risk.
type CIRFit struct {
	Model CIR
	// AtBound says that Reversion ended on a limit: an autocorrelation of 0.999
	// a year, because the history shows no reversion, or of 0.001 a step. Do
	// not rely on Reversion or Mean then.
	AtBound bool
	// NoReversion says that the history cannot be told from one that never
	// reverts, by Dickey and Fuller's test at 5%. Reversion and Mean are then
	// rough, even inside the limits.
	NoReversion bool
}

// FitCIR estimates a CIR model from short rates observed every step years.
func FitCIR(history []float64, step float64, opts CIROptions) (CIRFit, error) {
	if err := check.Choice("CIROptions.Method", opts.Method, CovarianceEquivalent); err != nil {
		return CIRFit{}, err
	}
	method := squareroot.FitLikelihood
	if opts.Method == CovarianceEquivalent {
		method = squareroot.FitCovariance
	}
	fit, err := method(history, step)
	if err != nil {
		return CIRFit{}, err
	}
	return CIRFit{CIR(fit.Process), fit.AtBound, fit.NoReversion(len(history)-1, step)}, nil
}
