package solvency_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

type profitReference struct{ Mean, SD, Skewness, SCR float64 }

func (want profitReference) check(t *testing.T, got *solvency.Profit, inForce float64) {
	t.Helper()
	assert.InDelta(t, want.Mean, got.Mean(), 1e-6*inForce)
	assert.InDelta(t, want.SD, got.SD(), 0.003*want.SD)
	assert.InDelta(t, want.Skewness, got.Skewness(), 0.003*math.Abs(want.Skewness))
	scr := testenv.Must(got.SCR(0.995))
	assert.InDelta(t, want.SCR, scr.Value, 0.005*want.SD)
	assert.LessOrEqual(t, scr.High-scr.Low, 0.02*want.SD)
}

// thesisTrendSD holds the standard deviations printed in Della Corte's Tables 8 and 9.
var thesisTrendSD = map[string]float64{
	"pure-endowment1": 0.0025, "pure-endowment10": 0.0014, "term1": 0.0034, "term10": 0.0017,
}

func TestItalianCohortMatchesTheReference(t *testing.T) {
	reference := testenv.JSON[struct {
		Cases []struct {
			Contract            string
			Year                int
			Q, Premium, Reserve float64
			InForce             float64         `json:"sums_in_force"`
			BestEstimate        float64         `json:"best_estimate"`
			LocalGAAP           profitReference `json:"local_gaap"`
			Idiosyncratic       profitReference
			Trend               profitReference
			StandardFormula     solvency.LifeModules `json:"standard_formula"`
		}
	}](t, "reference/cohort-scr.json")
	model := testenv.Must(mortality.FitLeeCarter(fixture.Italy.Load(t), mortality.LeeCarterOptions{}))
	boot := testenv.Must(model.Bootstrap(mortality.BootstrapOptions{}))
	best, sums := testenv.Must(model.Forecast().Cohort(1979)), testenv.Column(t, "data/policies/cohort-15000.csv", 1)
	cohorts := map[string]solvency.Cohort{
		"pure-endowment": cohort(valuation.PureEndowment{Age: 40, Term: 20}, best, 0.8, sums),
		"term":           cohort(valuation.TermInsurance{Age: 40, Term: 20}, best, 1.2, sums),
		"endowment":      cohort(valuation.Endowment{Age: 40, Term: 20}, best, 1.2, sums),
	}
	require.Len(t, reference.Cases, 9)
	for _, want := range reference.Cases {
		t.Run(fmt.Sprint(want.Contract, want.Year), func(t *testing.T) {
			c := cohorts[want.Contract]
			y := testenv.Must(c.Year(want.Year))
			got := []float64{y.Q, y.Premium, y.SumsInForce}
			assert.InEpsilonSlice(t, []float64{want.Q, want.Premium, want.InForce}, got, 1e-6)
			assert.InDelta(t, want.Reserve, y.Reserve, 1e-6*math.Abs(want.Reserve))
			assert.InDelta(t, want.BestEstimate, y.BestEstimate, 1e-6*math.Abs(want.BestEstimate))
			want.LocalGAAP.check(t, testenv.Must(c.LocalGAAP(want.Year)), want.InForce)
			want.Idiosyncratic.check(t, testenv.Must(c.Idiosyncratic(want.Year)), want.InForce)
			standard := testenv.Must(c.StandardFormula(t.Context(), want.Year, solvency.Shocks{}))
			assert.InDelta(t, want.StandardFormula.Mortality, standard.Mortality, 1e-6*want.StandardFormula.Mortality)
			assert.InDelta(t, want.StandardFormula.Longevity, standard.Longevity, 1e-6*want.StandardFormula.Longevity)

			if testing.Short() {
				return
			}
			runOffView := solvency.Trend{Model: boot, FirstYear: 2019, View: solvency.RunOffView}
			trend := testenv.Must(c.Trend(t.Context(), want.Year, runOffView, simulate.Options{Scenarios: 5000}))
			assert.InDelta(t, want.Trend.SD, trend.SD().Value/(y.SumsInForce*(1-y.Q)), 0.03*want.Trend.SD)
			if printed, ok := thesisTrendSD[fmt.Sprint(want.Contract, want.Year)]; ok {
				deferred := solvency.Trend{Model: boot, FirstYear: 2019, View: solvency.DeferredRunOffView}
				sample := testenv.Must(c.Trend(t.Context(), want.Year, deferred, simulate.Options{Scenarios: 2000}))
				sd := sample.SD().Scale(1 / (y.SumsInForce * (1 - y.Q)))
				assert.InDelta(t, printed, sd.Value, 0.00005+4*sd.StdErr, "the thesis rounds to 0.01%")
			}
			assert.InDelta(t, want.Trend.SCR, testenv.Must(solvency.SCR(trend, 0.995)).Value, 0.08*want.Trend.SCR)
		})
	}
}

