package valuation_test

import (
	"context"
	"fmt"
	"math"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

var (
	law   = mortality.Makeham{Alpha: 2.7e-6, Beta: math.Log(1.124), Gamma: 0.00022}
	basis = valuation.Basis{Mortality: law, Curve: rates.Flat(0.05)}
)

func ExampleBasis() {
	basis := valuation.Basis{
		Mortality: mortality.Makeham{Alpha: 2.7e-6, Beta: math.Log(1.124), Gamma: 0.00022},
		Curve:     rates.Flat(0.05),
	}
	annuity, _ := basis.Value(valuation.Annuity{Age: 65, Term: valuation.ForLife})
	insurance, _ := basis.Value(valuation.WholeLife{Age: 65})
	fmt.Printf("%.4f %.5f\n", annuity, insurance)
	// Output: 13.5498 0.35477
}

func ExampleAnnuity() {
	// 1,000 a month from age 65, for at least ten years, rising by 2% a year.
	pension := valuation.Annuity{
		Age: 55, Deferral: 10, Term: valuation.ForLife, Guarantee: 10, PerYear: valuation.Monthly, Growth: 0.02,
	}
	value, _ := basis.Value(pension)
	fmt.Printf("%.0f\n", 12_000*value)
	// Output: 115834
}

func ExamplePolicy() {
	policy, _ := basis.Price(valuation.Endowment{Age: 45, Term: 20}, 100_000, valuation.Plan{})
	reserve, _ := basis.Reserve(policy, 10)
	fmt.Printf("premium %.2f, reserve after 10 years %.2f\n", policy.Premium, reserve)
	// Output: premium 2966.59, reserve after 10 years 38023.86
}

func ExampleSchedule() {
	// Cover that halves after five years, and 10,000 on reaching 50.
	value, _ := basis.Value(valuation.Schedule{
		Age: 40,
		OnDeath: []valuation.Cover{
			{From: 0, To: 5, Amount: 200_000, PerYear: valuation.Yearly},
			{From: 5, To: 10, Amount: 100_000, PerYear: valuation.Yearly},
		},
		OnSurvival: []valuation.Payment{{Time: 10, Amount: 10_000}},
	})
	fmt.Printf("%.2f\n", value)
	// Output: 6928.60
}

func ExampleCouple() {
	couple := valuation.Couple{
		First:  valuation.Life{Mortality: law, Age: 65},
		Second: valuation.Life{Mortality: law, Age: 65},
	}
	jointBasis := valuation.Basis{Mortality: couple.Joint(), Curve: rates.Flat(0.05)}
	joint, _ := jointBasis.Value(valuation.Annuity{Age: 65, Term: valuation.ForLife})
	fmt.Printf("%.4f\n", joint)
	// Output: 11.6831
}

func ExampleBasis_Distribution() {
	policy := valuation.Policy{Contract: valuation.Annuity{Age: 65, Term: valuation.ForLife}, Amount: 1}
	value, _ := basis.Distribution(policy)
	fmt.Printf("mean %.4f, sd %.4f, 95%% quantile %.4f\n", value.Mean(), value.SD(), value.Quantile(0.95))
	// Output: mean 13.5498, sd 3.5352, 95% quantile 17.3742
}

func ExampleBasis_ValuePortfolio() {
	total, _ := basis.ValuePortfolio(context.Background(), valuation.Stream(
		valuation.Policy{Contract: valuation.Annuity{Age: 65, Term: valuation.ForLife}, Amount: 10_000},
		valuation.Policy{Contract: valuation.Endowment{Age: 45, Term: 20}, Amount: 100_000, Premium: 3000, Elapsed: 10},
	), valuation.PortfolioOptions{})
	fmt.Printf("value %.0f, duration %.1f\n", total.Value, total.Duration)
	// Output: value 173254, duration 10.3
}

func ExampleLongevityIndex() {
	index := valuation.LongevityIndex{Expected: law, Observed: mortality.Scale(law, 0.8)}
	share, _ := index.At(65, 20)
	fmt.Printf("%.3f\n", share)
	// Output: 0.916
}

func ExampleBasis_Project() {
	assumptions := valuation.Assumptions{
		Lapses:     valuation.Lapses{ByYear: []float64{0.12, 0.09, 0.07, 0.05, 0.04}},
		Surrender:  valuation.ReserveShare{Basis: basis, Penalty: 0.05},
		Expenses:   valuation.Expenses{PerPolicy: 60, Inflation: 0.02},
		Commission: []float64{0.5, 0.03},
	}
	policy, _ := basis.PriceWith(valuation.Endowment{Age: 45, Term: 20}, 100_000, valuation.Plan{}, assumptions)
	policy.Elapsed = 3.4
	projection, _ := basis.Project(policy, assumptions)
	year := projection.Years()[0]
	fmt.Printf("premium %.2f, best estimate %.2f\n", policy.Premium, projection.BestEstimate)
	fmt.Printf("next year %.3f lapse, and are paid %.2f\n", year.Lapses, year.Surrenders)
	// Output:
	// premium 3253.55, best estimate 11068.32
	// next year 0.047 lapse, and are paid 613.17
}

func ExampleBasis_ProjectPortfolio() {
	policies := valuation.Stream( // or policyfile.Policies
		valuation.Policy{
			Product: "pension", Contract: valuation.Annuity{Age: 65.2, Term: valuation.ForLife}, Amount: 9000, Elapsed: 4.7,
		},
		valuation.Policy{
			Product: "term", Contract: valuation.TermInsurance{Age: 40, Term: 20}, Amount: 2e5, Premium: 300, Count: 120,
		},
	)
	book, _ := basis.ProjectPortfolio(context.Background(), policies, valuation.ProjectionOptions{
		Assumptions: &valuation.Assumptions{Expenses: valuation.Expenses{PerPolicy: 40}},
		GroupOf:     func(p valuation.Policy) string { return p.Product },
	})
	fmt.Printf("%.0f policies, best estimate %.0f, of which term %.0f\n",
		book.Policies, book.BestEstimate, book.Groups["term"].BestEstimate)
	// Output: 121 policies, best estimate 50464, of which term -55609
}
