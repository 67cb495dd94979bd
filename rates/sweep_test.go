package rates_test

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
)

func tenYearBond(c rates.Curve) (float64, error) { return c.Discount(10), nil }

func TestSweepsMatchTheClosedForms(t *testing.T) {
	// Without volatility ln v = -θ t - (r - θ) g, with g = (1 - exp(-κ t)) / κ.
	calm := rates.CIR{Initial: 0.02, Reversion: 0.3, Mean: 0.05}
	g := func(kappa float64) float64 { return -math.Expm1(-10*kappa) / kappa }
	for _, c := range []struct {
		model     rates.CIR
		parameter rates.CIRParameter
		logPrice  func(x float64) (value, slope float64)
	}{
		{calm, rates.CIRInitial, func(r float64) (float64, float64) { return -0.5 - (r-0.05)*g(0.3), -g(0.3) }},
		{calm, rates.CIRMean, func(m float64) (float64, float64) { return -10*m - (0.02-m)*g(0.3), g(0.3) - 10 }},
		{calm, rates.CIRReversion, func(k float64) (float64, float64) {
			return -0.5 + 0.03*g(k), 0.03 * (10*math.Exp(-10*k) - g(k)) / k
		}},
		// Without reversion ln v = -r t tanh(x) / x, with x = σ t / √2.
		{rates.CIR{Initial: 0.02}, rates.CIRVolatility, func(sigma float64) (float64, float64) {
			x := 10 * sigma / math.Sqrt2
			return -0.2 * math.Tanh(x) / x, 0.2 * (math.Tanh(x)/x - math.Pow(math.Cosh(x), -2)) / sigma
		}},
	} {
		values := []float64{0.4, 0.03, 0.1}
		points := testenv.Must(c.model.Sweep(c.parameter, values, tenYearBond))
		require.Len(t, points, len(values))
		for i, got := range points {
			logPrice, slope := c.logPrice(values[i])
			assert.Equal(t, values[i], got.Parameter)
			assert.InEpsilon(t, math.Exp(logPrice), got.Value, 1e-12)
			assert.InEpsilon(t, slope*math.Exp(logPrice), got.Sensitivity.Derivative, 1e-6)
			assert.InEpsilon(t, slope*values[i], got.Sensitivity.Elasticity, 1e-6)
		}
	}
}

func TestBadSweepsNameTheCause(t *testing.T) {
	c, values := rates.CIR{Initial: 0.02}, []float64{0.1}
	undefined := func(rates.Curve) (float64, error) { return math.NaN(), nil }
	for word, err := range map[string]error{
		"parameter":   testenv.Err(c.Sweep(4, values, tenYearBond)),
		"is empty":    testenv.Err(c.Sweep(rates.CIRMean, nil, tenYearBond)),
		"values[1]":   testenv.Err(c.Sweep(rates.CIRMean, []float64{0, -1}, tenYearBond)),
		"is nil":      testenv.Err(c.Sweep(rates.CIRMean, values, nil)),
		"came out as": testenv.Err(c.Sweep(rates.CIRMean, values, undefined)),
	} {
		testenv.Refused(t, err, halley.ErrInvalid, word)
	}
	own := errors.New("the caller's error")
	_, err := c.Sweep(rates.CIRMean, values, func(rates.Curve) (float64, error) { return 0, own })
	assert.ErrorIs(t, err, own)
}
