package solvency_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

var table = testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(0, 125)))

func cohort(c valuation.Contract, best mortality.Model, loading float64, sums []float64) solvency.Cohort {
	return solvency.Cohort{
		Contract: c, Sums: sums,
		Pricing:      valuation.Basis{Mortality: mortality.Scale(best, loading), Curve: rates.Flat(0.01)},
		BestEstimate: valuation.Basis{Mortality: best, Curve: rates.Flat(0.01)},
	}
}

func logNormalSums(n int) []float64 {
	r, sums := simulate.NewRand(5, n), make([]float64, n)
	for i := range sums {
		sums[i] = 50_000 * math.Exp(1.2*r.Normal())
	}
	return sums
}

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
var thesisTrendSD = map[string]float64{"pure-endowment1": 0.0025, "pure-endowment10": 0.0014, "term1": 0.0034, "term10": 0.0017}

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
			assert.InEpsilonSlice(t, []float64{want.Q, want.Premium, want.InForce}, []float64{y.Q, y.Premium, y.SumsInForce}, 1e-6)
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
			trend := testenv.Must(c.Trend(t.Context(), want.Year, solvency.Trend{Model: boot, FirstYear: 2019, View: solvency.RunOffView}, simulate.Options{Scenarios: 5000}))
			assert.InDelta(t, want.Trend.SD, trend.SD().Value/(y.SumsInForce*(1-y.Q)), 0.03*want.Trend.SD)
			if printed, ok := thesisTrendSD[fmt.Sprint(want.Contract, want.Year)]; ok {
				deferred := solvency.Trend{Model: boot, FirstYear: 2019, View: solvency.DeferredRunOffView}
				sd := testenv.Must(c.Trend(t.Context(), want.Year, deferred, simulate.Options{Scenarios: 2000})).SD().Scale(1 / (y.SumsInForce * (1 - y.Q)))
				assert.InDelta(t, printed, sd.Value, 0.00005+4*sd.StdErr, "the thesis rounds to 0.01%")
			}
			assert.InDelta(t, want.Trend.SCR, testenv.Must(solvency.SCR(trend, 0.995)).Value, 0.08*want.Trend.SCR)
		})
	}
}

func TestSimulationAgreesWithTheExactProfit(t *testing.T) {
	c := cohort(valuation.TermInsurance{Age: 55, Term: 20}, table, 1.2, logNormalSums(3000))
	for _, profit := range []*solvency.Profit{testenv.Must(c.LocalGAAP(10)), testenv.Must(c.Idiosyncratic(1))} {
		sample := testenv.Must(profit.Sample(t.Context(), simulate.Options{Scenarios: 200_000}))
		for want, got := range map[float64]simulate.Estimate{
			profit.Mean(): sample.Mean(), profit.SD(): sample.SD(), profit.Skewness(): sample.Skewness(),
			testenv.Must(profit.SCR(0.995)).Value: testenv.Must(solvency.SCR(sample, 0.995)),
			1 - profit.CDF(profit.Mean()):         testenv.Must(sample.ShareAbove(profit.Mean())),
		} {
			assert.InDelta(t, want, got.Value, 4*got.StdErr)
		}
	}
}

func TestOnePolicy(t *testing.T) {
	for q, want := range map[float64]float64{0: 0, 0.004: -0.4, 0.005: 99.5, 0.5: 50, 0.999: 0.1} {
		c := cohort(valuation.TermInsurance{Age: 60, Term: 1}, testenv.Must(mortality.NewTable(60, []float64{q})), 1, []float64{100})
		scr := testenv.Must(testenv.Must(c.Idiosyncratic(1)).SCR(0.995))
		assert.InDeltaSlice(t, []float64{want, want, want}, []float64{scr.Value, scr.Low, scr.High}, 1e-9, q)
	}
}

func TestShocksEqualARevaluation(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		closed := testenv.Must(fixture.DrawTable(t).WithFractional(mortality.UniformDeaths))
		best := valuation.Basis{Mortality: closed, Curve: fixture.DrawCurve(t)}
		contract := fixture.DrawContract(t, float64(closed.Span().First), fixture.DrawFrequency(t))
		c := solvency.Cohort{Contract: contract, Sums: []float64{300, 700}, Pricing: best, BestEstimate: best}
		policy := testenv.Must(best.Price(contract, 1000, valuation.Plan{}))
		rise := func(factor float64) float64 {
			return max(testenv.Must(valuation.Basis{Mortality: mortality.Scale(best.Mortality, factor), Curve: best.Curve}.Reserve(policy, 0)), 0)
		}
		got := testenv.Must(c.StandardFormula(t.Context(), 1, solvency.Shocks{}))
		assert.InDelta(t, rise(1.15), got.Mortality, 1e-5)
		assert.InDelta(t, rise(0.8), got.Longevity, 1e-5)
	})
}

