package solvency_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat"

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
	return paidUp(contract, 0, valuation.Basis{Mortality: best, Curve: rates.Flat(0.02)}, slices.Repeat([]float64{10_000}, 1000)...)
}

func syntheticPensioners(seed uint64) *mortality.Data {
	data := testenv.Must(published.SyntheticItaly(published.SyntheticOptions{Seed: seed}))
	return testenv.Must(data.Subset(fixture.Span(62, 77), fixture.Span(1995, 2018)))
}

func trendProfit(t *testing.T, book solvency.Portfolio, trend solvency.Trend, scenarios int) *simulate.Sample {
	return testenv.Must(book.Trend(t.Context(), 1, trend, simulate.Options{Scenarios: scenarios}))
}

func trendSCR(t *testing.T, book solvency.Portfolio, trend solvency.Trend, scenarios int) float64 {
	return testenv.Must(solvency.SCR(trendProfit(t, book, trend, scenarios), 0.995)).Value
}

func TestTheMeanOfARevisionIsZero(t *testing.T) {
	data := syntheticPensioners(0)
	for _, kind := range fixture.Kinds() {
		t.Run(kind.Name, func(t *testing.T) {
			model := kind.Fit(data)
			for _, firstYear := range []int{2019, 2026} {
				for _, view := range views {
					trend := solvency.Trend{Model: model, FirstYear: firstYear, View: view}
					mean := trendProfit(t, solvency.Portfolio{annuities(model, firstYear, 63, 15)}, trend, 300).Mean()
					assert.InDelta(t, 0, mean.Value, 4*mean.StdErr, "from %d in view %d", firstYear, view)
				}
			}
		})
	}
}

// Each kind of model is set beside its like and beside Lee-Carter, on other deaths.
func TestPopulationsThatMoveTogetherNeedNearlyTheSumOfTheirCapitals(t *testing.T) {
	first, second := syntheticPensioners(0), syntheticPensioners(1)
	leeCarter := testenv.Must(mortality.FitLeeCarter(second, mortality.LeeCarterOptions{}))
	for _, kind := range fixture.Kinds() {
		t.Run(kind.Name, func(t *testing.T) {
			model := kind.Fit(first)
			for _, other := range []mortality.Stochastic{kind.Fit(second), leeCarter} {
				book := solvency.Portfolio{annuities(model, 2019, 67, 11), annuities(other, 2019, 67, 11)}
				book[1].Population = "other"
				for _, view := range views {
					trend := solvency.Trend{Models: map[string]mortality.Stochastic{"": model, "other": other}, FirstYear: 2019, View: view}
					a, b := trendProfit(t, book[:1], trend, 100).Values(), trendProfit(t, book[1:], trend, 100).Values()
					both := trendProfit(t, book, trend, 100).SD().Value
					assert.Greater(t, both, 0.93*(stat.StdDev(a, nil)+stat.StdDev(b, nil)), "view %d", view)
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
	got := []float64{trendSCR(t, book[:1], trend, 100_000), trendSCR(t, book[1:], trend, 100_000), trendSCR(t, book, trend, 100_000)}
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
