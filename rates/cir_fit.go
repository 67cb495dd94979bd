package rates

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/squareroot"
)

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
