package halley_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/halley/halley"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// The annuity-due at 65 on the Standard Ultimate Life Table, at 5%.
func Example_value() {
	basis := valuation.Basis{
		Mortality: mortality.Makeham{Alpha: 2.7e-6, Beta: math.Log(1.124), Gamma: 0.00022},
		Curve:     rates.Flat(0.05),
	}
	value, err := basis.Value(valuation.Annuity{Age: 65, Term: valuation.ForLife})
	fmt.Printf("%.4f %v\n", value, err)
	// Output: 13.5498 <nil>
}

// From a population's deaths to the capital of a cohort. Here must stops the
// program on an error.
func Example_capital() {
	data := must(published.SyntheticItaly(published.SyntheticOptions{})) // or mortfile.ReadHMD
	model := must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{}))
	best := must(model.Forecast().Cohort(1979)) // aged 40 in 2019

	cohort := solvency.Cohort{
		Contract:     valuation.TermInsurance{Age: 40, Term: 20},
		Sums:         slices.Repeat([]float64{50_000, 100_000, 400_000}, 5000),
		Pricing:      valuation.Basis{Mortality: mortality.Scale(best, 1.2), Curve: rates.Flat(0.01)},
		BestEstimate: valuation.Basis{Mortality: best, Curve: rates.Flat(0.02)},
	}
	profit := must(cohort.Idiosyncratic(10)) // the exact distribution of year 10's profit
	scr := must(profit.SCR(0.995))
	fmt.Printf("%.2f million\n", scr.Value/1e6)
	// Output: 3.16 million
}

func ExampleError() {
	table := must(mortality.NewTable(60, []float64{0.01, 0.02}))
	_, err := valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)}.Value(valuation.Annuity{Age: 60})
	if detail, ok := errors.AsType[*halley.Error](err); ok {
		fmt.Println(errors.Is(err, halley.ErrInvalid), detail.Field, detail.Problem)
	}
	// Output: true Annuity.Term is 0, must be above 0, or valuation.ForLife
}
