package simulate

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
)

// Rand is the stream of random numbers of one scenario. All its samplers are
// exact, at any size of parameter. Counts are returned as float64 so that they
// can be NaN outside their domain; they are whole numbers.
//
// A Rand is a math/rand/v2 Source, so gonum's distributions can draw from it.
// The zero value is scenario 0 of seed 0. A nil one gives NaN, or 0 for an integer.
// It is not safe for concurrent use.
type Rand random.Source

// NewRand returns the stream that a run with this seed gives to this scenario.
func NewRand(seed uint64, scenario int) *Rand {
	r := new(Rand)
	(*random.Source)(r).Reset(seed, scenario)
	return r
}

func (r *Rand) source() *random.Source { return random.Ready((*random.Source)(r)) }

// Scenario returns the number of the scenario that the stream belongs to.
func (r *Rand) Scenario() int {
	if r == nil {
		return 0
	}
	return r.source().Stream()
}

// Uint64 returns 64 random bits.
func (r *Rand) Uint64() uint64 {
	if r == nil {
		return 0
	}
	return r.source().Uint64()
}

// Uniform returns a number strictly between 0 and 1.
func (r *Rand) Uniform() float64 {
	if r == nil {
		return math.NaN()
	}
	return r.source().Uniform()
}

// Normal returns a standard normal variate.
func (r *Rand) Normal() float64 {
	if r == nil {
		return math.NaN()
	}
	return r.source().BlendedNormal()
}

// Exponential returns an exponential variate with mean 1.
func (r *Rand) Exponential() float64 {
	if r == nil {
		return math.NaN()
	}
	return r.source().Exponential()
}

// Poisson returns a Poisson count with the given mean.
func (r *Rand) Poisson(mean float64) float64 {
	if r == nil || !check.IsNonNegative(mean) {
		return math.NaN()
	}
	return r.source().Poisson(mean)
}

// Binomial returns the successes in n trials of probability p. n must be a
// whole number.
func (r *Rand) Binomial(n, p float64) float64 {
	if r == nil || !check.IsNonNegative(n) || n != math.Floor(n) || !check.IsProbability(p) {
		return math.NaN()
	}
	return r.source().Binomial(n, p)
}

// Gamma returns a gamma variate with mean shape/rate and variance shape/rate².
func (r *Rand) Gamma(shape, rate float64) float64 {
	if r == nil || !check.IsPositive(shape) || !check.IsPositive(rate) {
		return math.NaN()
	}
	return r.source().Gamma(shape) / rate
}

// Beta returns a beta variate with mean alpha/(alpha+beta).
func (r *Rand) Beta(alpha, beta float64) float64 {
	if r == nil || !check.IsPositive(alpha) || !check.IsPositive(beta) {
		return math.NaN()
	}
	return r.source().Beta(alpha, beta)
}

// NegativeBinomial returns a count with the given mean and with variance
// mean + mean²/shape: a Poisson count whose mean is gamma distributed.
func (r *Rand) NegativeBinomial(shape, mean float64) float64 {
	return r.Poisson(mean * r.Gamma(shape, shape))
}
