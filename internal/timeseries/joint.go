package timeseries

import (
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
	var j Joint
	changes := weighting.Changes(series[0])
	for _, s := range series {
		drift, _ := meanChange(s, changes)
		levels := Walk{Drift: drift}.Levels(s, weighting)
		j.Drift = append(j.Drift, drift)
		j.Levels = append(j.Levels, levels)
		j.Last = append(j.Last, levels[len(s)-1])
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
	j.root = orientedByAge(Root(covariance), ageTerms)
	return j
}

// Noise returns how far each series lies from its mean after each of the next
// steps. The first few, which unshocked counts, add nothing.
func (j Joint) Noise(s *random.Source, unshocked, steps int) [][]float64 {
	noise := make([][]float64, len(j.Last))
	for i := range noise {
		noise[i] = make([]float64, steps)
	}
	for k := range noise {
		normals := s.Shocks(random.Period+random.Cause(k), steps-unshocked)
		floats.CumSum(normals, normals)
		for i, path := range noise {
			floats.AddScaled(path[unshocked:], j.root.At(i, k), normals)
		}
	}
	return noise
}
