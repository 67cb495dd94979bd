package guides_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/lilee"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/policyfile"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func Example_book() {
	file := strings.NewReader(`id,product,sex,date of birth,issue date,term,amount,annual premium,count
T1,term,M,1975-03-14,2012-06-01,25,250000,900,4000
E1,endowment,F,1968-11-02,2005-09-15,20,60000,2600,1500
A1,annuity,F,1946-07-23,2011-08-01,life,9000,,800`)
	policies := policyfile.Policies(file, policyfile.Options{
		ValuationDate: time.Date(2018, time.December, 31, 0, 0, 0, 0, time.UTC),
		ModelPoints:   true, // one policy for each row, with its ID, product and count
		InForceOnly:   true,
		Strict:        true, // refuse a column that is not understood
	})

	deaths := must(published.SyntheticItalyBySex(published.SyntheticOptions{}))
	for sex, data := range deaths {
		deaths[sex] = must(data.Subset(mortality.Span{First: 20, Last: 90}, data.Years()))
	}
	model := must(lilee.Fit([]lilee.Group{{Populations: deaths}}, lilee.Options{UncertainDrift: true}))
	forecasts := model.Forecast()
	for sex, forecast := range forecasts {
		forecasts[sex] = must(mortality.Closure{}.Surface(forecast))
	}
	tables := valuation.CohortTablesByPopulation(forecasts, 2019)

	standard := valuation.Assumptions{
		Lapses:   valuation.Lapses{ByYear: []float64{0.10, 0.07, 0.04}},
		Expenses: valuation.Expenses{PerPolicy: 50, Inflation: 0.02},
	}
	savings := standard
	savings.Surrender = valuation.ReserveShare{
		Basis: valuation.Basis{Curve: rates.Flat(0.015)}, OwnMortality: true, Penalty: 0.05,
	}
	assumptionsOf := valuation.AssumptionsByProduct(map[string]valuation.Assumptions{
		"term": standard, "annuity": standard, "endowment": savings,
	})

	ctx, basis := context.Background(), valuation.Basis{Curve: rates.Flat(0.025)}
	book := must(solvency.NewPortfolio(ctx, policies, solvency.PortfolioOptions{
		BestEstimate: basis, MortalityOf: tables, AssumptionsOf: assumptionsOf,
	}))
	projection := must(basis.ProjectPortfolio(ctx, book.Policies(), valuation.ProjectionOptions{
		MortalityOf: tables, AssumptionsOf: assumptionsOf,
	}))
	for i, year := range projection.Years()[:2] {
		fmt.Printf("Year %d: %.1f deaths, %.0f lapses, premiums %.2f million\n",
			i+1, year.Deaths, year.Lapses, year.Premiums/1e6)
	}

	report := must(book.Report(ctx, solvency.ReportOptions{
		Regime:     solvency.EURegime(),
		Trend:      &solvency.Trend{Models: model.Populations(), FirstYear: 2019, View: solvency.OneYearView},
		Simulation: simulate.Options{Scenarios: 2000, Seed: 1},
	}))
	p := report.Provisions
	fmt.Printf("Best estimate %.1f, risk margin %.1f million\n", p.BestEstimate/1e6, p.RiskMargin/1e6)
	fmt.Printf("Life SCR %.1f million, of which longevity alone %.1f\n", p.SCR[0]/1e6, p.Modules[0].Longevity/1e6)
	own := must(solvency.UnexpectedSCR(report.Total, 0.995)).Scale(report.Discount / 1e6)
	fmt.Printf("Own mortality SCR %.1f million (%.1f to %.1f)\n", own.Value, own.Low, own.High)
	// Output:
	// Year 1: 18.2 deaths, 220 lapses, premiums 7.32 million
	// Year 2: 19.1 deaths, 211 lapses, premiums 7.01 million
	// Best estimate 149.6, risk margin 7.3 million
	// Life SCR 10.8 million, of which longevity alone 8.2
	// Own mortality SCR 2.2 million (2.0 to 2.9)
}
