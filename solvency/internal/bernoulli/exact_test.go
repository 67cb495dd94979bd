package bernoulli

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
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
		if g.Sizes == nil {
			g.Sizes = []Size{{Share: 1, PerWeight: g.Factor}}
		}
		for i, weight := range g.Weights {
			shifts, chances := []int{0}, []float64{1 - g.Probability}
			for _, s := range g.Sizes {
				w := s.PerWeight * weight
				if g.Extras != nil {
					w += s.PerExtra * g.Extras[i]
				}
				first -= w * g.Probability * s.Share
				shifts, chances = append(shifts, int(math.Round(w/unit))), append(chances, g.Probability*s.Share)
			}
			lowest := slices.Min(shifts)
			next := make([]float64, len(mass)+slices.Max(shifts)-lowest)
			for k, shift := range shifts {
				floats.AddScaled(next[shift-lowest:][:len(mass)], chances[k], mass)
			}
			mass, first = next, first+unit*float64(lowest)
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

func plain(p, factor float64, weights []float64) Group {
	return Group{Probability: p, Factor: factor, Weights: weights}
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
				groups := []Group{plain(p, 0.37, logNormal(n, 900, 1))}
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

var mixedSizes = []Size{{0.1, -3, 1}, {0.2, 0, 0}, {0.3, 4, -1}, {0.15, 5, -2}, {0.25, 11, 0}}

func TestExactForSeveralSizes(t *testing.T) {
	for _, n := range []int{1, 3, 40} {
		for _, p := range []float64{0, 0.007, 0.3, 1} {
			t.Run(fmt.Sprint(n, p), func(t *testing.T) {
				groups := []Group{
					{Probability: p, Weights: logNormal(n, 9, 1), Sizes: mixedSizes},
					{Probability: p / 2, Weights: logNormal(n+1, 4, 1), Extras: logNormal(n+1, 9, 0.5), Sizes: mixedSizes},
					plain(0.02, -1, logNormal(n, 30, 1)),
				}
				d, want := NewSum(groups).Exact(), convolved(groups, 1)
				for _, level := range levels {
					assertQuantile(t, d, level, want(level), 1e-6)
				}
			})
		}
	}
}

// Many unlike terms with few events get a coarser lattice than their weights need.
func TestCoarseLatticeStaysWithinItsBounds(t *testing.T) {
	groups := []Group{
		{Probability: 0.004, Weights: logNormal(900, 30, 1), Extras: logNormal(901, 50, 1)[1:], Sizes: mixedSizes},
	}
	sum := NewSum(groups)
	_, step := sum.roundAffordably()
	require.Greater(t, step*sum.scale, 1.0)
	sd, _ := sum.Moments()
	d, want := sum.Exact(), convolved(groups, 1)
	for _, level := range levels {
		assertQuantile(t, d, level, want(level), 0.005*sd)
	}
}

func TestMomentsOfSeveralSizes(t *testing.T) {
	// Two terms that are each 0, 2 or 6 with the chances 1/2, 1/4 and 1/4.
	g := Group{Probability: 0.5, Weights: []float64{2, 2}, Sizes: []Size{{0.5, 1, 0}, {0.5, 3, 0}}}
	sd, skewness := NewSum([]Group{g}).Moments()
	// One has the mean 2, and the second and third central moments 6 and 12.
	want := []float64{math.Sqrt(12), math.Sqrt(12), 24 / math.Pow(12, 1.5)}
	assert.InEpsilonSlice(t, want, []float64{new(Builder).Add(g), sd, skewness}, 1e-14)
}

// Claims on the huge sums are rarer than the level, so the small sums decide the
// quantile, at a level shifted by the chance of no huge claim.
func TestHugeSumsDoNotBlurSmallOnes(t *testing.T) {
	small := plain(0.01, 1, logNormal(300, 300, 1))
	want := convolved([]Group{small}, 1)
	for _, huge := range []Group{plain(0.001, 1e12, []float64{1}), plain(1e-5, 1e7, logNormal(200, 1e3, 0.5))} {
		none, mean := math.Pow(1-huge.Probability, float64(len(huge.Weights))), 0.0
		for _, w := range huge.Weights {
			mean += w * huge.Factor * huge.Probability
		}
		assertQuantile(t, NewSum([]Group{small, huge}).Exact(), 0.995, want(0.995/none)-mean, 5)
		huge.Sizes = []Size{{0.5, huge.Factor / 2, 0}, {0.5, 1.5 * huge.Factor, 0}}
		assertQuantile(t, NewSum([]Group{small, huge}).Exact(), 0.995, want(0.995/none)-mean, 5)
	}
}

func TestAMillionTerms(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	const n = 1_000_000
	for _, p := range []float64{0.0037, 0.5} {
		equal := NewSum([]Group{plain(p, 1234.5, slices.Repeat([]float64{1}, n))}).Exact()
		count := math.Floor(n * p)
		for (distuv.Binomial{N: n, P: p}).CDF(count) < 0.995 {
			count++
		}
		assertQuantile(t, equal, 0.995, 1234.5*(count-n*p), 1e-3)

		// Cornish and Fisher's expansion is far more accurate than the tolerance here.
		sum := NewSum([]Group{plain(p, 1, logNormal(n, 1e5, 0.5))})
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
		plain(0.01, 1, logNormal(300, 50, 1)), plain(0.1, -1, logNormal(20, 50, 1)), plain(0.105, 1, logNormal(21, 50, 1)),
		plain(0.5, 2, logNormal(3, 50, 1)), plain(0.97, 1, logNormal(40, 50, 1)), plain(1e-300, 1, []float64{1}),
		{Probability: 0.2, Weights: []float64{9, 9, 40}, Sizes: mixedSizes},
		{Probability: 0.21, Weights: []float64{30}, Extras: []float64{8}, Sizes: mixedSizes},
		{Probability: 1, Weights: []float64{20}, Sizes: mixedSizes},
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
