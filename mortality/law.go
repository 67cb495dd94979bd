package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Law is a formula for mortality with a few parameters: [DeMoivre], [Gompertz],
// [Makeham], [Weibull], [Kannisto], [Perks], [Siler], [Thiele] or
// [HeligmanPollard]. [FitLaw] estimates any of them.
type Law interface {
	Model
	// Hazard returns the force of mortality μ(x).
	Hazard(x float64) float64
	// Validate checks the parameters.
	Validate() error
	// cumulativeHazard returns the integral of the hazard over t > 0 years from x. It checks nothing.
	cumulativeHazard(x, t float64) float64
	// plan says how to search for the parameters.
	plan(hint lawHint) lawPlan
}

// Laws returns the zero value of each law, to pass to [FitLaw].
func Laws() []Law {
	return []Law{DeMoivre{}, Gompertz{}, Makeham{}, Weibull{}, Kannisto{}, Perks{}, Siler{}, Thiele{}, HeligmanPollard{}}
}

// lawSurvival returns a law's survival inside its domain and NaN outside.
func lawSurvival[L Law](law L, x, t float64) float64 {
	switch {
	case law.Validate() != nil || !check.IsNonNegative(x) || !(t >= 0):
		return math.NaN()
	case t == 0:
		return 1
	}
	return math.Exp(-law.cumulativeHazard(x, t))
}

// hazardOrNaN returns hazard, or NaN if the law failed its validation or x is not an age.
func hazardOrNaN(validation error, x, hazard float64) float64 {
	if validation != nil || !check.IsNonNegative(x) {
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

// logMix returns ln(1 - share + share exp(z)) for z >= 0, without overflow.
func logMix(share, z float64) float64 {
	if z > 500 {
		return z + math.Log(share+math.Exp(-z))
	}
	return math.Log1p(share * math.Expm1(z))
}
