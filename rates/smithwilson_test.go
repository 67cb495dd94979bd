package rates_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
)

// The first 20 coupons of a 12% swap are worth 12% of an annuity at 6%, which is 1.38:
// more than the whole swap. Only negative discount factors can price it at par.
func TestSmithWilsonRefusesImpossibleSwaps(t *testing.T) {
	maturities, quotes := []float64{5, 10, 20, 25}, []float64{0.06, 0.06, 0.06, 0.12}
	for _, alpha := range []float64{0, 0.05, 0.1, 1} {
		for _, coupons := range []int{1, 2, 4} {
			opts := rates.SmithWilsonOptions{UFR: 0.0345, Alpha: alpha, SwapCoupons: coupons}
			_, err := rates.FitSmithWilson(maturities, quotes, opts)
			testenv.Refused(t, err, halley.ErrInvalid, "discount factor", "not positive", "quotes are impossible")
		}
	}
}

func TestSmithWilsonRefusesZeroRatesThatItCannotJoin(t *testing.T) {
	opts := rates.SmithWilsonOptions{UFR: 0.0345, Alpha: 0.05}
	// Every quoted price is positive, but the steep fall to year 2 overshoots before year 30.
	_, err := rates.FitSmithWilson([]float64{1, 2, 30}, []float64{0.01, 0.3, 0.04}, opts)
	testenv.Refused(t, err, halley.ErrInvalid, "not positive", "within its maturities")

	// The level can only stay positive if alpha exceeds the last forward intensity less the UFR's.
	maturities, steep := []float64{5, 10}, []float64{0.15, 0.15}
	_, err = rates.FitSmithWilson(maturities, steep, opts)
	testenv.Refused(t, err, halley.ErrInvalid, "not positive", "Alpha, 0.05, is too low")
	opts.Alpha = 0
	assert.Positive(t, testenv.Must(rates.FitSmithWilson(maturities, steep, opts)).Discount(150))
}

// With one date u and a weight w, the ratio to the UFR's curve is 1 + w (α u - exp(-α t) sinh(α u)) past it.
// At α = 0.1, u = 10 and w = -1.25 that is 0 at t = 10 ln(5 sinh 1) = 17.71.
func TestSmithWilsonThatTurnsNegativeLoadsButIsNotMade(t *testing.T) {
	const stored = `{"format": "halley/rates.SmithWilson", "version": 1,
		"value": {"UFR": 0.03, "Alpha": 0.1, "Maturities": [10], "Weights": [-1.25]}}`
	var curve rates.SmithWilson
	require.NoError(t, json.Unmarshal([]byte(stored), &curve))
	assert.NoError(t, testenv.Err(rates.AnnuityCertain{Term: 17}.Value(&curve)))
	assert.Error(t, testenv.Err(rates.AnnuityCertain{Term: 19}.Value(&curve)))
	assert.ErrorContains(t, testenv.Err(rates.NewSmithWilson(curve.Parameters())), "not positive from 17.71 years on")
}

// The textbook formula on a fine grid says which curves are positive.
func TestSmithWilsonAcceptsExactlyThePositiveCurves(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		p := rates.SmithWilsonParameters{
			UFR:        0.03,
			Alpha:      rapid.Float64Range(0.05, 0.5).Draw(t, "alpha"),
			Maturities: []float64{30, 2, 5},
			Weights:    rapid.SliceOfN(rapid.Float64Range(-8, 8), 3, 3).Draw(t, "weights"),
		}
		lowest := 1.0
		for at := 0.0; at < 500; at += 0.02 * (1 + at/10) {
			level := 1.0
			for j, u := range p.Maturities {
				near, far := p.Alpha*min(at, u), p.Alpha*max(at, u)
				level += p.Weights[j] * (near - math.Exp(-far)*math.Sinh(near))
			}
			lowest = min(lowest, level)
		}
		if _, err := rates.NewSmithWilson(p); math.Abs(lowest) > 1e-3 { // the grid cannot judge closer calls
			require.Equal(t, lowest > 0, err == nil, "the lowest level is %v: %v", lowest, err)
		}
	})
}

func TestSmithWilsonReproducesEIOPA(t *testing.T) {
	years, euro := testenv.Column(t, "data/eiopa/Curves_no_VA.csv", 0), testenv.Column(t, "data/eiopa/Curves_no_VA.csv", 1)
	published := rates.SmithWilsonOptions{UFR: 0.0345, Alpha: 0.120275}
	curve := testenv.Must(rates.FitSmithWilson(years[:20], euro[:20], published))
	require.Len(t, years, 150)
	for i, year := range years {
		assert.InDelta(t, euro[i], rates.SpotRate(curve, year), 0.2e-4)
	}
	searched := testenv.Must(rates.FitSmithWilson(years[:20], euro[:20], rates.SmithWilsonOptions{UFR: 0.0345}))
	assert.InDelta(t, 0.1202, searched.Parameters().Alpha, 5e-5)
}

func TestSmithWilsonPricesItsInstrumentsAndConverges(t *testing.T) {
	maturities, quotes := []float64{1, 2, 5, 10, 20}, []float64{-0.004, -0.002, 0.005, 0.012, 0.015}
	for _, coupons := range []int{0, 1, 4} {
		opts := rates.SmithWilsonOptions{UFR: 0.036, SwapCoupons: coupons, CreditAdjustment: 0.001}
		curve := testenv.Must(rates.FitSmithWilson(maturities, quotes, opts))
		for i, maturity := range maturities {
			rate := rates.SpotRate(curve, maturity)
			if coupons > 0 {
				fixedLeg := rates.AnnuityCertain{Term: maturity, PerYear: rates.Frequency(coupons), Timing: rates.Arrears}
				rate = (1 - curve.Discount(maturity)) / testenv.Must(fixedLeg.Value(curve))
			}
			assert.InDelta(t, quotes[i]-0.001, rate, 1e-12)
		}
		assert.InDelta(t, 1e-4, math.Log(1.036/(1+rates.ForwardRate(curve, 60, 60))), 1e-8)
		assert.InDelta(t, 0.036, rates.ForwardRate(curve, 20_000, 20_001), 1e-12)
		assert.Equal(t, curve, testenv.Must(rates.NewSmithWilson(curve.Parameters())))
	}
	atUFR := slices.Repeat([]float64{0.036}, 5)
	flat := testenv.Must(rates.FitSmithWilson(maturities, atUFR, rates.SmithWilsonOptions{UFR: 0.036}))
	assert.InDelta(t, 0.05, flat.Parameters().Alpha, 0)
	for word, opts := range map[string]rates.SmithWilsonOptions{
		"UFR":              {},
		"0.0345":           {UFR: 3.45},
		"ConvergencePoint": {UFR: 0.03, ConvergencePoint: 0.5},
		"periods":          {UFR: 0.03, SwapCoupons: 1},
	} {
		testenv.Refused(t, testenv.Err(rates.FitSmithWilson([]float64{1.5}, []float64{0}, opts)), halley.ErrInvalid, word)
	}
}
