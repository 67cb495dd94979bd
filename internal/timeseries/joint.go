package timeseries

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/random"
)

// Joint is a random walk with drift in several dimensions.
type Joint struct {
	Last, Drift []float64
	Covariance  [][]float64
	root        *mat.Dense // times its transpose, it is the covariance
}

// FitJoint is FitWalk for series that are observed at the same times. Series i acts
// on each age as ageTerms[i] says.
func FitJoint(series, ageTerms [][]float64) Joint {
	n, last := len(series), len(series[0])-1
	j := Joint{Last: make([]float64, n), Drift: make([]float64, n)}
	for i, s := range series {
		j.Last[i], j.Drift[i] = s[last], (s[last]-s[0])/float64(last)
	}
	covariance, shock := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	before, steps := 0, 0.0
	for t := 1; t <= last; t++ {
		if math.IsNaN(series[0][t]) {
			continue
		}
		gap := float64(t - before)
		for i, s := range series {
			shock.SetVec(i, s[t]-s[before]-gap*j.Drift[i])
		}
		covariance.SymRankOne(covariance, 1/gap, shock)
		before, steps = t, steps+1
	}
	covariance.ScaleSym(1/(steps-1), covariance)
	for i := range n {
		j.Covariance = append(j.Covariance, mat.Row(nil, i, covariance))
	}
	j.root = oriented(Root(covariance), ageTerms)
	return j
}

// Root returns a matrix that, times its transpose, is the covariance. Eigenvectors
// allow one that is singular, as it is with few years.
func Root(covariance *mat.SymDense) *mat.Dense {
	n := covariance.SymmetricDim()
	root := mat.NewDense(n, n, nil)
	var eigen mat.EigenSym
	if math.IsNaN(0*mat.Sum(covariance)) || !eigen.Factorize(covariance, true) {
		return root
	}
	eigen.VectorsTo(root)
	values := eigen.Values(nil)
	root.Apply(func(_, k int, v float64) float64 { return v * math.Sqrt(max(values[k], 0)) }, root)
	return root
}

// oriented rotates a root until its first shock alone moves the level of mortality,
// upward, the first two alone its slope by age, and so on. That depends neither on
// the signs of eigenvectors nor on how a model writes its age terms, so the same
// shocks mean the same to every model.
func oriented(root *mat.Dense, ageTerms [][]float64) *mat.Dense {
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
	var effects, triangle, rotation, turned mat.Dense
	effects.Mul(moments, root)
	var lq mat.LQ
	lq.Factorize(&effects)
	lq.LTo(&triangle)
	lq.QTo(&rotation)
	turned.Mul(root, rotation.T())
	turned.Apply(func(_, k int, v float64) float64 { return v * math.Copysign(1, triangle.At(k, k)) }, &turned)
	return &turned
}

// Noise returns how far each series lies from its mean after each of the next
// steps, of which the first calm add nothing.
func (j Joint) Noise(s *random.Source, calm, steps int) [][]float64 {
	noise := make([][]float64, len(j.Last))
	for i := range noise {
		noise[i] = make([]float64, steps)
	}
	for k := range noise {
		normals := s.Shocks(random.Period+random.Cause(k), steps-calm)
		floats.CumSum(normals, normals)
		for i, path := range noise {
			floats.AddScaled(path[calm:], j.root.At(i, k), normals)
		}
	}
	return noise
}
