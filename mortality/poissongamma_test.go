package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley/mortality"
)

var levels = []float64{0.001, 0.1, 0.5, 0.95, 0.999999}

// assertTails checks by quadrature that an interval leaves (1 - level) / 2 on each side. The density
// is given by its logarithm, up to a constant, and has no mass beyond 12 sd of its mode.
func assertTails(t *testing.T, level, low, high, mode, sd float64, logDensity func(x float64) float64) {
	t.Helper()
	mass := func(from, to float64) float64 {
		return quad.Fixed(func(x float64) float64 { return math.Exp(logDensity(x)) }, from, to, 100, nil, 0)
	}
	first, last := mode-12*sd, mode+12*sd
	tails := []float64{mass(first, low) / mass(first, last), mass(high, last) / mass(first, last)}
	want := []float64{(1 - level) / 2, (1 - level) / 2}
	assert.InEpsilonSlice(t, want, tails, 1e-5, "mode %v, sd %v, level %v", mode, sd, level)
}

func TestBetaIntervalsOfLargePopulations(t *testing.T) {
	for _, b := range []mortality.BetaBinomial{
		{Alpha: 1e8, Beta: 1e8}, {Alpha: 1e7, Beta: 9e8}, {Alpha: 9e8, Beta: 2e5}, {Alpha: 1e6, Beta: 1e6},
		{Alpha: 1e5, Beta: 1e5}, {Alpha: 1e5, Beta: 9e8}, {Alpha: 1e5 + 1, Beta: 1e7}, {Alpha: 1e3, Beta: 9e8},
	} {
		mode := (b.Alpha - 1) / (b.Alpha + b.Beta - 2)
		sd := distuv.Beta{Alpha: b.Alpha, Beta: b.Beta}.StdDev()
		for _, level := range levels {
			low, high, err := b.Interval(level)
			require.NoError(t, err)
			assertTails(t, level, low, high, mode, sd, func(x float64) float64 {
				return (b.Alpha-1)*math.Log1p((x-mode)/mode) + (b.Beta-1)*math.Log1p((mode-x)/(1-mode))
			})
		}
	}
}

func TestGammaIntervalsOfLargePopulations(t *testing.T) {
	for _, shape := range []float64{1e3, 1e5, 3e5, 1e6, 1e6 + 1, 1e8, 1e12} {
		mode := (shape - 1) / shape
		for _, level := range levels {
			low, high, err := mortality.PoissonGamma{Shape: shape, Rate: shape}.Interval(level)
			require.NoError(t, err)
			assertTails(t, level, low, high, mode, 1/math.Sqrt(shape), func(x float64) float64 {
				return (shape - 1) * (math.Log1p((x-mode)/mode) - (x-mode)/mode)
			})
		}
	}
}

// The expected values are Pólya's urn: each life dies with the mean of the belief so far.
func TestBetaBinomialProbabilitiesAtEverySize(t *testing.T) {
	const lives = 4
	for _, size := range []float64{1e-9, 0.5, 1e3, 1e8, 1e15, 1e100} {
		b := mortality.BetaBinomial{Alpha: size, Beta: 9 * size}
		for deaths, orders := range []float64{1, 4, 6, 4, 1} {
			want := orders
			for i := range lives {
				favourable := b.Alpha + float64(i)
				if i >= deaths {
					favourable = b.Beta + float64(i-deaths)
				}
				want *= favourable / (b.Alpha + b.Beta + float64(i))
			}
			assert.InEpsilon(t, want, b.Probability(deaths, lives), 1e-10, "%v, %d deaths", b, deaths)
		}
	}
}
