package scoring_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/mortality/internal/scoring"
)

// twoGroups gives counts of 30 and 50 the log mean theta[0], and counts of 5 and 15 the log mean
// theta[0] + theta[1]. The estimate of each mean is then its group's average, and the variance of
// its logarithm is one over the group's total. Those give the expected values in this file.
func twoGroups() scoring.Problem {
	return scoring.Problem{
		Counts: []float64{30, 50, 5, 15},
		Low:    []float64{-20, -20},
		High:   []float64{20, 20},
		Means: func(theta, means []float64) {
			first, second := math.Exp(theta[0]), math.Exp(theta[0]+theta[1])
			copy(means, []float64{first, first, second, second})
		},
	}
}

func TestTheMaximumIsFoundFromAnyStart(t *testing.T) {
	p := twoGroups()
	deviance := 2 * (30*math.Log(30.0/40) + 50*math.Log(50.0/40) + 5*math.Log(5.0/10) + 15*math.Log(15.0/10))
	for _, start := range [][]float64{{0, 0}, {-10, 5}, {99, -99}} {
		got := p.Solve(start, 200)
		require.True(t, got.Converged, start)
		assert.InDeltaSlice(t, []float64{math.Log(40), math.Log(10.0 / 40)}, got.Theta, 1e-6)
		assert.InDelta(t, deviance, got.Deviance, 1e-9)
		assert.InEpsilonSlice(t, []float64{math.Sqrt(1.0 / 80), math.Sqrt(1.0/80 + 1.0/20)}, p.StdErrs(got.Theta), 1e-6)
	}
	assert.False(t, p.Solve([]float64{-10, 5}, 2).Converged, "too few steps")
}

// With theta[1] held at 0, the four counts are one group.
func TestAParameterStopsAtItsBound(t *testing.T) {
	p := twoGroups()
	p.Low[1] = 0
	got := p.Solve([]float64{1, 1}, 200)
	require.True(t, got.Converged)
	assert.InDeltaSlice(t, []float64{math.Log(25), 0}, got.Theta, 1e-6)
	assert.False(t, p.AtBound(got.Theta, 0))
	assert.True(t, p.AtBound(got.Theta, 1))
	errs := p.StdErrs(got.Theta)
	assert.InEpsilon(t, math.Sqrt(1.0/100), errs[0], 1e-6)
	assert.Equal(t, math.Inf(1), errs[1])
}

func TestParametersThatTheDataDoNotFix(t *testing.T) {
	p := twoGroups()
	p.Means = func(theta, means []float64) {
		for i := range means {
			means[i] = math.Exp(theta[0] + theta[1])
		}
	}
	got := p.Solve([]float64{0, 0}, 200)
	assert.InDelta(t, math.Log(25), floats.Sum(got.Theta), 1e-6)
	assert.Equal(t, []float64{math.Inf(1), math.Inf(1)}, p.StdErrs(got.Theta))
}

func TestAStartThatIsNotAllowedDoesNotConverge(t *testing.T) {
	p := twoGroups()
	p.Means = func(_, means []float64) { means[0] = math.NaN() }
	got := p.Solve([]float64{0, 0}, 200)
	assert.False(t, got.Converged)
	assert.Equal(t, math.Inf(1), got.Deviance)
}
