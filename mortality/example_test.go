package mortality_test

import (
	"context"
	"fmt"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/simulate"
)

func ExampleTable() {
	table, _ := mortality.NewTableFromSurvivors(90, []float64{1000, 800, 400, 0})
	expectancy, _ := mortality.Expectancy(table, 90)
	fmt.Printf("q %.2f, survival %.2f, expectancy %.2f\n", table.Q(91), table.Survival(90, 1.5), expectancy)
	// Output: q 0.50, survival 0.60, expectancy 1.70
}

func ExampleSelectTable() {
	ultimate, _ := mortality.NewTable(50, []float64{0.005, 0.006, 0.007, 0.008})
	table, _ := mortality.NewSelectTable(50, [][]float64{{0.002, 0.004}, {0.003, 0.005}}, ultimate)
	entered, _ := table.At(50)
	fmt.Println(entered.Q(50), entered.Q(51), entered.Q(52))
	// Output: 0.002 0.004 0.007
}

func ExampleData() {
	data, _ := mortality.NewData(mortality.Observations{
		FirstAge: 70, FirstYear: 2020,
		Deaths:    [][]float64{{20, 18}, {25, 24}},
		Exposures: [][]float64{{1000, 1000}, {1000, 1000}},
	})
	fmt.Println(data.Ages(), data.Years(), data.Rate(71, 2020))
	// Output: 70-71 2020-2021 0.025
}

func ExampleLeeCarter() {
	data, _ := published.SyntheticItaly(published.SyntheticOptions{})
	model, _ := mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})
	period, _ := model.Forecast().Period(2025)
	cohort, _ := model.Forecast().Cohort(1960)
	fmt.Printf("from 65 to 85: %.3f in 2025, %.3f if born in 1960\n", period.Survival(65, 20), cohort.Survival(65, 20))
	// Output: from 65 to 85: 0.612 in 2025, 0.671 if born in 1960
}

// An interval for a life expectancy, from the error in the parameters and the
// randomness of the future.
func ExampleBootstrap() {
	data, _ := published.SyntheticItaly(published.SyntheticOptions{})
	model, _ := mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})
	boot, _ := model.Bootstrap(mortality.BootstrapOptions{})
	years := mortality.Span{First: 2019, Last: 2040}
	expectancy := func(future *mortality.Surface) (float64, error) {
		table, err := future.Period(2040)
		if err != nil {
			return 0, err
		}
		return mortality.Expectancy(mortality.Close(table), 65)
	}
	sample, _ := mortality.SampleFutures(context.Background(), boot, years, simulate.Options{Scenarios: 400}, expectancy)
	low, high, _ := sample.Interval(0.95)
	fmt.Printf("%.1f to %.1f\n", low, high)
	// Output: 22.4 to 25.9
}

func ExampleSurface() {
	ages, years := mortality.Span{First: 60, Last: 62}, mortality.Span{First: 2020, Last: 2030}
	surface, _ := mortality.NewSurface(ages, years, func(age, year int) float64 {
		return float64(10+2*(age-60)-(year-2020)/2) / 1000
	})
	cohort, _ := surface.Cohort(1960)
	fmt.Println(cohort.Q(62), surface.Q(62, 2022))
	// Output: 0.013 0.013
}

func ExampleMarkers() {
	markers, _ := mortality.MarkersAt(mortality.DeMoivre{Omega: 100}, 40)
	fmt.Printf("%.1f %.1f %.1f\n", markers.Expectancy, markers.Variance, markers.Median)
	// Output: 30.0 300.0 70.0
}

func ExampleLifeTable() {
	table, _ := mortality.NewLifeTable(mortality.CentralRates{
		FirstAge: 80,
		Rates:    []float64{0.06, 0.11, 0.25},
		Widths:   []int{5, 5, 1},
		Open:     true,
	})
	for _, row := range table.Rows {
		fmt.Printf("%d %6.0f %.2f\n", row.Age, row.Survivors, row.Expectancy)
	}
	// Output:
	// 80 100000 8.88
	// 85  74082 6.15
	// 90  42741 4.00
}

func ExampleScenarioSet() {
	set := mortality.ScenarioSet{
		{Mortality: mortality.DeMoivre{Omega: 90}, Weight: 0.5},
		{Mortality: mortality.DeMoivre{Omega: 110}, Weight: 0.5},
	}
	split, _ := set.SplitLifetime(60)
	fmt.Printf("mean %.1f, fluctuation %.1f, longevity %.1f\n", split.Mean, split.Fluctuation, split.Longevity)
	// Output: mean 20.0, fluctuation 141.7, longevity 25.0
}

func ExampleCIR() {
	force := mortality.CIR{Age: 65, Initial: 0.012, Reversion: 0.05, Mean: 0.05, Volatility: 0.03}
	paths, _ := force.SurvivalSample(context.Background(), 10, mortality.PathOptions{}, simulate.Options{})
	fmt.Printf("%.2f in closed form, %.2f simulated\n", force.Survival(65, 10), paths.Mean().Value)
	// Output: 0.82 in closed form, 0.82 simulated
}

func ExampleBacktest() {
	data, _ := published.SyntheticItaly(published.SyntheticOptions{})
	data, _ = data.Subset(mortality.Span{First: 60, Last: 89}, data.Years())
	result, _ := mortality.Backtest{LastYear: 2008, Fit: func(earlier *mortality.Data) (mortality.Stochastic, error) {
		return mortality.FitLeeCarter(earlier, mortality.LeeCarterOptions{})
	}}.Run(context.Background(), data, simulate.Options{Scenarios: 500})
	fmt.Printf("%v: error %.2f, coverage %.1f\n", result.Years, result.RMSE, result.Coverage)
	// Output: 2009-2018: error 0.03, coverage 0.9
}
