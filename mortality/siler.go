package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Siler is [Makeham]'s law with a falling term for childhood:
//
//	μ(x) = Alpha1 exp(-Beta1 x) + Gamma + Alpha3 exp(Beta3 x)
//
// (Siler, A competing-risk model for animal mortality, 1979). Alpha3 and Beta3
// are positive, and the others are not negative.
type Siler struct {
	Alpha1, Beta1, Gamma, Alpha3, Beta3 float64
}

// Validate checks the parameters.
func (s Siler) Validate() error {
	return check.First(
		check.NonNegative("Siler.Alpha1", s.Alpha1),
		check.NonNegative("Siler.Beta1", s.Beta1),
		check.NonNegative("Siler.Gamma", s.Gamma),
		check.Positive("Siler.Alpha3", s.Alpha3),
		check.Positive("Siler.Beta3", s.Beta3),
	)
}

// Ages returns 0 and +Inf.
func (Siler) Ages() (first, last float64) { return 0, math.Inf(1) }

// Hazard returns μ(x).
func (s Siler) Hazard(x float64) float64 {
	return hazardOrNaN(s.Validate(), x, s.Alpha1*math.Exp(-s.Beta1*x)+s.Gamma+s.Alpha3*math.Exp(s.Beta3*x))
}

// Survival returns t_p_x.
func (s Siler) Survival(x, t float64) float64 { return lawSurvival(s, x, t) }

func (s Siler) cumulativeHazard(x, t float64) float64 {
	return exponentialIntegral(s.Alpha1, -s.Beta1, x, t) + Makeham{s.Alpha3, s.Beta3, s.Gamma}.cumulativeHazard(x, t)
}

func (Siler) plan(h lawHint) lawPlan {
	ranges := []searchRange{childLevel, childSlope, constantLevel, oldAgeLevel, oldAgeSlope}
	h.omit(ranges[:2], nil)
	start := Siler{
		Alpha1: 2 * h.firstRate, Beta1: 2,
		Gamma:  h.lowestRate / 2,
		Alpha3: h.oldAge.Alpha, Beta3: h.oldAge.Beta,
	}
	return lawPlan{ranges, []Law{start}}
}
