package solvency_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// The example of EIOPA's demonstration workbook of 19 May 2026, with its inputs read as zero
// rates, as ported in open-source-modelling/EIOPA_constant_forward_methodology.
func TestShocksFrom2027ReproduceEIOPAsExample(t *testing.T) {
	maturities := []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 20, 25, 30, 40, 50}
	spot := []float64{
		2.176, 2.2621, 2.3795, 2.48, 2.569, 2.651, 2.732, 2.8, 2.8631, 2.927,
		2.979, 3.027, 3.0779, 3.143, 3.233, 3.25, 3.2431, 3.206, 3.131,
	}
	const creditAdjustment = 0.001
	for i, percent := range spot {
		spot[i] = percent/100 - creditAdjustment
	}
	market, smoothing := testenv.Must(rates.NewSpot(maturities, spot, rates.SpotOptions{})), rates.EuroSmoothing(0.033)
	smoothing.Forwards = []rates.WeightedForward{
		{From: 15, To: 20, Weight: 0.33}, {From: 20, To: 25, Weight: 0.12}, {From: 20, To: 30, Weight: 0.48},
		{From: 20, To: 40, Weight: 0.04}, {From: 20, To: 50, Weight: 0.03},
	}
	rules := solvency.InterestRules{From2027: &smoothing, Market: market}
	up, down, err := rules.Curves(testenv.Must(smoothing.Extrapolate(market)), nil)
	require.NoError(t, err)
	for year, want := range map[float64][2]float64{
		21: {0.04761, 0.01069}, 30: {0.04476, 0.01325}, 50: {0.04099, 0.01936},
		60: {0.03993, 0.02129}, 100: {0.03776, 0.02534}, 150: {0.03667, 0.02739},
	} {
		assert.InDeltaSlice(t, want[:], []float64{rates.SpotRate(up, year), rates.SpotRate(down, year)}, 5e-6, year)
	}
}

func TestShocksAtTheEdges(t *testing.T) {
	smoothing := rates.EuroSmoothing(0.033)
	steep := testenv.Must(rates.NewSpot([]float64{0.25, 1, 30}, []float64{0.01, 0.04, 0.04}, rates.SpotOptions{}))
	for name, c := range map[string]struct {
		rules              solvency.InterestRules
		basic, adjusted    rates.Curve
		maturity, up, down float64 // worked out from the articles
	}{
		"the least rise":        {basic: rates.Flat(0.01), maturity: 5, up: 0.02, down: 0.0054},
		"a negative rate":       {basic: rates.Flat(-0.005), maturity: 5, up: 0.005, down: -0.005},
		"within the first year": {basic: steep, maturity: 0.25, up: 0.02, down: 0.0025},
		"an adjustment":         {basic: rates.Flat(0.04), adjusted: rates.Flat(0.045), maturity: 1, up: 0.073, down: 0.015},
		"the floor from 2027": {
			rules: solvency.InterestRules{From2027: &smoothing}, basic: rates.Flat(-0.005),
			maturity: 1, up: 0.01335, down: -0.0125,
		},
	} {
		up, down, err := c.rules.Curves(c.basic, c.adjusted)
		require.NoError(t, err, name)
		got := []float64{rates.SpotRate(up, c.maturity), rates.SpotRate(down, c.maturity)}
		assert.InDeltaSlice(t, []float64{c.up, c.down}, got, 1e-12, name)
	}
}

func TestInterestRiskIsNetOfAssets(t *testing.T) {
	policy := valuation.Policy{Contract: valuation.PureEndowment{Age: 50, Term: 10}, Amount: 1000}
	basis := valuation.Basis{Mortality: table, Curve: rates.Flat(0.045)}
	book := newBook(t, solvency.PortfolioOptions{BestEstimate: basis, BasicCurve: rates.Flat(0.04)}, policy)
	claim := 1000 * table.Survival(50, 10)
	v := func(rate float64) float64 { return math.Pow(1+rate, -10) }
	// At ten years 4% rises by 42% and falls by 31%. Only the claim is discounted with the adjustment.
	up, down := claim*(v(0.0618)-v(0.045)), claim*(v(0.0326)-v(0.045))
	got := testenv.Must(book.Interest(t.Context(), solvency.InterestRules{}, nil))
	assert.InDeltaSlice(t, []float64{up, down, down}, []float64{got.Up, got.Down, got.Charge}, 1e-9)

	up, down = up-2000*(v(0.0568)-v(0.04)), down-2000*(v(0.0276)-v(0.04))
	got = testenv.Must(book.Interest(t.Context(), solvency.InterestRules{}, []valuation.Payment{{Time: 10, Amount: 2000}}))
	assert.InDeltaSlice(t, []float64{up, down, up}, []float64{got.Up, got.Down, got.Charge}, 1e-9)
	past := []valuation.Payment{{Time: -1, Amount: 1}}
	err := testenv.Err(book.Interest(t.Context(), solvency.InterestRules{}, past))
	testenv.Refused(t, err, halley.ErrInvalid, "assets[0].Time")
}
