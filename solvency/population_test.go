package solvency_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// couples returns like annuities on two populations, one with half the other's mortality.
func couples(t *testing.T) solvency.Portfolio {
	policy := func(population string) valuation.Policy {
		return valuation.Policy{Contract: valuation.Annuity{Age: 65, Term: 15}, Amount: 1, Elapsed: 2, Population: population}
	}
	policies := valuation.Stream(policy("female"), policy("male"), policy("female"))
	return testenv.Must(solvency.NewPortfolio(t.Context(), policies, solvency.PortfolioOptions{
		BestEstimate: valuation.Basis{Curve: best.Curve},
		Mortality: func(population string, age float64) (mortality.Model, error) {
			assert.Equal(t, 67.0, age)
			return mortality.Scale(table, map[string]float64{"female": 0.5, "male": 1}[population]), nil
		},
	}))
}

func TestEachPopulationGetsItsOwnTable(t *testing.T) {
	book := couples(t)
	require.Len(t, book, 2)
	assert.Equal(t, []float64{1, 1}, book[0].Sums)
	assert.Equal(t, mortality.Scale(table, 0.5), book[0].BestEstimate.Mortality)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	assert.Equal(t, context.Canceled, testenv.Err(book.Provisions(cancelled, solvency.EURegime(), solvency.Shocks{})))
}

func TestPopulationsHaveTheStatedCorrelation(t *testing.T) {
	t.Parallel()
	book, models := couples(t), map[string]mortality.Stochastic{}
	for seed, population := range []string{"female", "male"} {
		data := syntheticPensioners(published.SyntheticOptions{Seed: uint64(seed)})
		model := testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{}))
		models[population] = testenv.Must(model.Bootstrap(mortality.BootstrapOptions{}))
	}
	for _, view := range []solvency.View{solvency.RunOffView, solvency.OneYearView} {
		for _, independence := range []float64{0, 0.4, 1} {
			sd := func(p solvency.Portfolio) float64 {
				trend := solvency.Trend{Models: models, Independence: independence, FirstYear: 2019, View: view}
				return testenv.Must(p.Trend(t.Context(), 1, trend, simulate.Options{Scenarios: 2000})).SD().Value
			}
			first, second, both := sd(book[:1]), sd(book[1:]), sd(book)
			correlation := (both*both - first*first - second*second) / (2 * first * second)
			assert.InDelta(t, 1-independence, correlation, 4/math.Sqrt(2000), "view %d", view)
		}
	}
	trend := solvency.Trend{Models: models, FirstYear: 2019}
	testenv.Refused(t, testenv.Err(book.Total(t.Context(), 1, trend, simulate.Options{})), halley.ErrInvalid, "Trend.View")
	few := simulate.Options{Scenarios: 10}
	assert.NoError(t, testenv.Err(book.RunOff(t.Context(), solvency.RunOff{Deaths: trend}, few)))
	book[1].Population = "Male"
	err := testenv.Err(book.RunOff(t.Context(), solvency.RunOff{Deaths: trend}, simulate.Options{}))
	testenv.Refused(t, err, halley.ErrInvalid, `"Male"`)
}

func TestPopulationsWithDifferentTermsStayInStep(t *testing.T) {
	data := testenv.Must(published.SyntheticItaly(published.SyntheticOptions{}))
	data = testenv.Must(data.Subset(fixture.Span(55, 80), fixture.Span(1980, 2018)))
	model := testenv.Must(gapc.Fit(gapc.M6(), data, gapc.Options{Clip: 3}))
	book := solvency.Portfolio{
		paidUp(valuation.TermInsurance{Age: 55, Term: 10}, 0, earning, 1),
		paidUp(valuation.Annuity{Age: 55, Term: 11}, 0, earning, 0.1),
	}
	models := map[string]mortality.Stochastic{"": model, "other": model}
	trend := solvency.Trend{Models: models, FirstYear: 2019, View: solvency.RunOffView}
	together := testenv.Must(book.Trend(t.Context(), 1, trend, simulate.Options{Scenarios: 20}))
	book[1].Population = "other"
	apart := testenv.Must(book.Trend(t.Context(), 1, trend, simulate.Options{Scenarios: 20}))
	assert.Equal(t, together.Values(), apart.Values())
}
