package bernoulli

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/testenv"
)

var levels = []float64{0.0011, 0.0051, 0.31, 0.9951}

// convolved returns the exact quantile function of groups whose weights are
// whole multiples of unit, by direct convolution.
func convolved(groups []Group, unit float64) func(p float64) float64 {
	mass, first := []float64{1}, 0.0
	for _, g := range groups {
		for _, weight := range g.Weights {
			w := g.Factor * weight
			shift, stay, move := int(math.Round(math.Abs(w)/unit)), 1-g.Probability, g.Probability
			if first -= w * g.Probability; w < 0 {
				first, stay, move = first+w, move, stay
			}
			next := make([]float64, len(mass)+shift)
			for i, m := range mass {
				next[i] += m * stay
				next[i+shift] += m * move
			}
			mass = next
		}
	}
	return func(p float64) float64 {
		i := 0
		for sum := mass[0]; sum < p; sum += mass[i] {
			i++
		}
		return first + unit*float64(i)
	}
}

func logNormal(n int, median, sigma float64) []float64 {
	r, weights := rand.New(rand.NewPCG(1, uint64(n))), make([]float64, n)
	for i := range weights {
		weights[i] = math.Ceil(median * math.Exp(sigma*r.NormFloat64()))
	}
	return weights
}

func assertQuantile(t assert.TestingT, d *Distribution, p, want, tolerance float64) {
	got, low, high := d.Quantile(p)
	assert.InDelta(t, want, got, tolerance, "level %v", p)
	rounding := 1e-9 * (1 + math.Abs(want))
	assert.True(t, low-rounding <= want && want <= high+rounding, "level %v: %v is outside [%v, %v]", p, want, low, high)
}

func TestExactMatchesConvolution(t *testing.T) {
	for _, n := range []int{1, 2, 17, 70, 120} {
		for _, p := range []float64{0, 1e-9, 0.004, 0.29, 0.31, 0.5, 0.9, 1 - 1e-9, 1} {
			t.Run(fmt.Sprint(n, p), func(t *testing.T) {
				groups := []Group{{p, 0.37, logNormal(n, 900, 1)}}
				sum, want := NewSum(groups), convolved(groups, 0.37)
				sd, _ := sum.Moments()
				d := sum.Exact()
				for _, level := range levels {
					assertQuantile(t, d, level, want(level), 1e-3*sd+0.01)
				}
			})
		}
	}
}

func TestExactForMixedSignsAndProbabilities(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		groups := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Group {
			return Group{
				Probability: float64(rapid.IntRange(0, 997).Draw(t, "p")) / 997,
				Factor:      rapid.SampledFrom([]float64{-3, -1, 0, 1, 7}).Draw(t, "factor"),
				Weights:     logNormal(rapid.IntRange(1, 20).Draw(t, "n"), 20, 1),
			}
		}), 1, 6).Draw(t, "groups")
		d, want := NewSum(groups).Exact(), convolved(groups, 1)
		for _, level := range levels {
			assertQuantile(t, d, level, want(level), 1e-6)
		}
	})
}

// Claims on the huge sums are rarer than the level, so the small sums decide the
// quantile, at a level shifted by the chance of no huge claim.
func TestHugeSumsDoNotBlurSmallOnes(t *testing.T) {
	small := Group{0.01, 1, logNormal(300, 300, 1)}
	want := convolved([]Group{small}, 1)
	for _, huge := range []Group{{0.001, 1e12, []float64{1}}, {1e-5, 1e7, logNormal(200, 1e3, 0.5)}} {
		none, mean := math.Pow(1-huge.Probability, float64(len(huge.Weights))), 0.0
		for _, w := range huge.Weights {
			mean += w * huge.Factor * huge.Probability
		}
		assertQuantile(t, NewSum([]Group{small, huge}).Exact(), 0.995, want(0.995/none)-mean, 5)
	}
}

func TestAMillionTerms(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	const n = 1_000_000
	for _, p := range []float64{0.0037, 0.5} {
		equal := NewSum([]Group{{p, 1234.5, slices.Repeat([]float64{1}, n)}}).Exact()
		count := math.Floor(n * p)
		for (distuv.Binomial{N: n, P: p}).CDF(count) < 0.995 {
			count++
		}
		assertQuantile(t, equal, 0.995, 1234.5*(count-n*p), 1e-3)

		// Cornish and Fisher's expansion is far more accurate than the tolerance here.
		sum := NewSum([]Group{{p, 1, logNormal(n, 1e5, 0.5)}})
		sd, skewness := sum.Moments()
		z := distuv.UnitNormal.Quantile(0.995)
		d := sum.Exact()
		assertQuantile(t, d, 0.995, sd*(z+skewness*(z*z-1)/6), 5e-4*sd)
		_, low, high := d.Quantile(0.995)
		assert.Less(t, high-low, 0.03*sd)
	}
}

func TestSamplerFollowsTheExactDistribution(t *testing.T) {
	sum := NewSum([]Group{
		{0.01, 1, logNormal(300, 50, 1)}, {0.1, -1, logNormal(20, 50, 1)}, {0.105, 1, logNormal(21, 50, 1)},
		{0.5, 2, logNormal(3, 50, 1)}, {0.97, 1, logNormal(40, 50, 1)}, {1e-300, 1, []float64{1}},
	})
	d, sampler := sum.Exact(), sum.Sampler()
	var edges []float64
	for p := 0.002; p < 1; p += 0.0199 {
		x, _, _ := d.Quantile(p)
		edges = append(edges, x+0.5)
	}
	require.True(t, slices.IsSorted(edges))
	source := random.Ready(new(random.Source))
	testenv.Follows(t, 200_000, edges, d.CDF, func() float64 { return sampler.Draw(source) })
}
