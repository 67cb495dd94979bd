package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// survivalFrom returns exp(-integral) inside a law's domain and NaN outside.
func survivalFrom(invalid error, x, t float64, integral func() float64) float64 {
	switch {
	case invalid != nil || !check.IsNonNegative(x) || !(t >= 0):
		return math.NaN()
	case t == 0:
		return 1
	}
	return math.Exp(-integral())
}

// hazardFrom returns hazard inside a law's domain and NaN outside.
func hazardFrom(invalid error, x, hazard float64) float64 {
	if invalid != nil || !check.IsNonNegative(x) {
		return math.NaN()
	}
	return hazard
}

// exponentialIntegral returns the integral of level exp(slope u) over t years from x.
func exponentialIntegral(level, slope, x, t float64) float64 {
	switch {
	case level == 0:
		return 0
	case math.Abs(slope*t) < 1e-17 || slope == 0:
		return level * math.Exp(slope*x) * t
	}
	return level * math.Exp(slope*x) * (math.Expm1(slope*t) / slope)
}
