package solvency_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

var views = []solvency.View{solvency.RunOffView, solvency.OneYearView, solvency.DeferredRunOffView}

// annuities returns 1,000 annuities of 10,000 at 2%, on a model's cohort table.
func annuities(model mortality.Stochastic, firstYear, age, term int) solvency.Cohort {
	best := testenv.Must(model.Forecast().Cohort(firstYear - age))
	contract := valuation.Annuity{Age: float64(age), Term: float64(term)}
	basis := valuation.Basis{Mortality: best, Curve: rates.Flat(0.02)}
	return paidUp(contract, 0, basis, slices.Repeat([]float64{10_000}, 1000)...)
}

// syntheticPensioners returns deaths at the ages 62 to 71. They are few, since the one-year view refits a model to
// them in every scenario.
func syntheticPensioners(opts published.SyntheticOptions) *mortality.Data {
	data := testenv.Must(published.SyntheticItaly(opts))
	return testenv.Must(data.Subset(fixture.Span(62, 71), fixture.Span(2003, 2018)))
}

func trendProfit(t *testing.T, book solvency.Portfolio, trend solvency.Trend, scenarios int) *simulate.Sample {
	return testenv.Must(book.Trend(t.Context(), 1, trend, simulate.Options{Scenarios: scenarios}))
}

func trendSCR(t *testing.T, book solvency.Portfolio, trend solvency.Trend, scenarios int) float64 {
	return testenv.Must(solvency.SCR(trendProfit(t, book, trend, scenarios), 0.995)).Value
}

func TestTheMeanOfARevisionIsZero(t *testing.T) {
	t.Parallel()
	data := syntheticPensioners(published.SyntheticOptions{})
	for _, kind := range fixture.Kinds() {
		t.Run(kind.Name, func(t *testing.T) {
			t.Parallel()
			model := kind.Fit(data)
			for _, firstYear := range []int{2019, 2026} {
				book := solvency.Portfolio{annuities(model, firstYear, 63, 9)}
				for _, view := range views {
					trend := solvency.Trend{Model: model, FirstYear: firstYear, View: view}
					mean := trendProfit(t, book, trend, 300).Mean()
					assert.InDelta(t, 0, mean.Value, 4*mean.StdErr, "from %d in view %d", firstYear, view)
				}
			}
		})
	}
}

// Each kind of model is set beside its like and beside Lee-Carter, on other deaths.
func TestPopulationsThatMoveTogetherNeedNearlyTheSumOfTheirCapitals(t *testing.T) {
	t.Parallel()
	// sds returns the standard deviation in each view, for a cohort of annuities on each model.
	sds := func(t *testing.T, models ...mortality.Stochastic) (byView []float64) {
		trend := solvency.Trend{Models: map[string]mortality.Stochastic{}, FirstYear: 2019}
		var book solvency.Portfolio
		for i, model := range models {
			cohort := annuities(model, 2019, 67, 5)
			cohort.Population = fmt.Sprint(i)
			trend.Models[cohort.Population] = model
			book = append(book, cohort)
		}
		for _, view := range views {
			trend.View = view
			byView = append(byView, trendProfit(t, book, trend, 100).SD().Value)
		}
		return byView
	}
	// Poisson noise is each population's own, so they are large enough for it to be a small part of the risk.
	first := syntheticPensioners(published.SyntheticOptions{Births: 7e6})
	second := syntheticPensioners(published.SyntheticOptions{Births: 7e6, Seed: 1})
	leeCarter := testenv.Must(mortality.FitLeeCarter(second, mortality.LeeCarterOptions{}))
	leeCarterAlone := sds(t, leeCarter)
	for _, kind := range fixture.Kinds() {
		t.Run(kind.Name, func(t *testing.T) {
			t.Parallel()
			model, like := kind.Fit(first), kind.Fit(second)
			alone := sds(t, model)
			for _, other := range []struct {
				model mortality.Stochastic
				alone []float64
			}{{like, sds(t, like)}, {leeCarter, leeCarterAlone}} {
				both := sds(t, model, other.model)
				for i, view := range views {
					assert.Greater(t, both[i], 0.93*(alone[i]+other.alone[i]), "view %d", view)
				}
			}
		})
	}
}

func italianPopulation(t *testing.T, sex string, ages, years [2]int) *mortality.Data {
	if testing.Short() {
		t.Skip("it takes thousands of scenarios")
	}
	return fixture.Population{Country: "ITA", Sex: sex, Ages: ages, Years: years}.Load(t)
}

