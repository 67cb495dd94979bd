package solvency_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestAggregationUsesArticle136(t *testing.T) {
	law := map[string][]float64{ // in the article's order
		"Mortality": {1, -0.25, 0.25, 0.25, 0, 0, 0.25}, "Longevity": {-0.25, 1, 0, 0.25, 0.25, 0.25, 0},
		"Disability": {0.25, 0, 1, 0.5, 0, 0, 0.25}, "Expense": {0.25, 0.25, 0.5, 1, 0.5, 0.5, 0.25},
		"Revision": {0, 0.25, 0, 0.5, 1, 0, 0}, "Lapse": {0, 0.25, 0, 0.5, 0, 1, 0.25}, "Catastrophe": {0.25, 0, 0.25, 0.25, 0, 0.25, 1},
	}
	m := solvency.LifeModules{Mortality: 2, Longevity: 3, Disability: 5, Expense: 7, Revision: 11, Lapse: 13, Catastrophe: 17}
	want := 0.0
	for i, name := range fields.Names(m) {
		for j, other := range []float64{2, 3, 5, 7, 11, 13, 17} {
			want += law[name][j] * fields.Values(m)[i] * other
		}
	}
	assert.InEpsilon(t, math.Sqrt(want), testenv.Must(m.Aggregate()), 1e-15)
	testenv.Refused(t, testenv.Err(solvency.LifeModules{Lapse: -1}.Aggregate()), halley.ErrInvalid, "LifeModules.Lapse")
	assert.InEpsilon(t, 0.1, testenv.Must(solvency.PosteriorShocks(mortality.PoissonGamma{Shape: 90, Rate: 100})).Longevity, 1e-14)
}

func TestRiskMarginUnderEachRegime(t *testing.T) {
	scr := make([]float64, 31)
	scr[0], scr[2], scr[30] = 100, 50, 10
	v := func(t float64) float64 { return math.Pow(1.02, -t) }
	for regime, want := range map[solvency.Regime]float64{
		solvency.EURegime():     0.06 * (100*v(1) + 50*v(3) + 10*v(31)),
		solvency.EU2027Regime(): 0.0475 * (100*v(1) + 50*0.96*0.96*v(3) + 5*v(31)),
		solvency.UKRegime():     0.04 * (100*v(1) + 50*0.81*v(3) + 2.5*v(31)),
		solvency.QIS4Regime():   0.06 * (100 + 50*v(2) + 10*v(30)),
	} {
		assert.InEpsilon(t, want, testenv.Must(regime.RiskMargin(scr, rates.Flat(0.02))), 1e-14)
	}
	assert.Equal(t, []float64{2, 6}, testenv.Must(solvency.AllocateMargin(8, []float64{10, 30})))
	testenv.Refused(t, testenv.Err(solvency.Regime{}.RiskMargin(scr, rates.Flat(0))), halley.ErrInvalid, "CostOfCapital")
}

func TestProjectionIsTheStandardFormulaOfEachYear(t *testing.T) {
	p := grouped(dozen())
	provisions := testenv.Must(p.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
	for _, year := range []int{1, 4, 20} {
		assert.InDelta(t, testenv.Must(testenv.Must(p.StandardFormula(t.Context(), year, solvency.Shocks{})).Aggregate()), provisions.SCR[year-1], 1e-10*provisions.SCR[0]) // each stops where survival from its own start is 1e-16
	}
	assert.Equal(t, provisions.BestEstimate+testenv.Must(solvency.EURegime().RiskMargin(provisions.SCR, best.Curve)), provisions.Total)
	p[1].BestEstimate.Curve = rates.Flat(0)
	testenv.Refused(t, testenv.Err(p.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{})), halley.ErrInvalid, "one risk-free curve")
}

func TestSimplifications(t *testing.T) {
	assert.InEpsilon(t, 0.15*0.01*(100/1.1+50*0.99/1.331), testenv.Must(solvency.Article91{Q: 0.01, CapitalAtRisk: []float64{100, 50}, Curve: rates.Flat(0.21)}.SCR()), 1e-14)
	assert.InEpsilon(t, 0.2*0.01*5*1.21*1000, testenv.Must(solvency.Article92{Q: 0.01, Duration: 5, BestEstimate: 1000}.SCR()), 1e-14)

	basis := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(60, []float64{0.1, 0.2})), Curve: rates.Flat(0)}
	p := solvency.Portfolio{
		{Contract: valuation.TermInsurance{Age: 60, Term: 2}, PaidUp: true, Sums: []float64{40, 60}, BestEstimate: basis},
		{Contract: valuation.Annuity{Age: 60, Term: 2, Timing: valuation.Arrears}, PaidUp: true, Sums: []float64{10}, BestEstimate: basis},
	}
	deaths := testenv.Must(p.Article91())
	assert.InEpsilonSlice(t, []float64{0.28 / 1.9, 80, 100 * 0.18 / 0.28}, append([]float64{deaths.Q}, deaths.CapitalAtRisk...), 1e-12)
	assert.InEpsilonSlice(t, []float64{0.1, (0.9 + 2*0.72) / 1.62, 16.2}, fields.Values(testenv.Must(p.Article92())), 1e-12)
	require.Zero(t, testenv.Must(testenv.Must(p[1:].Article91()).SCR()))
}

func TestSolvencyIMargin(t *testing.T) {
	for contract, share := range map[valuation.Contract]float64{
		valuation.Endowment{Age: 50, Term: 5}: 0.003, valuation.TermInsurance{Age: 50, Term: 5}: 0.0015,
		valuation.TermInsurance{Age: 50, Term: 3}: 0.001, valuation.Annuity{Age: 50, Term: 20, PerYear: 12}: 0,
	} {
		c := cohort(contract, table, 1.2, []float64{300, 700})
		reserve := 1000 * testenv.Must(c.Year(2)).Reserve
		c.Elapsed = 2
		assert.InEpsilon(t, 0.04*reserve+share*(1000-reserve), testenv.Must(solvency.Portfolio{c}.SolvencyI(solvency.Reinsurance{})), 1e-12)
		assert.InEpsilon(t, 0.85*0.04*reserve+0.7*share*(1000-reserve), testenv.Must(solvency.Portfolio{c}.SolvencyI(solvency.Reinsurance{Reserves: 0.5, SumsAtRisk: 0.3})), 1e-12)
	}
}
