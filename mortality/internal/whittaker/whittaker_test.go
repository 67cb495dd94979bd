package whittaker

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/simulate"
)

// wavy returns Poisson deaths around a curved surface, with one cell missing.
func wavy(axes [2]Axis) *Problem {
	r := simulate.NewRand(1, 0)
	return New(axes, func(i, j int) (deaths, exposure float64) {
		if i == 2 && j == 0 {
			return 0, 0
		}
		return float64(r.Poisson(30 * math.Exp(math.Sin(float64(i)/3)+math.Cos(float64(j)/2)/2))), 1000
	})
}

var shapes = [][2]Axis{{{12, 1}, {1, 0}}, {{12, 4}, {1, 0}}, {{9, 2}, {5, 2}}, {{5, 3}, {9, 1}}, {{8, 1}, {7, 3}}}

// densePenalty builds P by differencing the rows of an identity matrix.
func densePenalty(p *Problem, lambda Smoothing) *mat.SymDense {
	n := len(p.deaths)
	penalty := mat.NewSymDense(n, nil)
	var difference func(axis, order, i, j int) *mat.VecDense
	difference = func(axis, order, i, j int) *mat.VecDense {
		v := mat.NewVecDense(n, nil)
		if order == 0 {
			v.SetVec(p.Index(i, j), 1)
		} else {
			v.SubVec(difference(axis, order-1, i+1-axis, j+axis), difference(axis, order-1, i, j))
		}
		return v
	}
	for axis, a := range p.axes {
		for i := range p.axes[0].Len - (1-axis)*a.Order {
			for j := range p.axes[1].Len - axis*a.Order {
				penalty.SymRankOne(penalty, lambda[axis], difference(axis, a.Order, i, j))
			}
		}
	}
	return penalty
}

func TestTheBandedFitEqualsDenseAlgebra(t *testing.T) {
	for _, axes := range shapes {
		fit, lambda := wavy(axes).NewFit(), Smoothing{50, 7 * float64(axes[1].Order)}
		require.NoError(t, fit.Solve(Smoothing{1e9, 1e9})) // what it starts from must not matter
		require.NoError(t, fit.Solve(lambda))
		information := densePenalty(fit.Problem, lambda)
		var pull mat.VecDense
		pull.MulVec(information, mat.NewVecDense(len(fit.LogRates), fit.LogRates))
		var eigen mat.EigenSym
		require.True(t, eigen.Factorize(information, false))
		logPenalty := 0.0
		for _, value := range eigen.Values(nil)[fit.unpenalised():] {
			logPenalty += math.Log(value)
		}
		assert.InDelta(t, logPenalty, fit.logPenalty(lambda), 1e-7, axes)

		for cell, expected := range fit.Expected {
			assert.InDelta(t, fit.deaths[cell]-expected, pull.AtVec(cell), 1e-6, "the score is 0 at the maximum")
			information.SetSym(cell, cell, information.At(cell, cell)+expected)
		}
		var inverse mat.Dense
		require.NoError(t, inverse.Inverse(information))
		for cell, variance := range fit.Variances() {
			assert.InEpsilon(t, inverse.At(cell, cell), variance, 1e-9, axes)
		}
	}
}

func TestNoPointOfAGridBeatsTheChoice(t *testing.T) {
	aic := func(f *Fit) float64 { return f.AIC(f.EDF(f.Variances())) }
	for _, axes := range shapes {
		for _, criterion := range []func(*Fit) float64{(*Fit).REML, aic} {
			fit := wavy(axes).NewFit()
			_, err := fit.Choose(t.Context(), Smoothing{}, criterion)
			require.NoError(t, err)
			least := criterion(fit)
			for first := 0.01; first < 1e8; first *= 3 {
				for second := 0.01; second < 1e8; second *= 3 {
					require.NoError(t, fit.Solve(Smoothing{first, second}))
					require.Greater(t, criterion(fit), least-1e-5, "%v at %v", axes, fit.Lambda)
				}
			}
		}
	}
}