// The expected values of this test and the next are from a separate simulation by brute force.
func TestItalianMenAndWomenMoveTogetherUnderM7(t *testing.T) {
	trend := solvency.Trend{Models: map[string]mortality.Stochastic{}, FirstYear: 2019, View: solvency.RunOffView}
	var book solvency.Portfolio
	for i, sex := range []string{"male", "female"} {
		data := italianPopulation(t, sex, [2]int{60, 95}, [2]int{1990, 2018})
		trend.Models[sex] = testenv.Must(gapc.Fit(gapc.M7(), data, gapc.Options{}))
		book = append(book, annuities(trend.Models[sex], 2019, 65, 25))
		book[i].Population = sex
	}
	got := []float64{
		trendSCR(t, book[:1], trend, 100_000),
		trendSCR(t, book[1:], trend, 100_000),
		trendSCR(t, book, trend, 100_000),
	}
	assert.InEpsilonSlice(t, []float64{5.70e6, 6.98e6, 12.2e6}, got, 0.05)
}

func TestItalianCohortModelsHaveNoBuiltInGain(t *testing.T) {
	data := italianPopulation(t, "male", [2]int{55, 89}, [2]int{1975, 2018})
	for _, c := range []struct {
		spec            gapc.Spec
		clip, firstYear int
		scr             float64
	}{{gapc.M7(), 0, 2026, 1.78e6}, {gapc.Plat(), 0, 2026, 0}, {gapc.APC(), 3, 2019, 0}} {
		model := testenv.Must(gapc.Fit(c.spec, data, gapc.Options{Clip: c.clip}))
		trend := solvency.Trend{Model: model, FirstYear: c.firstYear, View: solvency.OneYearView}
		profit := trendProfit(t, solvency.Portfolio{annuities(model, c.firstYear, 58, 32)}, trend, 2000)
		assert.InDelta(t, 0, profit.Mean().Value, 4*profit.Mean().StdErr, c.spec.Name)
		if scr := testenv.Must(solvency.SCR(profit, 0.995)); c.scr > 0 {
			assert.InDelta(t, c.scr, scr.Value, scr.High-scr.Low)
		}
	}
}

// Deferring the noise takes the first year's shock out of the sum that the payment depends on.
func TestTheDeferredViewLeavesOutTheShockOfTheYear(t *testing.T) {
	model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(40, 70), mortality.LeeCarterOptions{}))
	best := valuation.Basis{Mortality: testenv.Must(model.Forecast().Cohort(1979)), Curve: rates.Flat(0)}
	for term, want := range map[float64]float64{1: 0, 2: math.Sqrt(0.5)} {
		book := solvency.Portfolio{paidUp(valuation.PureEndowment{Age: 40, Term: term}, 0, best, 1)}
		sd := func(view solvency.View) float64 {
			return trendProfit(t, book, solvency.Trend{Model: model, FirstYear: 2019, View: view}, 10_000).SD().Value
		}
		assert.InDelta(t, want*sd(solvency.RunOffView), sd(solvency.DeferredRunOffView), 0.03*sd(solvency.RunOffView))
	}
}

func TestTrendEqualsARevaluation(t *testing.T) {
	model := fixedFuture{improving(0.01), improving(0.02)}
	contract := valuation.Annuity{Age: 60, Term: 30, PerYear: 12}
	c := cohort(contract, testenv.Must(model.central.Cohort(1960)), 0.8, []float64{1000})
	source := solvency.Trend{Model: model, FirstYear: 2020, View: solvency.RunOffView}
	sample := testenv.Must(c.Trend(t.Context(), 3, source, simulate.Options{Scenarios: 1}))

	policy, y := valuation.Policy{Contract: c.Contract, Amount: 1}, testenv.Must(c.Year(3))
	changed := valuation.Basis{Mortality: testenv.Must(model.future.Cohort(1960)), Curve: rates.Flat(0.01)}
	revalued := testenv.Must(changed.Reserve(policy, 3))
	assert.InEpsilon(t, -y.SumsInForce*(1-y.Q)*(revalued-y.BestEstimate), sample.Mean().Value, 1e-10)

	for word, trend := range map[string]solvency.Trend{
		"Trend.Model": {},
		"Revise":      {Model: model, FirstYear: 2020, View: solvency.OneYearView},
	} {
		testenv.Refused(t, testenv.Err(c.Trend(t.Context(), 1, trend, simulate.Options{})), halley.ErrInvalid, word)
	}
	for word, trend := range map[string]solvency.Trend{
		"Trend.FirstYear": {Model: model},
		"in 2201":         {Model: model, FirstYear: 2190, View: solvency.RunOffView},
	} {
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
		trend := solvency.Trend{Model: model, FirstYear: 2019, View: view}
		sd := testenv.Must(c.Trend(t.Context(), 1, trend, simulate.Options{Scenarios: 3000})).SD()
		assert.InDelta(t, want, sd.Value, 4*sd.StdErr)
	}
	assert.Less(t, oneYear, runOff/2)
}
