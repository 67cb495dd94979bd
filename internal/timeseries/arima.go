package timeseries

import (
	"math"

	"github.com/halley/halley/internal/search"
)

// innovations holds sums over the one-step errors of an MA(1) filter, applied to
// a series' changes (y) and to the gaps that they span (x).
type innovations struct {
	xx, xy, yy, logVariances, n float64
	// lastX and lastY are the last errors over their variance.
	lastX, lastY float64
}

// filter runs the innovations algorithm. A change over g steps has the variance
// 1 + ma² + (g-1)(1+ma)², and the covariance ma with its neighbours.
func filter(series []float64, ma, drift float64) (s innovations) {
	before, inverse := 0, 0.0
	for t := 1; t < len(series); t++ {
		if math.IsNaN(series[t]) {
			continue
		}
		gap := float64(t - before)
		variance := 1 + ma*ma + (gap-1)*(1+ma)*(1+ma) - ma*ma*inverse
		x, y := gap-ma*s.lastX, series[t]-series[before]-gap*drift-ma*s.lastY
		before, inverse = t, 1/variance
		s.lastX, s.lastY = x*inverse, y*inverse
		s.xx, s.xy, s.yy, s.n = s.xx+x*s.lastX, s.xy+x*s.lastY, s.yy+y*s.lastY, s.n+1
		if variance != 1 {
			s.logVariances += math.Log(variance)
		}
	}
	return s
}

// fitWith returns the best walk with a given moving average, which counts as so
// many parameters.
func fitWith(series []float64, ma, parameters float64) Walk {
	last := len(series) - 1
	rough := (series[last] - series[0]) / float64(last) // taken out first, against cancellation
	s := filter(series, ma, rough)
	squares := max(s.yy-s.xy*s.xy/s.xx, 0)
	w := Walk{Drift: rough + s.xy/s.xx, MA: ma, Sigma: math.Sqrt(squares / (s.n - 1 - parameters))}
	w.DriftStdErr, w.LogLikelihood = w.Sigma/math.Sqrt(s.xx), gaussianLikelihood(squares, s.logVariances, s.n)
	return w
}

// FitWalk fits a random walk to at least three values, with NaN for those not
// observed. The first and the last are observed.
func FitWalk(series []float64) Walk {
	w := fitWith(series, 0, 0)
	w.Last = series[len(series)-1]
	return w
}

// FitARIMA is FitWalk for ARIMA(0,1,1), by exact likelihood, on at least four values.
func FitARIMA(series []float64) Walk {
	ma := search.Minimum(-1, 1, func(ma float64) float64 { return -fitWith(series, ma, 1).LogLikelihood })
	return FitDrift(series, ma)
}

// FitDrift is FitARIMA with the moving average given. The drift is then linear in
// the series, and a further value that is as forecast leaves it as it was.
func FitDrift(series []float64, ma float64) Walk {
	w := fitWith(series, ma, 1)
	w.Follow(series)
	return w
}

// Follow starts the walk at the end of a series.
func (w *Walk) Follow(series []float64) {
	w.Last, w.Carry = series[len(series)-1], w.MA*filter(series, w.MA, w.Drift).lastY
}
