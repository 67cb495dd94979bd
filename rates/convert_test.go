package rates_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
)

func TestConversions(t *testing.T) {
	i := rates.Flat(0.05)
	assert.InDeltaSlice(t, []float64{0.048790, 0.048889, 0.047619, 0.048494}, // compound interest tables at 5%
		[]float64{i.Force(), i.Nominal(12), i.DiscountRate(1), i.DiscountRate(4)}, 5e-7)
	testenv.Property(t, func(t *rapid.T) {
		i := rates.Flat(rapid.Float64Range(-0.5, 2).Draw(t, "i"))
		m := rapid.SampledFrom([]rates.Frequency{0, 1, 12, 365, rates.Continuous}).Draw(t, "m")
		assert.InDelta(t, float64(i), float64(rates.FromNominal(i.Nominal(m), m)), 1e-14)
		assert.InDelta(t, float64(i), float64(rates.FromDiscountRate(i.DiscountRate(m), m)), 1e-14)
	})
	assert.True(t, math.IsNaN(i.Nominal(-1)))
}
