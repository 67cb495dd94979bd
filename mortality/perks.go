package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Perks is the law with force of mortality
//
//	μ(x) = (Alpha exp(Beta x) + Gamma) / (Epsilon exp(-Beta x) + Delta exp(Beta x) + 1)
//
// (Pitacco, Survival models in actuarial mathematics, 3.8). Alpha and Beta are
// positive, and the others are not negative.
type Perks struct {
	Alpha, Beta, Gamma, Delta, Epsilon float64
}

// Validate checks the parameters.
func (p Perks) Validate() error {
	return check.First(
		check.Positive("Perks.Alpha", p.Alpha),
		check.Positive("Perks.Beta", p.Beta),
		check.NonNegative("Perks.Gamma", p.Gamma),
		check.NonNegative("Perks.Delta", p.Delta),
		check.NonNegative("Perks.Epsilon", p.Epsilon),
	)
}

// Ages returns 0 and +Inf.
func (Perks) Ages() (first, last float64) { return 0, math.Inf(1) }

// Hazard returns μ(x).
func (p Perks) Hazard(x float64) float64 {
	v := math.Exp(-p.Beta * x)
	return hazardOrNaN(p.Validate(), x, (p.Alpha+p.Gamma*v)/(p.Delta+v*(1+p.Epsilon*v)))
}

// Survival returns t_p_x.
func (p Perks) Survival(x, t float64) float64 { return lawSurvival(p, x, t) }

// With u = exp(Beta x), the cumulative hazard is the integral of (Alpha u + Gamma) / Q(u) over
// Beta, where Q(u) = Delta u² + u + Epsilon. Its form depends on whether Q has real roots.
// Both forms work with v = 1/u at the start, which cannot overflow, and with z = Beta t.
func (p Perks) cumulativeHazard(x, t float64) float64 {
	v := math.Exp(-p.Beta * x)
	z := min(p.Beta*t, 1e300)
	discriminant := 1 - 4*p.Delta*p.Epsilon
	if discriminant > 1e-10 {
		return p.integralWithRealRoots(v, z, discriminant)
	}
	return p.integralWithComplexRoots(v, z, discriminant)
}

// integralWithRealRoots uses the partial fractions of Q = c (u + r) (1 + k u).
func (p Perks) integralWithRealRoots(v, z, discriminant float64) float64 {
	c := (1 + math.Sqrt(discriminant)) / 2
	r, k := p.Epsilon/c, p.Delta/c
	a := (p.Gamma - p.Alpha*r) / (1 - k*r)
	first := logMix(1/(1+r*v), z)
	second := math.Expm1(z) / v
	if k > 0 {
		second = logMix(k/(k+v), z) / k
	}
	return max(a*first+(p.Alpha-k*a)*second, 0) / (c * p.Beta)
}

// integralWithComplexRoots sums a logarithm of Q and an arctangent. It also serves for a double root.
func (p Perks) integralWithComplexRoots(v, z, discriminant float64) float64 {
	root := math.Sqrt(max(-discriminant, 1e-20))
	vEnd := v * math.Exp(-z)
	logRatio := 2*z + math.Log((p.Delta+vEnd*(1+p.Epsilon*vEnd))/(p.Delta+v*(1+p.Epsilon*v)))
	angle := math.Atan2(-2*p.Delta*root*v*math.Expm1(-z), root*root*v*vEnd+(2*p.Delta+v)*(2*p.Delta+vEnd))
	logWeight := p.Alpha / (2 * p.Delta)
	return max(logWeight*logRatio+(p.Gamma-logWeight)*2*angle/root, 0) / p.Beta
}

func (Perks) plan(h lawHint) lawPlan {
	a, b := h.oldAge.Alpha, h.oldAge.Beta
	starts := []Law{Perks{Alpha: a / 10, Beta: b + 0.02, Gamma: h.oldAge.Hazard(45), Delta: a / 10, Epsilon: 1000}}
	for _, epsilon := range []float64{1e-6, 1, 10, 100} {
		gamma := h.lowestRate * (1 + epsilon)
		starts = append(starts,
			Perks{Alpha: a, Beta: b, Gamma: gamma / 2, Delta: a / 10, Epsilon: epsilon},
			Perks{Alpha: a / 5, Beta: b + 0.02, Gamma: gamma, Delta: a / 5, Epsilon: epsilon},
		)
	}
	ranges := []searchRange{oldAgeLevel, oldAgeSlope, constantLevel, {low: 1e-30, high: 1}, {low: 1e-6, high: 1e12}}
	return lawPlan{ranges, starts}
}