// fixedFuture is a user's stochastic model with one outcome.
type fixedFuture struct{ central, future *mortality.Surface }

func (f fixedFuture) Forecast() *mortality.Surface { return f.central }
func (f fixedFuture) Simulate(*simulate.Rand, mortality.Span) (*mortality.Surface, error) {
	return f.future, nil
}

func improving(rate float64) *mortality.Surface {
	return testenv.Must(mortality.NewSurface(fixture.Span(0, 100), fixture.Span(2000, 2200), func(age, year int) float64 {
		return table.Q(age) * math.Pow(1-rate, float64(year-2000))
	}))
}

func TestTrendEqualsARevaluation(t *testing.T) {
	model := fixedFuture{improving(0.01), improving(0.02)}
	c := cohort(valuation.Annuity{Age: 60, Term: 30, PerYear: 12}, testenv.Must(model.central.Cohort(1960)), 0.8, []float64{1000})
	sample := testenv.Must(c.Trend(t.Context(), 3, solvency.Trend{Model: model, FirstYear: 2020, View: solvency.RunOffView}, simulate.Options{Scenarios: 1}))

	policy, y := valuation.Policy{Contract: c.Contract, Amount: 1}, testenv.Must(c.Year(3))
	revalued := testenv.Must(valuation.Basis{Mortality: testenv.Must(model.future.Cohort(1960)), Curve: rates.Flat(0.01)}.Reserve(policy, 3))
	assert.InEpsilon(t, -y.SumsInForce*(1-y.Q)*(revalued-y.BestEstimate), sample.Mean().Value, 1e-10)

	for word, trend := range map[string]solvency.Trend{"Trend.Model": {}, "Revise": {Model: model, FirstYear: 2020, View: solvency.OneYearView}} {
		testenv.Refused(t, testenv.Err(c.Trend(t.Context(), 1, trend, simulate.Options{})), halley.ErrInvalid, word)
	}
	for word, trend := range map[string]solvency.Trend{"Trend.FirstYear": {Model: model}, "in 2201": {Model: model, FirstYear: 2190, View: solvency.RunOffView}} {
		testenv.Refused(t, testenv.Err(c.Trend(t.Context(), 1, trend, simulate.Options{})), halley.ErrOutOfRange, word)
	}
}

// For a payment n years on, a year's news moves the sum of the index by about
// n shocks, where the whole future moves it by the root of n³/3.
func TestOneYearViewIsNarrowerThanRunOff(t *testing.T) {
	model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(40, 70), mortality.LeeCarterOptions{}))
	c := cohort(valuation.PureEndowment{Age: 40, Term: 20}, testenv.Must(model.Forecast().Cohort(1979)), 0.8, []float64{1})
	c.Plan.Single = true
	// The first-order effect on the reserve of a shock to the index in each year.
	p, effects, oneYear := model.Parameters(), make([]float64, 20), 0.0
	for ahead := 1; ahead < 20; ahead++ {
		effect := model.Rate(40+ahead, 2019+ahead) * p.B[ahead] * model.Process().Sigma * testenv.Must(c.Year(1)).BestEstimate
		oneYear += effect * (1 + float64(ahead)/72)
		for shock := 0; shock <= ahead; shock++ {
			effects[shock] += effect
		}
	}
	runOff := 0.0
	for _, effect := range effects {
		runOff = math.Hypot(runOff, effect)
	}
	for view, want := range map[solvency.View]float64{solvency.RunOffView: runOff, solvency.OneYearView: oneYear} {
		sd := testenv.Must(c.Trend(t.Context(), 1, solvency.Trend{Model: model, FirstYear: 2019, View: view}, simulate.Options{Scenarios: 3000})).SD()
		assert.InDelta(t, want, sd.Value, 4*sd.StdErr)
	}
	assert.Less(t, oneYear, runOff/2)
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
			testenv.Err(c.StandardFormula(t.Context(), c.year, solvency.Shocks{})), testenv.Err(c.Trend(t.Context(), c.year, trend, simulate.Options{})),
		} {
			testenv.Refused(t, err, c.kind, c.word)
		}
	}
	profit := testenv.Must(good.Idiosyncratic(1))
	testenv.Refused(t, testenv.Err(profit.SCR(99.5)), halley.ErrInvalid, "0.995")
	testenv.Refused(t, testenv.Err(profit.SCR(1-1e-12)), halley.ErrOutOfRange, "resolves")
}
