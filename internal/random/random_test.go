package random_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/testenv"
)

func edges(mean, sd float64) []float64 {
	return floats.Span(make([]float64, 300), mean-6*sd, mean+6*sd)
}

func TestResampledCountsArePoisson(t *testing.T) {
	for _, mean := range []float64{0.05, 0.3, 10, 37.53, 4000, 32_767.99, 250_000} {
		counts := make([]float64, 700)
		fill := random.Around(slices.Repeat([]float64{mean}, len(counts)), nil)
		s := random.Ready(new(random.Source))
		at := 0
		testenv.Follows(t, 700_000, edges(mean, math.Sqrt(mean)), distuv.Poisson{Lambda: mean}.CDF, func() float64 {
			at = (at + 1) % len(counts)
			if at == 1 {
				fill(s, counts)
			}
			return counts[at]
		})
	}
}

func TestGapsPickEachItemIndependently(t *testing.T) {
	for p, items := range map[float64]int{0.5: 20, 0.0037: 15_000, 1e-4: 50_000} {
		gaps, s := random.NewGaps(p), random.Ready(new(random.Source))
		ones := slices.Repeat([]float64{1}, items)
		picked := func() float64 { return gaps.SubsetSum(s, ones) }
		want := distuv.Binomial{N: float64(items), P: p}
		testenv.Follows(t, 100_000, edges(want.Mean(), want.StdDev()), want.CDF, picked)
	}
}

func TestAppendedPicksAreThoseOfASubset(t *testing.T) {
	for _, chance := range []float64{1, 0.4, 0.003, 0} {
		s, same := random.Ready(new(random.Source)), random.Ready(new(random.Source))
		want := slices.Collect(same.Subset(20_000, random.Spacing(chance)))
		require.Equal(t, want, s.AppendPicks(nil, 20_000, random.Spacing(chance)))
	}
}

func TestResidualsInvert(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		mean, count := rapid.Float64Range(0.01, 900).Draw(t, "mean"), rapid.Float64Range(0, 1000).Draw(t, "count")
		trials := rapid.SampledFrom([]float64{0, 1000}).Draw(t, "trials")
		require.InDelta(t, count, random.CountWith(random.Residual(count, mean, trials), mean, trials), 1e-6)
	})
}
