package rates_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
)

func TestCIRSensitivitiesMatchTheClosedForm(t *testing.T) {
	// Without volatility a bond is worth exp(-θ t - (r - θ) g), with g = (1 - exp(-κ t)) / κ.
	c := rates.CIR{Initial: 0.02, Reversion: 0.3, Mean: 0.05}
	got := testenv.Must(c.Sensitivities(func(c rates.Curve) (float64, error) { return c.Discount(10), nil }))
	g, v := -math.Expm1(-3)/0.3, c.Discount(10)
	assert.InEpsilon(t, -g*v, got.Initial.Derivative, 1e-6)
	assert.InEpsilon(t, (g-10)*0.05, got.Mean.Elasticity, 1e-6)
	assert.InEpsilon(t, 0.03*(10*math.Exp(-3)-g)/0.3*v, got.Reversion.Derivative, 1e-6)
	assert.InDelta(t, 0, got.Volatility.Derivative, 1e-8)
	testenv.Refused(t, testenv.Err(c.Sensitivities(nil)), halley.ErrInvalid, "value")
	notANumber := func(rates.Curve) (float64, error) { return math.NaN(), nil }
	testenv.Refused(t, testenv.Err(c.Sensitivities(notANumber)), halley.ErrInvalid, "sensitivity")
}
