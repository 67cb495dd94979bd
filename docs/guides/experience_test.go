package guides_test

import (
	"context"
	"fmt"
	"time"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/synthetic"
)

func Example_experience() {
	ctx, table := context.Background(), must(published.ItalyCohort(1955))
	census := synthetic.Census(50_000, mortality.Scale(table, 0.85), 1)
	study := experience.Study{
		From: time.Date(2019, time.January, 1, 0, 0, 0, 0, time.UTC),
		To:   time.Date(2024, time.December, 31, 0, 0, 0, 0, time.UTC),
	}
	exposures := must(study.Expose(ctx, census))
	total := must(exposures.By())[0].Count
	fmt.Printf("%.0f years at risk, %.0f deaths, %.0f lapses\n", total.Central, total.Deaths, total.Lapses)

	expected := experience.OnModel(table)
	bySex := experience.CompareOptions{By: []experience.Dimension{experience.Population}}
	for _, row := range must(exposures.Compare(expected, bySex)) {
		ratio := row.Central
		fmt.Printf("%s: %.2f of expected, %.2f to %.2f\n", row.Population, ratio.Value, ratio.Low, ratio.High)
	}

	belief := must(exposures.Update(mortality.PoissonGamma{Shape: 100, Rate: 100}, expected))
	lapseRates := must(exposures.LapseRates(experience.LapseOptions{Years: 4}))
	fmt.Printf("Factor %.3f, lapse rates %.3f\n", belief.Mean(), lapseRates)

	policy := valuation.Policy{Contract: valuation.TermInsurance{Age: 55, Term: 15}, Amount: 100_000, Premium: 700}
	assumptions := valuation.Assumptions{Lapses: valuation.Lapses{ByYear: lapseRates}}
	for _, model := range []mortality.Model{table, belief.Adjust(table)} {
		basis := valuation.Basis{Mortality: model, Curve: rates.Flat(0.03)}
		fmt.Printf("Best estimate %.0f\n", must(basis.Project(policy, assumptions)).BestEstimate)
	}

	graduation := must(experience.Graduate(ctx, must(exposures.Data()), experience.GraduationOptions{}))
	own := must(graduation.Table())
	fmt.Printf("q at 70: %.4f against %.4f; chi-square p %.2f\n", own.Q(70), table.Q(70), graduation.Tests.ChiSquareP)
	// Output:
	// 141640 years at risk, 1238 deaths, 9213 lapses
	// female: 0.86 of expected, 0.79 to 0.93
	// male: 0.85 of expected, 0.79 to 0.91
	// Factor 0.863, lapse rates [0.118 0.088 0.072 0.051]
	// Best estimate -810
	// Best estimate -1450
	// q at 70: 0.0109 against 0.0131; chi-square p 0.55
}
