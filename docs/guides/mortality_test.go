package guides_test

import (
	"context"
	"fmt"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/lilee"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/valuation"
)

func Example_mortality() {
	deaths := must(published.SyntheticItalyBySex(published.SyntheticOptions{}))
	ages, years := mortality.Span{First: 50, Last: 90}, mortality.Span{First: 1970, Last: 2018}
	for sex, data := range deaths {
		deaths[sex] = must(data.Subset(ages, years))
	}

	model := must(lilee.Fit([]lilee.Group{{Populations: deaths}}, lilee.Options{UncertainDrift: true}))
	fmt.Println("Not reverting:", model.Parameters().NotReverting)

	men := must(mortality.Closure{}.Model(model.Populations()["male"]))
	born1954 := must(men.Forecast().Cohort(1954))
	basis := valuation.Basis{Mortality: born1954, Curve: rates.Flat(0.02)}
	annuity := must(basis.Value(valuation.Annuity{Age: 65, Term: valuation.ForLife}))
	fmt.Printf("A man of 65 in 2019: q %.4f, annuity %.2f\n", born1954.Q(65), annuity)

	expectancy := func(future *mortality.Surface) (float64, error) {
		table, err := future.Cohort(1954)
		if err != nil {
			return 0, err
		}
		return mortality.Expectancy(table, 65)
	}
	ahead, futures := mortality.Span{First: 2019, Last: 2080}, simulate.Options{Scenarios: 1000, Seed: 1}
	for _, sex := range []string{"female", "male"} {
		closed := must(mortality.Closure{}.Model(model.Populations()[sex]))
		sample := must(mortality.SampleFutures(context.Background(), closed, ahead, futures, expectancy))
		low, high, err := sample.Interval(0.95)
		fmt.Printf("%s: %.1f more years, %.1f to %.1f\n", sex, must(expectancy(closed.Forecast())), must(low, err), high)
	}
	// Output:
	// Not reverting: []
	// A man of 65 in 2019: q 0.0114, annuity 17.22
	// female: 25.5 more years, 23.9 to 27.3
	// male: 21.3 more years, 20.0 to 22.7
}
