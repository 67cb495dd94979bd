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
	return check.First(check.Positive("Perks.Alpha", p.Alpha), check.Positive("Perks.Beta", p.Beta),
		check.NonNegative("Perks.Gamma", p.Gamma), check.NonNegative("Perks.Delta", p.Delta), check.NonNegative("Perks.Epsilon", p.Epsilon))
}

// Ages returns 0 and +Inf.
func (Perks) Ages() (first, last float64) { return 0, math.Inf(1) }

// Hazard returns μ(x).
func (p Perks) Hazard(x float64) float64 {
	v := math.Exp(-p.Beta * x)
	return hazardFrom(p.Validate(), x, (p.Alpha+p.Gamma*v)/(p.Delta+v*(1+p.Epsilon*v)))
}

// Survival returns t_p_x.
func (p Perks) Survival(x, t float64) float64 { return survivalUnder(p, x, t) }

// With u = exp(Beta x), the integral is that of (Alpha u + Gamma) / Q(u) over
// Beta, where Q(u) = Delta u² + u + Epsilon.
func (p Perks) integral(x, t float64) float64 {
	v, z := math.Exp(-p.Beta*x), min(p.Beta*t, 1e300)
	discriminant := 1 - 4*p.Delta*p.Epsilon
	if discriminant > 1e-10 { // Q = c (u + r) (1 + k u)
		c := (1 + math.Sqrt(discriminant)) / 2
		r, k := p.Epsilon/c, p.Delta/c
		a := (p.Gamma - p.Alpha*r) / (1 - k*r)
		second := math.Expm1(z) / v
		if k > 0 {
			second = logMix(k/(k+v), z) / k
		}
		return max(a*logMix(1/(1+r*v), z)+(p.Alpha-k*a)*second, 0) / (c * p.Beta)
	}
	root, end := math.Sqrt(max(-discriminant, 1e-20)), v*math.Exp(-z)
	logs := 2*z + math.Log((p.Delta+end*(1+p.Epsilon*end))/(p.Delta+v*(1+p.Epsilon*v)))
	angle := math.Atan2(-2*p.Delta*root*v*math.Expm1(-z), root*root*v*end+(2*p.Delta+v)*(2*p.Delta+end))
	share := p.Alpha / (2 * p.Delta)
	return max(share*logs+(p.Gamma-share)*2*angle/root, 0) / p.Beta
}

func (Perks) plan(h lawHint) lawPlan {
	a, b := h.old.Alpha, h.old.Beta
	starts := []Law{Perks{a / 10, b + 0.02, h.old.Hazard(45), a / 10, 1000}}
	for _, epsilon := range []float64{1e-6, 1, 10, 100} {
		starts = append(starts, Perks{a, b, h.lowest * (1 + epsilon) / 2, a / 10, epsilon}, Perks{a / 5, b + 0.02, h.lowest * (1 + epsilon), a / 5, epsilon})
	}
	return lawPlan{[]searchRange{oldLevel, oldSlope, minorLevel, {low: 1e-30, high: 1}, {low: 1e-6, high: 1e12}}, starts}
}
