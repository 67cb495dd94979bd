package solvency_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestAReportHasTheFiguresOfTheSeparateMethods(t *testing.T) {
	continuous := valuation.Policy{
		Contract: valuation.Annuity{Age: 70.3, Term: 9, PerYear: valuation.Continuous}, Amount: 1e4,
	}
	maturing := valuation.Policy{Contract: valuation.Endowment{Age: 40, Term: 10}, Amount: 1e5, Elapsed: 10}
	basis := valuation.Basis{Mortality: table, Curve: rates.Flat(0.02)}
	books := map[string]solvency.Portfolio{
		"gathered": datedBook(t, 700, 0.3), "one by one": datedBook(t, 40, 0.3),
		"continuous and maturing": newBook(t, solvency.PortfolioOptions{BestEstimate: basis}, continuous, maturing),
		"premiums that differ": {{
			Contract: valuation.TermInsurance{Age: 50, Term: 10},
			Sums:     []float64{1e5, 3e5}, Premiums: []float64{900, 1500}, BestEstimate: basis,
		}},
	}
	trend, opts := uncertainTrend(solvency.OneYearView), simulate.Options{Scenarios: 20, First: 5, Seed: 3}
	for name, book := range books {
		got := testenv.Must(book.Report(t.Context(), solvency.ReportOptions{
			Regime: solvency.EURegime(), Trend: &trend, Simulation: opts, TrendAlone: true,
		}))
		provisions := testenv.Must(book.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
		assert.InEpsilon(t, provisions.Total, got.Provisions.Total, 1e-9, name)
		assert.InEpsilonSlice(t, provisions.SCR, got.Provisions.SCR, 1e-6, name)
		interest := testenv.Must(book.Interest(t.Context(), solvency.InterestRules{}, nil))
		wantInterest := []float64{interest.Up, interest.Down}
		assert.InEpsilonSlice(t, wantInterest, []float64{got.Interest.Up, got.Interest.Down}, 1e-9, name)
		assert.Equal(t, testenv.Must(book.Idiosyncratic(1)).Moments(), got.Idiosyncratic.Moments(), name)
		assert.Equal(t, testenv.Must(book.Total(t.Context(), 1, trend, opts)).Values(), got.Total.Values(), name)
		alone := testenv.Must(book.Trend(t.Context(), 1, trend, opts))
		assert.InEpsilonSlice(t, alone.Values(), got.Trend.Values(), 1e-6, name)
	}
}
