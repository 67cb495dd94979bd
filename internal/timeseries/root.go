package timeseries

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/check"
)

// Root returns a matrix that, times its transpose, is the covariance. Eigenvectors
// allow one that is singular, as it is with few years.
func Root(covariance *mat.SymDense) *mat.Dense {
	n := covariance.SymmetricDim()
	root := mat.NewDense(n, n, nil)
	var eigen mat.EigenSym
	if !check.IsFinite(mat.Sum(covariance)) || !eigen.Factorize(covariance, true) {
		return root
	}
	eigen.VectorsTo(root)
	values := eigen.Values(nil)
	root.Apply(func(_, k int, v float64) float64 { return v * math.Sqrt(max(values[k], 0)) }, root)
	return root
}

// orientedByAge rotates a root until its first shock alone moves the level of mortality,
// upward, the first two alone its slope by age, and so on. That depends neither on
// the signs of eigenvectors nor on how a model writes its age terms, so the same
// shocks mean the same to every model.
func orientedByAge(root *mat.Dense, ageTerms [][]float64) *mat.Dense {
	n, ages := len(ageTerms), len(ageTerms[0])
	moments, power := mat.NewDense(n, n, nil), make([]float64, ages)
	for degree := range n {
		for x := range power {
			power[x] = math.Pow(2*float64(x)/float64(ages)-1, float64(degree))
		}
		for i, term := range ageTerms {
			moments.Set(degree, i, floats.Dot(power, term))
		}
	}
	return rotated(root, moments)
}

// rotated rotates a root until its first shock alone moves the first of some sums of the series,
// upward, the first two alone the second, and so on. Each row of sums holds the weights of one.
func rotated(root, sums *mat.Dense) *mat.Dense {
	var effects, triangle, rotation, result mat.Dense
	effects.Mul(sums, root)
	var lq mat.LQ
	lq.Factorize(&effects)
	lq.LTo(&triangle)
	lq.QTo(&rotation)
	result.Mul(root, rotation.T())
	result.Apply(func(_, k int, v float64) float64 { return v * math.Copysign(1, triangle.At(k, k)) }, &result)
	return &result
}

// levelFirst returns a root whose first shock alone moves the sum of the series weighted by their
// effects. The first effect is not 0.
func levelFirst(covariance *mat.SymDense, effects []float64) *mat.Dense {
	sums := mat.NewDense(len(effects), len(effects), nil)
	for i := range effects {
		sums.Set(i, i, 1)
	}
	sums.SetRow(0, effects)
	return rotated(Root(covariance), sums)
}
