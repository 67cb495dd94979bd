package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Conversion turns a central death rate m into a probability q.
type Conversion int

// The conversions.
const (
	// Exponential is q = 1 - exp(-m), exact under a constant force.
	Exponential Conversion = iota
	// Linear is q = 2m / (2 + m), exact under uniform deaths, and 1 for m above 2.
	Linear
)

// Probability returns the q of a central rate.
func (c Conversion) Probability(rate float64) float64 {
	switch {
	case !(rate >= 0) || c < Exponential || c > Linear:
		return math.NaN()
	case c == Exponential:
		return -math.Expm1(-rate)
	case rate >= 2:
		return 1
	}
	return 2 * rate / (2 + rate)
}

// Rate returns the central rate of a probability q.
func (c Conversion) Rate(q float64) float64 {
	switch {
	case !check.IsProbability(q) || c < Exponential || c > Linear:
		return math.NaN()
	case c == Exponential:
		return -math.Log1p(-q)
	}
	return 2 * q / (2 - q)
}
