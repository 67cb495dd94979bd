package rates_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
)

func TestCIRFitsRecoverKnownParameters(t *testing.T) {
	for _, truth := range []rates.CIR{
		{Initial: 0.04, Reversion: 2, Mean: 0.04, Volatility: 0.05},
		{Initial: 0.04, Reversion: 2, Mean: 0.04, Volatility: 0.45},
	} {
		history := testenv.Must(truth.Simulate(simulate.NewRand(1, 0), 1.0/12, 6000))
		for _, method := range []rates.Calibration{rates.MaximumLikelihood, rates.CovarianceEquivalent} {
			fit := testenv.Must(rates.FitCIR(history, 1.0/12, rates.CIROptions{Method: method}))
			want := 2.0
			if method == rates.CovarianceEquivalent && truth.Volatility > 0.4 {
				want *= 1.6 // the bias that its comment states
			}
			// Four standard errors over 500 years.
			assert.InDelta(t, want, fit.Model.Reversion, 4*math.Sqrt(2*2.0/500))
			assert.InDelta(t, 0.04, fit.Model.Mean, 4*truth.Volatility*math.Sqrt(0.04/500)/2)
			assert.InEpsilon(t, truth.Volatility, fit.Model.Volatility, 4/math.Sqrt(6000))
			assert.False(t, fit.AtBound || fit.NoReversion)
		}
	}
}

func TestCIRFitReportsItsBoundAndBadHistories(t *testing.T) {
	rising := append(slices.Repeat([]float64{0.02, 0.0201}, 15), 0.021, 0.022, 0.024, 0.028, 0.036, 0.052)
	for _, method := range []rates.Calibration{rates.MaximumLikelihood, rates.CovarianceEquivalent} {
		fit := testenv.Must(rates.FitCIR(rising, 1, rates.CIROptions{Method: method}))
		assert.True(t, fit.AtBound && fit.NoReversion, "%v %+v", method, fit)
	}
	for word, history := range map[string][]float64{
		"at least 4":       {1},
		"never changes":    {1, 1, 1, 1},
		"history[1]":       {1, -1, 1, 1},
		"history[2]: is 0": {1, 2, 0, 1},
	} {
		testenv.Refused(t, testenv.Err(rates.FitCIR(history, 1, rates.CIROptions{})), halley.ErrInvalid, word)
	}
}

// The figures are SciPy's maximum of the noncentral chi-squared likelihood.
func TestCIRFitOnTreasuryBills(t *testing.T) {
	history := testenv.Column(t, "data/rates/TB3MS.csv", 1)
	for i := range history {
		history[i] /= 100
	}
	fit := testenv.Must(rates.FitCIR(history, 1.0/12, rates.CIROptions{}))
	got := []float64{fit.Model.Reversion, fit.Model.Mean, fit.Model.Volatility}
	assert.InEpsilonSlice(t, []float64{0.0384089, 0.0425419, 0.0552086}, got, 1e-4)
	other := testenv.Must(rates.FitCIR(history, 1.0/12, rates.CIROptions{Method: rates.CovarianceEquivalent}))
	assert.InEpsilon(t, fit.Model.Volatility, other.Model.Volatility, 0.05)
}
