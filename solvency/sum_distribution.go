package solvency

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/simulate"
)

// SumDistribution is a distribution of sums insured, such as [LogNormal].
type SumDistribution interface {
	// Moment returns the mean of a sum to the power 1, 2 or 3.
	Moment(power int) float64
	// Draw returns one sum. It is called from several goroutines.
	Draw(r *simulate.Rand) float64
}

// LogNormal is the log-normal distribution with a mean and a coefficient of variation.
type LogNormal struct {
	Mean, Variation float64
}

// FitLogNormal returns the distribution with the mean and variance of some sums.
func FitLogNormal(sums []float64) (LogNormal, error) {
	mean, sd := stat.PopMeanStdDev(sums, nil)
	if len(sums) == 1 {
		sd = 0
	}
	l := LogNormal{mean, sd / mean}
	if err := check.First(
		check.Count("sums: number", len(sums), 1, math.MaxInt),
		check.Each("sums", sums, check.NonNegative),
		l.Validate(),
	); err != nil {
		return LogNormal{}, err
	}
	return l, nil
}

// Validate checks the parameters.
func (l LogNormal) Validate() error {
	return check.First(check.Positive("LogNormal.Mean", l.Mean), check.NonNegative("LogNormal.Variation", l.Variation))
}

// Moment makes it a [SumDistribution].
func (l LogNormal) Moment(power int) float64 {
	if l.Validate() != nil {
		return math.NaN()
	}
	n := float64(power)
	return math.Pow(l.Mean, n) * math.Pow(1+l.Variation*l.Variation, n*(n-1)/2)
}

// Draw makes it a [SumDistribution].
func (l LogNormal) Draw(r *simulate.Rand) float64 {
	variance := math.Log1p(l.Variation * l.Variation)
	// Moment(0) is 1, or NaN if the parameters are invalid.
	return l.Moment(0) * l.Mean * math.Exp(math.Sqrt(variance)*r.Normal()-variance/2)
}
