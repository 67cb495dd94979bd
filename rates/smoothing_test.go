package rates_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/search"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
)

// bootstrap returns the curve with constant forwards that prices annual swaps at par.
func bootstrap(maturities, par []float64) *rates.Spot {
	spot := make([]float64, len(par))
	for i, maturity := range maturities {
		annuity := rates.AnnuityCertain{Term: maturity, Timing: rates.Arrears}
		spot[i] = search.First(0, 0.1, func(rate float64) bool {
			spot[i] = rate
			curve := testenv.Must(rates.NewSpot(maturities[:i+1], spot[:i+1], rates.SpotOptions{}))
			return par[i]*testenv.Must(annuity.Value(curve))+curve.Discount(maturity) <= 1
		})
	}
	return testenv.Must(rates.NewSpot(maturities, spot, rates.SpotOptions{}))
}

// The inputs and results are the unshocked example of EIOPA's demonstration workbook of 19 May 2026,
// as ported in open-source-modelling/EIOPA_constant_forward_methodology.
func TestSmoothingReproducesEIOPAsExample(t *testing.T) {
	maturities := []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 20, 25, 30, 40, 50}
	par := []float64{
		2.176, 2.2621, 2.3795, 2.48, 2.569, 2.651, 2.732, 2.8, 2.8631, 2.927,
		2.979, 3.027, 3.0779, 3.143, 3.233, 3.25, 3.2431, 3.206, 3.131,
	}
	const creditAdjustment = 0.001
	for i, percent := range par {
		par[i] = percent/100 - creditAdjustment
	}
	rule := rates.EuroSmoothing(0.033)
	rule.Forwards = []rates.WeightedForward{
		{From: 15, To: 20, Weight: 0.33},
		{From: 20, To: 25, Weight: 0.12},
		{From: 20, To: 30, Weight: 0.48},
		{From: 20, To: 40, Weight: 0.04},
		{From: 20, To: 50, Weight: 0.03},
	}
	curve := testenv.Must(rule.Extrapolate(bootstrap(maturities, par)))
	assert.InDelta(t, 0.0322488713, math.Log1p(rates.ForwardRate(curve, 20, 20)), 1e-9, "the last liquid forward rate")
	for maturity, printed := range map[float64]float64{50: 0.03260, 60: 0.03266, 150: 0.03287} {
		assert.InDelta(t, printed, rates.SpotRate(curve, maturity), 5e-6, "%v years", maturity)
	}
}

func TestSmoothingFollowsItsFormula(t *testing.T) {
	opts := rates.SpotOptions{Extrapolation: rates.NoExtrapolation}
	market := testenv.Must(rates.NewSpot([]float64{15, 20, 30}, []float64{0.02, 0.021, 0.019}, opts))
	rule := rates.EuroSmoothing(0.033)
	rule.Forwards = []rates.WeightedForward{{From: 15, To: 20, Weight: 0.4}, {From: 20, To: 30, Weight: 0.6}}
	curve := testenv.Must(rule.Extrapolate(market))
	last := 0.4*(20*math.Log(1.021)-15*math.Log(1.02))/5 + 0.6*(30*math.Log(1.019)-20*math.Log(1.021))/10
	assert.InEpsilon(t, market.Discount(17), curve.Discount(17), 1e-14)
	assert.InDelta(t, last, math.Log1p(rates.ForwardRate(curve, 20, 20)), 1e-8)
	want := math.Log(1.033) + (last-math.Log(1.033))*(1-math.Exp(-4.4))/4.4
	assert.InEpsilon(t, want, math.Log1p(rates.ForwardRate(curve, 20, 60)), 1e-13)

	rule.Forwards[1].Weight = 0.5
	testenv.Refused(t, testenv.Err(rule.Extrapolate(market)), halley.ErrInvalid, "sum to 0.9")
	rule.Forwards[1].To = 50
	testenv.Refused(t, testenv.Err(rule.Extrapolate(market)), halley.ErrOutOfRange, "50 years")
}
