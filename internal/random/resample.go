package random

import (
	"math"
	"math/bits"
)

// Around returns a function that fills in counts with given means: binomial out
// of about so many trials, or Poisson if trials is nil.
func Around(means, trials []float64) func(s *Source, counts []float64) {
	if trials != nil {
		return func(s *Source, counts []float64) {
			for i, mean := range means {
				counts[i] = s.BinomialShare(mean, trials[i])
			}
		}
	}
	return newPoissons(means).draw
}

// BinomialShare returns a binomial count with a given mean. Trials need not be whole,
// so the share drawn is scaled back to them.
func (s *Source) BinomialShare(mean, trials float64) float64 {
	n := math.Ceil(trials)
	if !(n > 0) {
		return 0
	}
	return min(s.Binomial(n, min(mean/trials, 1))*trials/n, trials)
}

// Reshuffle returns a function that fills in counts whose residuals are drawn
// from those observed. A cell with a mean of 0 takes no part.
func Reshuffle(observed, means, trials []float64) func(s *Source, counts []float64) {
	if trials == nil {
		trials = make([]float64, len(means))
	}
	var residuals []float64
	for i, mean := range means {
		if mean > 0 {
			residuals = append(residuals, Residual(observed[i], mean, trials[i]))
		}
	}
	return func(s *Source, counts []float64) {
		for i, mean := range means {
			counts[i] = 0
			if mean > 0 {
				pick, _ := bits.Mul64(s.Uint64(), uint64(len(residuals)))
				counts[i] = CountWith(residuals[pick], mean, trials[i])
			}
		}
	}
}
