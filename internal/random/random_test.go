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
	for _, mean := range []float64{0.05, 0.3, 10, 37.53, 255.99, 256, 300.5, 4000, 250_000, 2e7} {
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

// Counts of all sizes lie side by side in real data, and one uniform number decides on many of them.
func TestResampledCountsAreIndependent(t *testing.T) {
	means := slices.Repeat([]float64{260, 3.3, 900, 257.5, 0, 40, 12_000}, 30)
	fill, s := random.Around(means, nil), random.Ready(new(random.Source))
	counts, want := make([]float64, len(means)), distuv.Poisson{Lambda: floats.Sum(means)}
	testenv.Follows(t, 50_000, edges(want.Mean(), want.StdDev()), want.CDF, func() float64 {
		fill(s, counts)
		return floats.Sum(counts)
	})
}

// The count of any set of outcomes is binomial.
func TestMultinomialCountsAreBinomial(t *testing.T) {
	chances := []float64{0.001, 0.2, 0, 0.099, 0.3, 0.05, 0.15, 0.2}
	for _, items := range []int{5, 17, 400, 30_000} {
		for _, draw := range []func(*random.Source, []float64){
			random.NewMultinomial(items, chances).Draw, random.NewLookupMultinomial(items, chances).Draw,
		} {
			s, counts := random.Ready(new(random.Source)), make([]float64, len(chances)-1)
			for _, set := range [][2]int{{1, 2}, {0, 4}, {3, 6}, {6, 7}, {0, 7}} {
				want := distuv.Binomial{N: float64(items), P: floats.Sum(chances[set[0]:set[1]])}
				testenv.Follows(t, 40_000, edges(want.Mean(), want.StdDev()), want.CDF, func() float64 {
					draw(s, counts)
					return floats.Sum(counts[set[0]:set[1]])
				})
			}
		}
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

func TestGapsFavourNoPosition(t *testing.T) {
	const items, draws = 9, 200_000
	for _, p := range []float64{0.5, 0.13} {
		gaps, s := random.NewGaps(p), random.Ready(new(random.Source))
		powers, want := make([]float64, items), []float64{1}
		for i := range powers { // so a sum names its subset, and want holds the chance of each
			powers[i] = float64(len(want))
			want = slices.Repeat(want, 2)
			floats.Scale(1-p, want[:len(want)/2])
			floats.Scale(p, want[len(want)/2:])
		}
		floats.CumSum(want, want)
		subsets := floats.Span(make([]float64, len(want)), 0, float64(len(want)-1))
		cdf := func(subset float64) float64 { return want[int(subset)] }
		testenv.Follows(t, draws, subsets, cdf, func() float64 { return gaps.SubsetSum(s, powers) })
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
