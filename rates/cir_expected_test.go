package rates_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
)

// The spot rates are the row E[r] of Table 2 in Cocozza and others.
func TestExpectedRatesAreTheSpotRates(t *testing.T) {
	c := rates.CIR{Initial: 0.0172, Reversion: -12 * math.Log(0.974), Mean: 0.0452, Volatility: 0.0053 * math.Sqrt(12)}
	curve := c.ExpectedRates()
	for year, printed := range []float64{1.72, 2.48, 3.03, 3.43, 3.73, 3.94, 4.10, 4.21, 4.29, 4.35, 4.40} {
		assert.InDelta(t, printed, 100*rates.SpotRate(curve, float64(year)), 0.01, "year %d", year)
	}
	assert.InEpsilon(t, math.Pow(1.0452, -200), curve.Discount(200), 1e-12, "the long-term mean")
	assert.True(t, math.IsNaN(curve.Discount(-1)))
	_, err := rates.AnnuityCertain{Term: 1}.Value(rates.CIR{Mean: -1}.ExpectedRates())
	testenv.Refused(t, err, halley.ErrInvalid, "CIR.Mean")
}
