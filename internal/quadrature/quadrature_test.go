package quadrature_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/quadrature"
	"github.com/halley/halley/internal/random"
)

// Gauss's rule with n nodes is exact up to degree 2n - 1.
func TestTheRuleIsExactForPolynomials(t *testing.T) {
	for power := 1.0; power <= 2*quadrature.Order; power++ {
		got := 0.0
		for i := range quadrature.Order {
			x, weight := quadrature.Node(i, 1, 3)
			got += weight * math.Pow(x, power-1)
		}
		assert.InEpsilon(t, (math.Pow(3, power)-1)/power, got, 1e-13)
	}
}

// Each expected value is the closed form of the integral from 0 to 1.
func TestHardIntegrals(t *testing.T) {
	for name, c := range map[string]struct {
		f    func(float64) float64
		want float64
	}{
		"waves":                 {func(x float64) float64 { return math.Sin(50 * x) }, (1 - math.Cos(50)) / 50},
		"an infinite slope":     {math.Sqrt, 2.0 / 3},
		"a kink":                {func(x float64) float64 { return math.Abs(x - 0.3) }, (0.3*0.3 + 0.7*0.7) / 2},
		"infinite at the start": {math.Log, -1},
		"gone before any node":  {func(x float64) float64 { return math.Exp(-1e6 * x) }, 1e-6},
	} {
		assert.InEpsilon(t, c.want, quadrature.Integrate(c.f, 0, 1), 1e-9, name)
	}
	assert.True(t, math.IsNaN(quadrature.Integrate(math.Sqrt, -1, 1)))
}

func TestPiecesCoverTheRangeInOrder(t *testing.T) {
	source := random.Ready(new(random.Source))
	noise := func(float64) float64 { return source.Uniform() }
	for _, f := range []func(float64) float64{math.Sqrt, noise} {
		reached, pieces := 0.0, 0
		quadrature.Pieces(f, 0, 2, func(a, b, _ float64) {
			assert.Equal(t, reached, a)
			reached = b
			pieces++
		})
		assert.Equal(t, 2.0, reached)
		assert.Less(t, pieces, 400, "the work is bounded")
	}
}

// F jumps by 0.2 at the start and then has the density exp(-x). So the integral of exp(-x/2)
// against it is 0.2 + (1 - exp(-1.5)) / 1.5.
func TestMassesIntegrateAgainstADistribution(t *testing.T) {
	distribution := func(x float64) float64 { return 0.2 - math.Expm1(-x) }
	var risen, discounts quadrature.Values
	for i := range risen {
		x, _ := quadrature.Node(i, 0, 1)
		risen[i], discounts[i] = distribution(x), math.Exp(-x/2)
	}
	masses := quadrature.Masses(risen, distribution(1))
	assert.InDelta(t, distribution(1), floats.Sum(masses[:]), 1e-13)
	assert.InDelta(t, 0.2-math.Expm1(-1.5)/1.5, floats.Dot(masses[:], discounts[:]), 1e-10)
}
