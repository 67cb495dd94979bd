package timeseries

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/search"
)

// Joint is a random walk with drift in several dimensions.
type Joint struct {
	Last, Drift []float64
	Covariance  [][]float64
	root        [][]float64 // times its transpose, it is the covariance
}

// FitJoint is FitWalk for series that are observed at the same times.
func FitJoint(series [][]float64) Joint {
	n, last := len(series), len(series[0])-1
	j := Joint{Last: make([]float64, n), Drift: make([]float64, n)}
	for i, s := range series {
		j.Last[i], j.Drift[i] = s[last], (s[last]-s[0])/float64(last)
	}
	sum, shock, before, steps := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), 0, 0.0
	for t := 1; t <= last; t++ {
		if gap := float64(t - before); !math.IsNaN(series[0][t]) {
			for i, s := range series {
				shock.SetVec(i, s[t]-s[before]-gap*j.Drift[i])
			}
			sum.SymRankOne(sum, 1/gap, shock)
			before, steps = t, steps+1
		}
	}
	sum.ScaleSym(1/(steps-1), sum)
	// Eigenvectors allow a covariance that is singular, as it is with few years.
	var eigen mat.EigenSym
	vectors, values := mat.NewDense(n, n, nil), make([]float64, n)
	if !math.IsNaN(0*mat.Sum(sum)) && eigen.Factorize(sum, true) {
		eigen.VectorsTo(vectors)
		eigen.Values(values)
	}
	for i := range n {
		j.Covariance, j.root = append(j.Covariance, mat.Row(nil, i, sum)), append(j.root, mat.Row(nil, i, vectors))
		for k, value := range values {
			j.root[i][k] *= math.Sqrt(max(value, 0))
		}
	}
	return j
}

// Noise returns how far each series lies from its mean after each of the next
// steps, of which the first calm add nothing.
func (j Joint) Noise(s *random.Source, calm, steps int) [][]float64 {
	noise, normals := make([][]float64, len(j.Last)), make([]float64, len(j.Last))
	for i := range noise {
		noise[i] = make([]float64, steps)
	}
	for t := calm; t < steps; t++ {
		for i := range normals {
			normals[i] = s.Normal()
		}
		for i, path := range noise {
			path[t] = path[max(t-1, 0)] + floats.Dot(j.root[i], normals)
		}
	}
	return noise
}

// AR is ARIMA(1,1,0) with drift: each step, less Drift, is Phi times the one
// before plus a normal shock.
type AR struct {
	Drift, Phi, Sigma float64
	last, lastStep    float64
}

// FitAR fits at least five values by exact likelihood.
func FitAR(series []float64) AR {
	n := len(series) - 1
	steps := floats.SubTo(make([]float64, n), series[1:], series[:n])
	fit := func(phi float64) (drift, squares float64) {
		xx, xy, yy := 1-phi*phi, (1-phi*phi)*steps[0], (1-phi*phi)*steps[0]*steps[0]
		for t := 1; t < n; t++ {
			y := steps[t] - phi*steps[t-1]
			xx, xy, yy = xx+(1-phi)*(1-phi), xy+(1-phi)*y, yy+y*y
		}
		return xy / xx, max(yy-xy*xy/xx, 0)
	}
	phi := search.Minimum(-0.999, 0.999, func(phi float64) float64 {
		_, squares := fit(phi)
		return -gaussianLikelihood(squares, -math.Log1p(-phi*phi), float64(n))
	})
	drift, squares := fit(phi)
	return AR{drift, phi, math.Sqrt(squares / float64(n-2)), series[n], steps[n-1]}
}

// Path returns the next steps values: the first calm of them as expected, and
// the rest random.
func (a AR) Path(s *random.Source, calm, steps int) []float64 {
	path, value, excess := make([]float64, steps), a.last, a.lastStep-a.Drift
	for t := range path {
		if excess *= a.Phi; t >= calm {
			excess += a.Sigma * s.Normal()
		}
		value += a.Drift + excess
		path[t] = value
	}
	return path
}
