package solvency_test

import (
	"context"
	"fmt"
	"slices"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// pensioners returns 1,000 annuities in payment, to people aged 65 in 2019.
func pensioners() solvency.Cohort {
	table, _ := published.ItalyCohort(1954)
	return solvency.Cohort{
		Contract: valuation.Annuity{Age: 65, Term: valuation.ForLife, Timing: valuation.Arrears}, PaidUp: true,
		Sums:         slices.Repeat([]float64{1}, 1000),
		BestEstimate: valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)},
	}
}

func ExampleCohort() {
	table, _ := mortality.NewTable(40, []float64{0.002})
	basis := valuation.Basis{Mortality: table, Curve: rates.Flat(0)}
	cohort := solvency.Cohort{
		Contract: valuation.TermInsurance{Age: 40, Term: 1}, Sums: slices.Repeat([]float64{100}, 5000),
		Pricing: basis, BestEstimate: basis,
	}
	// Ten deaths are expected, and one year in 200 has 19 or more.
	profit, _ := cohort.Idiosyncratic(1)
	scr, _ := profit.SCR(0.995)
	fmt.Printf("sd %.0f, SCR %.0f\n", profit.SD(), scr.Value)
	// Output: sd 316, SCR 900
}

func ExampleProfit() {
	profit, _ := pensioners().Idiosyncratic(1)
	exact, _ := profit.SCR(0.995)
	proxy, _ := profit.Moments().SCR(0.995)
	sample, _ := profit.Sample(context.Background(), simulate.Options{Scenarios: 100_000})
	simulated, _ := solvency.SCR(sample, 0.995)
	fmt.Printf("exact %.0f, simulated %.0f, proxy %.0f\n", exact.Value, simulated.Value, proxy)
	// Output: exact 116, simulated 116, proxy 112
}

func ExampleTrend() {
	data, _ := published.SyntheticItaly(published.SyntheticOptions{})
	model, _ := mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})
	trend := solvency.Trend{Model: model, FirstYear: 2019, View: solvency.RunOffView}
	sample, _ := pensioners().Trend(context.Background(), 1, trend, simulate.Options{Scenarios: 4000})
	scr, _ := solvency.SCR(sample, 0.995)
	fmt.Printf("%.0f, between %.0f and %.0f\n", scr.Value, scr.Low, scr.High)
	// Output: 889, between 843 and 957
}

func ExampleRunOff() {
	for _, deaths := range []mortality.DeathSource{
		mortality.BinomialDeaths{},
		mortality.PoissonGamma{Shape: 100, Rate: 100}.Correlated(),
	} {
		shortfall, _ := pensioners().RunOff(context.Background(), solvency.RunOff{Deaths: deaths}, simulate.Options{})
		capital, _ := shortfall.Capital(0.995)
		fmt.Printf("%.1f%% of the best estimate\n", 100*capital.Value/shortfall.BestEstimate)
	}
	// Output:
	// 3.1% of the best estimate
	// 8.4% of the best estimate
}

func ExamplePortfolio() {
	table, _ := published.ItalyCohort(1960)
	book, _ := solvency.NewPortfolio(context.Background(), valuation.Stream(
		valuation.Policy{Contract: valuation.Annuity{Age: 65, Term: valuation.ForLife}, Amount: 10_000},
		valuation.Policy{Contract: valuation.TermInsurance{Age: 50, Term: 20}, Amount: 500_000, Premium: 4000, Elapsed: 5},
	), solvency.PortfolioOptions{BestEstimate: valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)}})
	modules, _ := book.StandardFormula(context.Background(), 1, solvency.StandardShocks())
	scr, _ := modules.Aggregate()
	provisions, _ := book.Provisions(context.Background(), solvency.EURegime(), solvency.StandardShocks())
	fmt.Printf("best estimate %.0f, risk margin %.0f, SCR %.0f\n", provisions.BestEstimate, provisions.RiskMargin, scr)
	// Output: best estimate 160801, risk margin 10073, SCR 10323
}

func ExampleRegime() {
	margin, _ := solvency.EURegime().RiskMargin([]float64{100, 60, 20}, rates.Flat(0))
	fmt.Printf("%.1f\n", margin)
	// Output: 10.8
}

func ExampleCohort_Decompose() {
	cohort := pensioners()
	cohort.Pricing = cohort.BestEstimate
	d, _ := cohort.Decompose(solvency.Outturn{DeathSums: 5, Return: 0.04})
	fmt.Printf("demographic %.1f, financial %.1f, total %.1f\n",
		d.LocalGAAP.Demographic, d.LocalGAAP.Financial, d.LocalGAAP.Total)
	// Output: demographic -66.9, financial 156.8, total 89.9
}

func ExampleAnnuityStudy() {
	force := mortality.CIR{Age: 65, Initial: 0.012, Reversion: 0.05, Mean: 0.05, Volatility: 0.03}
	fixed, indexed, _ := solvency.AnnuityStudy{
		Annuity:      valuation.Annuity{Age: 65, Term: 20, Timing: valuation.Arrears},
		BestEstimate: valuation.Basis{Mortality: force, Curve: rates.Flat(0.03)},
		Future: func(r *simulate.Rand) (mortality.Model, error) {
			return force.Simulate(r, 20, mortality.PathOptions{})
		},
		Floor: 0.9,
	}.Provisions(context.Background(), simulate.Options{})
	fmt.Printf("capital charge %.1f fixed, %.1f indexed\n", fixed.CapitalCharge.Value, indexed.CapitalCharge.Value)
	// Output: capital charge 1.3 fixed, 0.4 indexed
}

// Each sex and year of birth gets its own table, and each sex its own trend.
func ExampleNewPortfolio() {
	ctx, models, surfaces := context.Background(), map[string]mortality.Stochastic{}, map[string]*mortality.Surface{}
	for seed, sex := range []string{"female", "male"} {
		data, _ := published.SyntheticItaly(published.SyntheticOptions{Seed: uint64(seed)})
		models[sex], _ = mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})
		surfaces[sex] = models[sex].Forecast()
	}
	book, _ := solvency.NewPortfolio(ctx, valuation.Stream( // or policyfile.Policies
		valuation.Policy{Contract: valuation.Annuity{Age: 65, Term: 25}, Amount: 10_000, Elapsed: 3.5, Population: "female"},
		valuation.Policy{Contract: valuation.Annuity{Age: 70, Term: 25}, Amount: 10_000, Population: "male"},
	), solvency.PortfolioOptions{
		BestEstimate: valuation.Basis{Curve: rates.Flat(0.03)},
		MortalityOf:  valuation.CohortTablesByPopulation(surfaces, 2019),
	})
	trend := solvency.Trend{Models: models, FirstYear: 2019, View: solvency.RunOffView}
	sample, _ := book.Trend(ctx, 1, trend, simulate.Options{})
	best, _ := book.BestEstimate()
	scr, _ := solvency.SCR(sample, 0.995)
	fmt.Printf("%.1f%% of the best estimate\n", 100*scr.Value/best)
	// Output: 3.0% of the best estimate
}
