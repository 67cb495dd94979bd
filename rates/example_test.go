package rates_test

import (
	"fmt"

	"github.com/halley/halley/rates"
)

func ExampleFlat() {
	rate := rates.FromNominal(0.06, rates.Monthly)
	fmt.Printf("i %.6f, δ %.6f, v(10) %.6f\n", rate, rate.Force(), rate.Discount(10))
	// Output: i 0.061678, δ 0.059850, v(10) 0.549633
}

func ExampleSpot() {
	curve, _ := rates.NewSpot([]float64{1, 2, 10}, []float64{0.02, 0.025, 0.03}, rates.SpotOptions{})
	fmt.Printf("%.6f %.6f\n", curve.Discount(2), rates.ForwardRate(curve, 1, 2))
	fmt.Printf("%.6f\n", rates.SpotRate(rates.Shift(curve, 0.01), 10))
	// Output:
	// 0.951814 0.030025
	// 0.040000
}

func ExampleAnnuityCertain() {
	value, _ := rates.AnnuityCertain{Term: 10, Timing: rates.Arrears}.Value(rates.Flat(0.05))
	fmt.Printf("%.4f\n", value)
	// Output: 7.7217
}

func ExampleCIR() {
	short := rates.CIR{Initial: 0.0172, Reversion: 0.316, Mean: 0.0452, Volatility: 0.0184}
	fmt.Printf("expected in 5 years %.4f, 10-year spot rate %.4f\n", short.Expected(5), rates.SpotRate(short, 10))
	// Output: expected in 5 years 0.0394, 10-year spot rate 0.0374
}

func ExampleSmithWilson() {
	maturities := []float64{1, 5, 10, 20}
	quotes := []float64{0.032, 0.031, 0.031, 0.028}
	curve, _ := rates.FitSmithWilson(maturities, quotes, rates.SmithWilsonOptions{UFR: 0.0345})
	spot := rates.SpotRate(curve, 20)
	forward := rates.ForwardRate(curve, 100, 101)
	fmt.Printf("spot at 20 years %.4f, forward at 100 years %.4f\n", spot, forward)
	// Output: spot at 20 years 0.0280, forward at 100 years 0.0345
}

func ExampleSmoothing() {
	curve, _ := rates.EuroSmoothing(0.033).Extrapolate(rates.Flat(0.025))
	fmt.Printf("%.4f %.4f\n", rates.SpotRate(curve, 20), rates.SpotRate(curve, 60))
	// Output: 0.0250 0.0291
}
