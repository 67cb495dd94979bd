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
	last         int // the last position with weight
}

// filter runs the innovations algorithm. A change over g steps has the variance
// 1 + ma² + (g-1)(1+ma)², and the covariance ma with its neighbours.
// Years without weight are missing, and only the changes that count are summed.
func filter(series []float64, weighting Weighting, ma, drift float64) (s innovations) {
	lastPrecision := 0.0
	s.last = -1
	for t := weighting.yearsBefore; t < len(series); t++ {
		if weighting.weight(series, t) == 0 {
			continue
		}
		before := s.last
		s.last = t
		if before < 0 {
			continue
		}
		gap := float64(t - before)
		variance := 1 + ma*ma + (gap-1)*(1+ma)*(1+ma) - ma*ma*lastPrecision
		x := gap - ma*s.lastX
		y := series[t] - series[before] - gap*drift - ma*s.lastY
		lastPrecision = 1 / variance
		s.lastX, s.lastY = x*lastPrecision, y*lastPrecision
		if weighting.counts(series, t) {
			s.xx += x * s.lastX
			s.xy += x * s.lastY
			s.yy += y * s.lastY
			s.n++
			s.logVariances += math.Log(variance)
		}
	}
	return s
}

// fitWith returns the best walk with a given moving average.
func fitWith(series []float64, weighting Weighting, ma float64) Walk {
	last := len(series) - 1
	rough := (series[last] - series[0]) / float64(last) // taken out first, against cancellation
	s := filter(series, weighting, ma, rough)
	squares := max(s.yy-s.xy*s.xy/s.xx, 0)
	w := Walk{Drift: rough + s.xy/s.xx, MA: ma, Sigma: math.Sqrt(squares / (s.n - 2))}
	w.DriftStdErr = w.Sigma / math.Sqrt(s.xx)
	w.LogLikelihood = gaussianLikelihood(squares, s.logVariances, s.n)
	return w
}

// FitARIMA is FitWalk for ARIMA(0,1,1), by exact likelihood, on at least four changes. Each
// weight is 0 or 1.
func FitARIMA(series []float64, weighting Weighting) Walk {
	ma := search.Minimum(-1, 1, func(ma float64) float64 { return -fitWith(series, weighting, ma).LogLikelihood })
	return FitDrift(series, weighting, ma)
}

// FitDrift is FitARIMA with the moving average given. The drift is then linear in
// the series, and a further value that is as forecast leaves it as it was.
func FitDrift(series []float64, weighting Weighting, ma float64) Walk {
	w := fitWith(series, weighting, ma)
	w.Follow(series, weighting)
	return w
}

// Follow starts the walk at the end of a series.
func (w *Walk) Follow(series []float64, weighting Weighting) {
	end := len(series) - 1
	if w.MA == 0 {
		w.Last, w.Carry = series[end], 0
		if weighting.weight(series, end) < 1 {
			w.Last = w.Levels(series, weighting)[end]
		}
		return
	}
	s := filter(series, weighting, w.MA, w.Drift)
	w.Last, w.Carry = series[s.last], w.MA*s.lastY
	if s.last < end {
		w.Last, w.Carry = w.Mean(end-s.last), 0
	}
}
