package timeseries

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/search"
)

// largestPhi keeps the steps of an AR stationary.
const largestPhi = 0.999

// AR is ARIMA(1,1,0) with drift: each step, less Drift, is Phi times the one
// before plus a normal shock.
type AR struct {
	Drift, Phi, Sigma float64
	last, lastStep    float64
}

// FitAR fits at least five values by exact likelihood.
func FitAR(series []float64) AR {
	steps := differences(series)
	phi := search.Minimum(-largestPhi, largestPhi, func(phi float64) float64 {
		_, squares := driftGiven(steps, phi)
		return -gaussianLikelihood(squares, -math.Log1p(-phi*phi), float64(len(steps)))
	})
	return FitARDrift(series, phi)
}

// FitARDrift is FitAR with Phi given. A further value that is as forecast then
// leaves the drift as it was.
func FitARDrift(series []float64, phi float64) AR {
	steps := differences(series)
	n := len(steps)
	drift, squares := driftGiven(steps, phi)
	sigma := math.Sqrt(squares / float64(n-2))
	return AR{Drift: drift, Phi: phi, Sigma: sigma, last: series[n], lastStep: steps[n-1]}
}

func differences(series []float64) []float64 {
	n := len(series) - 1
	return floats.SubTo(make([]float64, n), series[1:], series[:n])
}

// driftGiven returns the drift by generalised least squares, and the sum of the squared shocks.
func driftGiven(steps []float64, phi float64) (drift, squares float64) {
	stationary := 1 - phi*phi
	xx, xy, yy := stationary, stationary*steps[0], stationary*steps[0]*steps[0]
	for t := 1; t < len(steps); t++ {
		y := steps[t] - phi*steps[t-1]
		xx += (1 - phi) * (1 - phi)
		xy += (1 - phi) * y
		yy += y * y
	}
	return xy / xx, max(yy-xy*xy/xx, 0)
}

// AtBound reports whether Phi lies on the edge of its range.
func (a AR) AtBound() bool { return math.Abs(a.Phi) > largestPhi-1e-6 }

// Path returns the next steps values. The last of them are driven by the standard
// normal shocks given, and those before are as expected.
func (a AR) Path(steps int, normals []float64) []float64 {
	path := make([]float64, steps)
	unshocked := steps - len(normals)
	value, excess := a.last, a.lastStep-a.Drift
	for t := range path {
		excess *= a.Phi
		if t >= unshocked {
			excess += a.Sigma * normals[t-unshocked]
		}
		value += a.Drift + excess
		path[t] = value
	}
	return path
}
