package solvency_test

import (
	"context"
	"math"
	"sync"
	"testing"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

var table = testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(0, 125)))

var best = valuation.Basis{
	Mortality: table,
	Curve:     testenv.Must(rates.NewSpot([]float64{1, 10}, []float64{0.01, 0.03}, rates.SpotOptions{})),
}

var (
	free    = valuation.Basis{Mortality: fixture.Makeham, Curve: rates.Flat(0)}
	earning = valuation.Basis{Mortality: fixture.Makeham, Curve: rates.Flat(0.03)}
	still   = solvency.Trend{Model: fixedFuture{improving(0), improving(0)}, FirstYear: 2020, View: solvency.RunOffView}
)

func cohort(c valuation.Contract, best mortality.Model, loading float64, sums []float64) solvency.Cohort {
	return solvency.Cohort{
		Contract: c, Sums: sums,
		Pricing:      valuation.Basis{Mortality: mortality.Scale(best, loading), Curve: rates.Flat(0.01)},
		BestEstimate: valuation.Basis{Mortality: best, Curve: rates.Flat(0.01)},
	}
}

func cohortOn(model mortality.Model, contract valuation.Contract, elapsed float64, sums ...float64) solvency.Cohort {
	return solvency.Cohort{
		Contract: contract, Elapsed: elapsed, Sums: sums,
		Pricing:      valuation.Basis{Mortality: mortality.Scale(model, 1.1), Curve: rates.Flat(0.01)},
		BestEstimate: valuation.Basis{Mortality: model, Curve: rates.Flat(0.03)},
	}
}

func paidUp(c valuation.Contract, elapsed float64, basis valuation.Basis, sums ...float64) solvency.Cohort {
	return solvency.Cohort{Contract: c, Elapsed: elapsed, PaidUp: true, Sums: sums, Pricing: basis, BestEstimate: basis}
}

func newBook(tb testing.TB, opts solvency.PortfolioOptions, policies ...valuation.Policy) solvency.Portfolio {
	tb.Helper()
	return testenv.Must(solvency.NewPortfolio(tb.Context(), valuation.Stream(policies...), opts))
}

func logNormalSums(n int) []float64 {
	r, sums := simulate.NewRand(5, n), make([]float64, n)
	for i := range sums {
		sums[i] = 50_000 * math.Exp(1.2*r.Normal())
	}
	return sums
}

// dozen holds policies of both signs, some alike but for their rate of premium.
func dozen() (policies []valuation.Policy) {
	contracts := []valuation.Contract{
		valuation.TermInsurance{Age: 85, Term: 10},
		valuation.Annuity{Age: 90, Term: valuation.ForLife, Timing: valuation.Arrears},
		valuation.Endowment{Age: 80, Term: 12}, valuation.PureEndowment{Age: 88, Term: 5},
	}
	for i, sum := range logNormalSums(12) {
		premium := sum * float64(i/4) * 0.2
		policies = append(policies, valuation.Policy{Contract: contracts[i%4], Amount: sum, Premium: premium, Elapsed: 2})
	}
	return policies
}

func grouped(policies []valuation.Policy) solvency.Portfolio {
	opts := solvency.PortfolioOptions{BestEstimate: best}
	return testenv.Must(solvency.NewPortfolio(context.Background(), valuation.Stream(policies...), opts))
}

// datedBook returns policies of five products, no two alike, with smokers on a heavier table.
func datedBook(tb testing.TB, count int, annuities float64) solvency.Portfolio {
	r, policies := simulate.NewRand(9, count), make([]valuation.Policy, count)
	for i := range policies {
		age, amount := 25+35*r.Uniform(), 50_000*math.Exp(0.8*r.Normal())
		p := valuation.Policy{Amount: amount, Elapsed: 14 * r.Uniform(), Plan: valuation.Plan{PerYear: 12}}
		switch u := r.Uniform(); {
		case u < annuities:
			p = valuation.Policy{Amount: amount / 8, Elapsed: p.Elapsed, Product: "annuity"}
			p.Contract = valuation.Annuity{Age: age + 30, Term: valuation.ForLife, PerYear: 12}
		case i%2 == 0:
			p.Product, p.Premium = "term", amount/250
			p.Contract = valuation.TermInsurance{Age: age, Term: float64(15 + i%16), PerYear: 12}
		default:
			p.Product, p.Premium, p.Contract = "endowment", amount/22, valuation.Endowment{Age: age, Term: 20, PerYear: 12}
		}
		if i%7 == 0 {
			p.Count = 3.5
		}
		p.Population = []string{"", "", "smoker"}[i%3]
		policies[i] = p
	}
	smokers := testenv.Must(mortality.Tabulate(mortality.Scale(table, 1.8), table.Span()))
	return newBook(tb, solvency.PortfolioOptions{
		BestEstimate: valuation.Basis{Curve: rates.Flat(0.02)},
		MortalityOf:  valuation.TablesByPopulation(map[string]mortality.Model{"": table, "smoker": smokers}),
		Assumptions:  &valuation.Assumptions{Lapses: valuation.Lapses{ByYear: []float64{0.1, 0.05}}},
		GroupOf:      func(p valuation.Policy) string { return p.Product },
	}, policies...)
}

func improving(rate float64) *mortality.Surface {
	return testenv.Must(mortality.NewSurface(fixture.Span(0, 100), fixture.Span(2000, 2200), func(age, year int) float64 {
		return table.Q(age) * math.Pow(1-rate, float64(year-2000))
	}))
}

// fixedFuture is a user's stochastic model with one outcome.
type fixedFuture struct{ central, future *mortality.Surface }

func (f fixedFuture) Forecast() *mortality.Surface { return f.central }

func (f fixedFuture) Simulate(*simulate.Rand, mortality.Span) (*mortality.Surface, error) {
	return f.future, nil
}

// uneven is a future that moves each age differently, as a cohort model can.
var uneven = fixedFuture{
	central: improving(0),
	future:  testenv.Must(mortality.NewSurface(fixture.Span(0, 100), fixture.Span(2000, 2200), unevenQ)),
}

func unevenQ(age, year int) float64 {
	return table.Q(age) * (0.8 + 0.1*math.Sin(float64(year-age)))
}

func uncertainTrend(view solvency.View) solvency.Trend {
	return solvency.Trend{Model: uncertainModel(), FirstYear: 2019, View: view}
}

// uncertainModel is fitted once, for all the tests that use it.
var uncertainModel = sync.OnceValue(func() *mortality.LeeCarter {
	opts := mortality.LeeCarterOptions{UncertainDrift: true}
	return testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(20, 100), opts))
})
