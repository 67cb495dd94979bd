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
	// Levels holds each series as [Weighting.Levels] gives it.
	Levels     [][]float64
	Covariance [][]float64
	root       *mat.Dense // times its transpose, it is the covariance
}

// FitJoint is FitWalk for series that are observed at the same times. Series i acts
// on each age as ageTerms[i] says.
func FitJoint(series, ageTerms [][]float64, weighting Weighting) Joint {
	n := len(series)
	if n == 0 {
		return Joint{}
	}
	j, changes := Joint{}, weighting.Changes(series[0])
	for _, s := range series {
		drift, _ := meanChange(s, changes)
		levels := Walk{Drift: drift}.Levels(s, weighting)
		j.Drift, j.Levels, j.Last = append(j.Drift, drift), append(j.Levels, levels), append(j.Last, levels[len(s)-1])
	}
	covariance, shock := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for _, c := range changes {
		for i, s := range series {
			shock.SetVec(i, s[c.To]-s[c.From]-float64(c.Years)*j.Drift[i])
		}
		covariance.SymRankOne(covariance, c.Weight/float64(c.Years), shock)
	}
	covariance.ScaleSym(1/(Total(changes)-1), covariance)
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
	return turned(root, moments)
}

// turned rotates a root until its first shock alone moves the first of some sums of the series,
// upward, the first two alone the second, and so on. Each row of sums holds the weights of one.
func turned(root, sums *mat.Dense) *mat.Dense {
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
