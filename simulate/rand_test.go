package simulate_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sort"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/simulate"
)

const draws = 200_000

// standardEdges spans four standard deviations each side, on whole numbers if asked.
func standardEdges(mean, sd float64, whole bool) (edges []float64) {
	for z := -4.0; z <= 6; z += 0.2 {
		x := mean + z*sd
		if whole {
			x = math.Floor(x)
		}
		if x >= 0 && (len(edges) == 0 || x > edges[len(edges)-1]) {
			edges = append(edges, x)
		}
	}
	return edges
}

func follows(t *testing.T, edges []float64, cdf func(float64) float64, draw func(*simulate.Rand) float64) {
	t.Helper()
	r := simulate.NewRand(7, 0)
	testenv.Follows(t, draws, edges, cdf, func() float64 { return draw(r) })
}

// edgeworth is the normal CDF with its skewness term, whose error is of order
// 1/variance: exact enough where the incomplete gamma and beta functions give out.
func edgeworth(mean, sd, skewness float64) func(float64) float64 {
	return func(x float64) float64 {
		z := (x - mean) / sd
		return distuv.UnitNormal.CDF(z) - skewness/6*(z*z-1)*distuv.UnitNormal.Prob(z)
	}
}

func TestPoissonFollowsItsDistribution(t *testing.T) {
	for _, mean := range []float64{1e-4, 0.3, 3, 9.99, 10, 14, 31, 250, 1e4, 1e7, 1e12, 1e15} {
		t.Run(fmt.Sprint(mean), func(t *testing.T) {
			sd := math.Sqrt(mean)
			cdf := distuv.Poisson{Lambda: mean}.CDF
			if mean > 1e6 {
				cdf = edgeworth(mean-0.5, sd, 1/sd)
			}
			follows(t, standardEdges(mean, sd, true), cdf, func(r *simulate.Rand) float64 { return r.Poisson(mean) })
		})
	}
}

func TestBinomialFollowsItsDistribution(t *testing.T) {
	for _, c := range [][2]float64{
		{1, 0.5}, {7, 0.01}, {19, 0.5}, {20, 0.5}, {25, 0.41}, {100, 0.97}, {100, 0.3}, {1e4, 0.001},
		{1e4, 0.0063}, {1e4, 0.6}, {1e12, 1e-12}, {1e12, 3e-11}, {1e9, 0.2}, {1e15, 0.5}, {1e18, 1e-6},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			n, p := c[0], c[1]
			mean, sd := n*p, math.Sqrt(n*p*(1-p))
			cdf := distuv.Binomial{N: n, P: p}.CDF
			if mean > 1e6 {
				cdf = edgeworth(mean-0.5, sd, (1-2*p)/sd)
			} else if p < 1e-9 {
				cdf = distuv.Poisson{Lambda: mean}.CDF // within p in total variation
			}
			follows(t, standardEdges(mean, sd, true), cdf, func(r *simulate.Rand) float64 { return r.Binomial(n, p) })
		})
	}
}

func TestGammaFollowsItsDistribution(t *testing.T) {
	for _, shape := range []float64{0.001, 0.1, 0.999, 1, 2.5, 75, 1e4, 1e9, 1e18} {
		t.Run(fmt.Sprint(shape), func(t *testing.T) {
			mean, sd := shape/4, math.Sqrt(shape)/4
			cdf := distuv.Gamma{Alpha: shape, Beta: 4}.CDF
			if shape > 1e6 {
				cdf = edgeworth(mean, sd, 2/math.Sqrt(shape))
			}
			edges := append(standardEdges(mean, sd, false), 1e-100, 1e-10, 1e-4)
			sort.Float64s(edges)
			follows(t, edges, cdf, func(r *simulate.Rand) float64 { return r.Gamma(shape, 4) })
		})
	}
}

func TestNegativeBinomialFollowsItsDistribution(t *testing.T) {
	for _, c := range [][2]float64{{0.01, 0.01}, {0.5, 20}, {3, 2}, {75, 47}, {75, 1e6}, {1e6, 30}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			shape, mean := c[0], c[1]
			cdf := func(k float64) float64 { return mathext.RegIncBeta(shape, k+1, shape/(shape+mean)) }
			edges := standardEdges(mean, math.Sqrt(mean+mean*mean/shape), true)
			follows(t, edges, cdf, func(r *simulate.Rand) float64 { return r.NegativeBinomial(shape, mean) })
		})
	}
}

func TestContinuousSamplersFollowTheirDistributions(t *testing.T) {
	unit := standardEdges(0.41, 0.09, false)
	follows(t, unit, distuv.UnitUniform.CDF, (*simulate.Rand).Uniform)
	shiftedNormal := func(r *simulate.Rand) float64 { return 5 + r.Normal() }
	follows(t, standardEdges(5, 1, false), distuv.Normal{Mu: 5, Sigma: 1}.CDF, shiftedNormal)
	follows(t, standardEdges(4, 1, false), distuv.Exponential{Rate: 1}.CDF, (*simulate.Rand).Exponential)
	for _, c := range [][2]float64{{0.001, 0.002}, {0.5, 0.5}, {2, 5}, {400, 600}} {
		draw := func(r *simulate.Rand) float64 { return r.Beta(c[0], c[1]) }
		follows(t, unit, distuv.Beta{Alpha: c[0], Beta: c[1]}.CDF, draw)
	}
}

func TestSamplersAtTheEdgesOfTheirDomain(t *testing.T) {
	var r simulate.Rand
	assert.Equal(t, simulate.NewRand(0, 0).Uint64(), r.Uint64())
	certain := []float64{
		r.Poisson(0), r.Binomial(0, 0.3), r.Binomial(9, 0), r.Binomial(9, 1), r.NegativeBinomial(2, 0),
	}
	assert.Equal(t, []float64{0, 0, 0, 9, 0}, certain)
	for _, huge := range []float64{1e30, 1e300} {
		assert.InEpsilon(t, huge, r.Poisson(huge), 1e-12)
		assert.InEpsilon(t, huge/4, r.Binomial(huge, 0.25), 1e-12)
		assert.InEpsilon(t, huge, r.Gamma(huge, 1), 1e-12)
	}
	for _, bad := range []float64{-1, math.NaN(), math.Inf(1)} {
		for _, v := range []float64{
			r.Poisson(bad),
			r.Binomial(bad, 0.5), r.Binomial(3, bad), r.Binomial(2.5, 0.5),
			r.Gamma(bad, 1), r.Gamma(1, bad),
			r.Beta(bad, 1),
			r.NegativeBinomial(bad, 1), r.NegativeBinomial(1, bad),
		} {
			assert.True(t, math.IsNaN(v))
		}
	}
}

func TestNeighbouringStreamsAreIndependent(t *testing.T) {
	const n = 100_000
	var first, nextScenario, nextSeed []float64
	for i := range n {
		first = append(first, rand.New(simulate.NewRand(1, i)).Float64())
		nextScenario = append(nextScenario, simulate.NewRand(1, i+1).Uniform())
		nextSeed = append(nextSeed, simulate.NewRand(2, i).Uniform())
	}
	assert.InDelta(t, 0.5, stat.Mean(first, nil), 4/math.Sqrt(12*n))
	assert.InDelta(t, 0, stat.Correlation(first, nextScenario, nil), 4/math.Sqrt(n))
	assert.InDelta(t, 0, stat.Correlation(first, nextSeed, nil), 4/math.Sqrt(n))
}