func TestOnePolicy(t *testing.T) {
	for q, want := range map[float64]float64{0: 0, 0.004: -0.4, 0.005: 99.5, 0.5: 50, 0.999: 0.1} {
		model := testenv.Must(mortality.NewTable(60, []float64{q}))
		c := cohort(valuation.TermInsurance{Age: 60, Term: 1}, model, 1, []float64{100})
		scr := testenv.Must(testenv.Must(c.Idiosyncratic(1)).SCR(0.995))
		assert.InDeltaSlice(t, []float64{want, want, want}, []float64{scr.Value, scr.Low, scr.High}, 1e-9, q)
	}
}

func TestBadCohortsNameTheCause(t *testing.T) {
	term := valuation.TermInsurance{Age: 40, Term: 20}
	good := cohort(term, table, 1.2, []float64{1})
	unpriced := good
	unpriced.Pricing.Curve = nil
	for _, c := range []struct {
		solvency.Cohort
		year int
		kind error
		word string
	}{
		{cohort(term, table, 1.2, nil), 1, halley.ErrInvalid, "Sums: is empty"},
		{cohort(term, table, 1.2, []float64{1, -5}), 1, halley.ErrInvalid, "Sums[1]: is -5"},
		{cohort(term, table, 1.2, []float64{math.NaN()}), 1, halley.ErrInvalid, "Sums[0]: is NaN"},
		{cohort(term, table, 1.2, []float64{1e308, 1e308}), 1, halley.ErrInvalid, "total"},
		{cohort(nil, table, 1.2, []float64{1}), 1, halley.ErrInvalid, "Contract"},
		{cohort(valuation.TermInsurance{Age: 140, Term: 1}, table, 1.2, []float64{1}), 1, halley.ErrOutOfRange, "age 140"},
		{unpriced, 1, halley.ErrInvalid, "Pricing"},
		{good, 21, halley.ErrOutOfRange, "past the term"},
		{good, 0, halley.ErrInvalid, "first year is 1"},
	} {
		trend := solvency.Trend{Model: fixedFuture{improving(0), improving(0)}, FirstYear: 2020, View: solvency.RunOffView}
		for _, err := range []error{
			testenv.Err(c.Year(c.year)), testenv.Err(c.LocalGAAP(c.year)), testenv.Err(c.Idiosyncratic(c.year)),
			testenv.Err(c.StandardFormula(t.Context(), c.year, solvency.Shocks{})),
			testenv.Err(c.Trend(t.Context(), c.year, trend, simulate.Options{})),
		} {
			testenv.Refused(t, err, c.kind, c.word)
		}
	}
	profit := testenv.Must(good.Idiosyncratic(1))
	testenv.Refused(t, testenv.Err(profit.SCR(99.5)), halley.ErrInvalid, "0.995")
	testenv.Refused(t, testenv.Err(profit.SCR(1-1e-12)), halley.ErrOutOfRange, "resolves")
}
