package simulate_test

import (
	"context"
	"fmt"

	"github.com/halley/halley/simulate"
)

func ExampleRun() {
	opts := simulate.Options{Scenarios: 100_000, Seed: 1}
	claims, _ := simulate.Run(context.Background(), opts, func(r *simulate.Rand) (float64, error) {
		return r.Binomial(1000, 0.02), nil
	})
	high, _ := claims.Quantile(0.995)
	fmt.Printf("mean %.1f, 99.5%% quantile %v\n", claims.Mean().Value, high.Value)
	// Output: mean 20.0, 99.5% quantile 32
}

func ExampleSample() {
	losses, _ := simulate.NewSample([]float64{4, 1, 3, 2, 10})
	median, _ := losses.Quantile(0.5)
	worst, _ := losses.UpperTailMean(0.6)
	fmt.Printf("%.1f %.1f %.1f\n", losses.Mean().Value, median.Value, worst.Value)
	// Output: 4.0 3.0 7.0
}

func ExampleRand() {
	// Any scenario of a run can be drawn again on its own.
	normal := func(r *simulate.Rand) (float64, error) { return r.Normal(), nil }
	run, _ := simulate.Collect(context.Background(), simulate.Options{Seed: 7}, normal)
	fmt.Println(run[1234] == simulate.NewRand(7, 1234).Normal())
	// Output: true
}

func ExampleDiscrete() {
	claim, _ := simulate.NewDiscrete([]simulate.Outcome{{Value: 0, Probability: 0.99}, {Value: 1000, Probability: 0.01}})
	fmt.Printf("%.1f %.1f %.0f\n", claim.Mean(), claim.SD(), claim.Quantile(0.995))
	// Output: 10.0 99.5 1000
}
