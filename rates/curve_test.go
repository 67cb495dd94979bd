package rates_test

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
)

func spot(opts rates.SpotOptions) *rates.Spot {
	return testenv.Must(rates.NewSpot([]float64{1, 3, 10}, []float64{-0.005, 0.01, 0.02}, opts))
}

// own is a user's curve, with none of the optional methods.
type own func(t float64) float64

func (o own) Discount(t float64) float64 { return o(t) }

func TestFlat(t *testing.T) {
	assert.InEpsilon(t, 1/1.1025, rates.Flat(0.05).Discount(2), 1e-15)
	assert.InEpsilon(t, 1/0.99, rates.Flat(-0.01).Discount(1), 1e-15)
	assert.True(t, math.IsNaN(rates.Flat(0.05).Discount(-1)))
	assert.True(t, math.IsNaN(rates.Flat(-1).Discount(1)))
	testenv.Refused(t, rates.Flat(-1).Validate(), halley.ErrInvalid, "rates.Flat", "above -1")
}

func TestSpotFollowsItsStatedRules(t *testing.T) {
	v1, v3, v10 := 1/0.995, math.Pow(1.01, -3), math.Pow(1.02, -10)
	usual := spot(rates.SpotOptions{})
	for at, want := range map[float64]float64{
		0: 1, 0.5: math.Sqrt(v1), 1: v1, 2: math.Sqrt(v1 * v3), 3: v3, 10: v10,
		17: v10 * v10 / v3, 220: v10 * math.Pow(v10/v3, 30),
	} {
		assert.InEpsilon(t, want, usual.Discount(at), 1e-13, at)
	}
	other := spot(rates.SpotOptions{Interpolation: rates.LinearRate, Extrapolation: rates.LastRate})
	assert.InEpsilon(t, math.Pow(1.015, -6.5), other.Discount(6.5), 1e-14)
	assert.InEpsilon(t, math.Pow(1.02, -17), other.Discount(17), 1e-14)
	bounded := spot(rates.SpotOptions{Extrapolation: rates.NoExtrapolation})
	assert.InEpsilon(t, v10, bounded.Discount(10), 1e-14)
	assert.True(t, math.IsNaN(bounded.Discount(11)))
}

func TestSpotRefusesBadPoints(t *testing.T) {
	refused := func(maturities, values []float64, word string) {
		t.Helper()
		testenv.Refused(t, testenv.Err(rates.NewSpot(maturities, values, rates.SpotOptions{})), halley.ErrInvalid, word)
	}
	refused(nil, nil, "at least one")
	refused([]float64{1, 2}, []float64{0}, "1 values for 2")
	refused([]float64{2, 1}, []float64{0, 0}, "maturities[1]")
	refused([]float64{0, 1}, []float64{0, 0}, "maturities[0]")
	refused([]float64{1, 2}, []float64{0, -1}, "rates[1]")
}

func TestForwardIsARatioOfDiscountFactors(t *testing.T) {
	simple := own(func(t float64) float64 { return 1 / (1 + t) })
	for _, c := range []rates.Curve{rates.Flat(0.03), spot(rates.SpotOptions{}), simple} {
		assert.InEpsilon(t, c.Discount(9)/c.Discount(2.5), rates.Forward(c, 2.5).Discount(6.5), 1e-14)
		assert.True(t, math.IsNaN(rates.Forward(c, 2.5).Discount(-1)))
	}
	testenv.Refused(t, check.Usable("Curve", rates.Forward(nil, 1)), halley.ErrInvalid, "nil")
	assert.True(t, math.IsNaN(rates.Forward(rates.Flat(0), -1).Discount(1)))
}

func TestCurvesRoundTripThroughJSON(t *testing.T) {
	maturities, quotes := []float64{1, 5, 20}, []float64{-0.004, 0.01, 0.02}
	opts := rates.SpotOptions{Interpolation: rates.LinearRate, Extrapolation: rates.LastRate}
	spot := testenv.Must(rates.NewSpot(maturities, quotes, opts))
	fitted := testenv.Must(rates.FitSmithWilson(maturities, quotes, rates.SmithWilsonOptions{UFR: 0.033}))
	assert.Equal(t, spot, testenv.Reloaded(t, spot))
	assert.Equal(t, fitted, testenv.Reloaded(t, fitted))
	testenv.Refused(t, json.Unmarshal(testenv.Must(json.Marshal(spot)), fitted), halley.ErrFormat, "rates.Spot")
	testenv.Refused(t, testenv.Err(new(rates.Spot).MarshalJSON()), halley.ErrInvalid, "NewSpot")
}

func TestSpotAndForwardRates(t *testing.T) {
	fivePercent := []rates.Curve{
		rates.Flat(0.05),
		testenv.Must(rates.NewSpot([]float64{7}, []float64{0.05}, rates.SpotOptions{})),
		rates.CIR{Initial: math.Log(1.05)},
	}
	for _, c := range fivePercent {
		for _, at := range []float64{0, 1e-20, 3, 20_000} {
			assert.InDelta(t, 0.05, rates.SpotRate(c, at), 1e-12)
			assert.InDelta(t, 0.05, rates.ForwardRate(c, at, at), 1e-9)
			assert.InDelta(t, -0.01, rates.SpotRate(rates.Shift(c, -0.06), at), 1e-12)
		}
		assert.Greater(t, rates.Shift(c, -0.06).Discount(10), 1.0)
	}
	assert.InDelta(t, 0.05, rates.SpotRate(own(rates.Flat(0.05).Discount), 1e-20), 1e-8)
	assert.True(t, math.IsNaN(rates.SpotRate(own(rates.Flat(0.05).Discount), 20_000)), "the factor has underflowed")
	assert.InEpsilon(t, math.Sqrt(1.01*1.01*1.01/0.995)-1, rates.ForwardRate(spot(rates.SpotOptions{}), 1, 3), 1e-12)
	assert.True(t, math.IsNaN(rates.ForwardRate(rates.Flat(0), 2, 1)))
}
