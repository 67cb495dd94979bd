package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Thiele is the law with a term each for childhood, the accident hump and old age:
//
//	μ(x) = Alpha1 exp(-Beta1 x) + Alpha2 exp(-Beta2 (x - Eta)²) + Alpha3 exp(Beta3 x)
//
// (Pitacco, Survival models in actuarial mathematics, 3.6). Alpha3 and Beta3 are
// positive, and the others are not negative.
type Thiele struct {
	Alpha1, Beta1, Alpha2, Beta2, Eta, Alpha3, Beta3 float64
}

// Validate checks the parameters.
func (l Thiele) Validate() error {
	return check.First(
		check.NonNegative("Thiele.Alpha1", l.Alpha1),
		check.NonNegative("Thiele.Beta1", l.Beta1),
		check.NonNegative("Thiele.Alpha2", l.Alpha2),
		check.NonNegative("Thiele.Beta2", l.Beta2),
		check.NonNegative("Thiele.Eta", l.Eta),
		check.Positive("Thiele.Alpha3", l.Alpha3),
		check.Positive("Thiele.Beta3", l.Beta3),
	)
}

// Ages returns 0 and +Inf.
func (Thiele) Ages() (first, last float64) { return 0, math.Inf(1) }

// Hazard returns μ(x).
func (l Thiele) Hazard(x float64) float64 {
	childhood := l.Alpha1 * math.Exp(-l.Beta1*x)
	hump := l.Alpha2 * math.Exp(-l.Beta2*(x-l.Eta)*(x-l.Eta))
	oldAge := l.Alpha3 * math.Exp(l.Beta3*x)
	return hazardOrNaN(l.Validate(), x, childhood+hump+oldAge)
}

// Survival returns t_p_x.
func (l Thiele) Survival(x, t float64) float64 { return lawSurvival(l, x, t) }

func (l Thiele) cumulativeHazard(x, t float64) float64 {
	sum := exponentialIntegral(l.Alpha1, -l.Beta1, x, t) + exponentialIntegral(l.Alpha3, l.Beta3, x, t)
	if l.Alpha2 == 0 || l.Beta2 == 0 {
		return sum + exponentialIntegral(l.Alpha2, 0, x, t)
	}
	root := math.Sqrt(l.Beta2)
	from, to := root*(x-l.Eta), root*(x+t-l.Eta)
	if to < 0 {
		from, to = -to, -from
	}
	if from > 0.5 { // in a tail, a difference of erf would cancel
		return sum + l.Alpha2*math.SqrtPi/(2*root)*(math.Erfc(from)-math.Erfc(to))
	}
	return sum + l.Alpha2*math.SqrtPi/(2*root)*(math.Erf(to)-math.Erf(from))
}

func (Thiele) plan(h lawHint) lawPlan {
	ranges := []searchRange{
		childLevel, childSlope,
		humpLevel, {low: 1e-10, high: 2}, {low: 0.01, high: 300},
		oldAgeLevel, oldAgeSlope,
	}
	h.omit(ranges[:2], ranges[2:5])
	var starts []Law
	for _, hump := range h.humps() {
		starts = append(starts, Thiele{
			Alpha1: 2 * h.firstRate, Beta1: 2,
			Alpha2: hump.level, Beta2: 1 / (2 * hump.sd * hump.sd), Eta: hump.age,
			Alpha3: h.oldAge.Alpha, Beta3: h.oldAge.Beta,
		})
	}
	return lawPlan{ranges, starts}
}
