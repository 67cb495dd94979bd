// Package timeseries fits and simulates the processes that drive the indices of
// stochastic mortality models.
package timeseries

import (
	"math"

	"github.com/halley/halley/internal/random"
)

// Walk is an ARIMA(0,1,1) process with drift, seen from the end of its history:
// each step is Drift + e[t] + MA e[t-1], with normal shocks e of sd Sigma. With
// MA zero it is a random walk.
type Walk struct {
	Drift, Sigma, MA float64
	// DriftStdErr is the standard error of the estimated drift.
	DriftStdErr float64
	// LogLikelihood is that of the steps, at its maximum.
	LogLikelihood float64
	// Last is the last value, and Carry the part of the next step that is due to past shocks.
	Last, Carry float64
	// UncertainDrift adds the error of the drift to intervals and paths.
	UncertainDrift bool
}

// FitWalk fits a random walk to a series with at least two changes that count. NaN marks a
// value that was not observed, which the first and the last were.
func FitWalk(series []float64, weighting Weighting) Walk {
	var room [200]Change // spares each of a simulation's refits most of its garbage
	changes := weighting.appendChanges(room[:0], series)
	drift, years := meanChange(series, changes)
	var squares, logVariances float64
	for _, c := range changes {
		shock := series[c.To] - series[c.From] - float64(c.Years)*drift
		squares += c.Weight * shock * shock / float64(c.Years)
		if c.Years > 1 {
			logVariances += c.Weight * math.Log(float64(c.Years))
		}
	}
	n := Total(changes)
	w := Walk{Drift: drift, Sigma: math.Sqrt(squares / (n - 1))}
	w.LogLikelihood = gaussianLikelihood(squares, logVariances, n)
	w.DriftStdErr = w.Sigma / math.Sqrt(years)
	w.Follow(series, weighting)
	return w
}

// meanChange returns the mean yearly change of a series, and the years behind it.
func meanChange(series []float64, changes []Change) (mean, years float64) {
	for _, c := range changes {
		mean += c.Weight * (series[c.To] - series[c.From])
		years += c.Weight * float64(c.Years)
	}
	return mean / years, years
}

// Levels is [Weighting.Levels] for the walk.
func (w Walk) Levels(series []float64, weighting Weighting) []float64 {
	return weighting.Levels(series, func(level float64) float64 { return level + w.Drift })
}

// gaussianLikelihood is the log-likelihood of n errors with the variance at its best value,
// given their standardised squares and the sum of their log relative variances.
func gaussianLikelihood(squares, logVariances, n float64) float64 {
	return -(n*(math.Log(2*math.Pi*max(squares/n, math.SmallestNonzeroFloat64))+1) + logVariances) / 2
}

// Mean returns the expected value ahead steps on, for ahead of at least 1.
func (w Walk) Mean(ahead int) float64 { return w.Last + w.Carry + float64(ahead)*w.Drift }

// SD returns the standard deviation of the value ahead steps on.
func (w Walk) SD(ahead int) float64 {
	h := float64(ahead)
	sd := w.Sigma * math.Sqrt(1+(h-1)*(1+w.MA)*(1+w.MA))
	if w.UncertainDrift {
		return math.Hypot(sd, h*w.DriftStdErr)
	}
	return sd
}

// Noise returns how far the walk lies from its mean after each of the next steps.
// The first few, which unshocked counts, add nothing.
func (w Walk) Noise(s *random.Source, unshocked, steps int) []float64 {
	var driftError, total, previous float64
	if w.UncertainDrift {
		driftError = w.DriftStdErr * s.Shocks(random.Drift, 1)[0]
	}
	noise := make([]float64, steps)
	for i, normal := range s.Shocks(random.Period, steps-unshocked) {
		shock := w.Sigma * normal
		total += driftError + shock + w.MA*previous
		noise[unshocked+i] = total
		previous = shock
	}
	return noise
}

// AtBound reports whether the moving average lies on the edge of its range.
func (w Walk) AtBound() bool { return math.Abs(w.MA) > 1-1e-4 }

// FillGaps replaces each NaN by the straight line between its neighbours, which
// is what a random walk expects there. The first and last values are not NaN.
func FillGaps(series []float64) {
	before := 0
	for t, v := range series {
		if math.IsNaN(v) {
			continue
		}
		for i := before + 1; i < t; i++ {
			series[i] = series[before] + (v-series[before])*float64(i-before)/float64(t-before)
		}
		before = t
	}
}
