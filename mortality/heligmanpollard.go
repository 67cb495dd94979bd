package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// HeligmanPollard is the law with odds of dying at each whole age x
//
//	q/p = A^((x+B)^C) + D exp(-E (ln x - ln F)²) + G H^x
//
// for childhood, the accident hump and old age (Pitacco, Survival models in
// actuarial mathematics, 3.7). The hump is 0 at age 0. Deaths are uniform
// within each year of age.
//
// Set only G and H for the old-age term alone (5.10). G is positive and H above
// 1. A is below 1, and if it is not 0, C is positive. If D is not 0, E and F
// are positive. None is negative.
type HeligmanPollard struct {
	A, B, C, D, E, F, G, H float64
}

// Validate checks the parameters.
func (h HeligmanPollard) Validate() error {
	// A term's shape must be positive only if its level is not 0.
	shapeRule := func(level float64) func(string, float64) error {
		if level != 0 {
			return check.Positive
		}
		return check.NonNegative
	}
	err := check.First(
		check.NonNegative("HeligmanPollard.A", h.A),
		check.NonNegative("HeligmanPollard.B", h.B),
		shapeRule(h.A)("HeligmanPollard.C", h.C),
		check.NonNegative("HeligmanPollard.D", h.D),
		shapeRule(h.D)("HeligmanPollard.E", h.E),
		shapeRule(h.D)("HeligmanPollard.F", h.F),
		check.Positive("HeligmanPollard.G", h.G),
		check.Positive("HeligmanPollard.H", h.H),
	)
	switch {
	case err != nil:
		return err
	case h.A >= 1:
		return check.Invalid("HeligmanPollard.A", "is %v, must be below 1", h.A)
	case h.H <= 1:
		return check.Invalid("HeligmanPollard.H", "is %v, must be above 1", h.H)
	}
	return nil
}

// Ages returns 0 and +Inf.
func (HeligmanPollard) Ages() (first, last float64) { return 0, math.Inf(1) }

func (h HeligmanPollard) odds(age float64) float64 {
	odds := h.G * math.Exp(age*math.Log(h.H))
	if h.A > 0 {
		odds += math.Exp(math.Pow(age+h.B, h.C) * math.Log(h.A))
	}
	if h.D > 0 && age > 0 {
		distance := math.Log(age / h.F)
		odds += h.D * math.Exp(-h.E*distance*distance)
	}
	return odds
}

func (h HeligmanPollard) q(age float64) float64 { return 1 / (1 + 1/h.odds(age)) }

// Hazard returns μ(x), which jumps at whole ages.
func (h HeligmanPollard) Hazard(x float64) float64 {
	age, fraction := splitAge(x)
	return hazardOrNaN(h.Validate(), x, UniformDeaths.hazard(h.q(age), fraction))
}

// Survival returns t_p_x.
func (h HeligmanPollard) Survival(x, t float64) float64 {
	if h.Validate() != nil {
		return math.NaN()
	}
	return yearByYear(x, t, func(age, from, to float64) float64 {
		return UniformDeaths.survival(h.q(age), from, to)
	})
}

func (h HeligmanPollard) cumulativeHazard(x, t float64) float64 {
	if age, fraction := splitAge(x); fraction == 0 && t == 1 {
		return math.Log1p(h.odds(age))
	}
	return cumulativeHazardByHalves(h, x, t)
}

func (HeligmanPollard) plan(h lawHint) lawPlan {
	ranges := []searchRange{
		{low: 1e-12, high: 0.9}, {low: 1e-12, high: 100}, {low: 1e-3, high: 5}, // childhood
		humpLevel, {low: 1e-3, high: 1000}, {low: 1, high: 500}, // the hump
		oldAgeLevel, {low: 1 + 1e-6, high: 3}, // old age
	}
	h.omit(ranges[:3], ranges[3:6])
	var starts []Law
	for _, hump := range h.humps() {
		starts = append(starts, HeligmanPollard{
			A: min(h.firstRate/10, 0.5), B: 0.01, C: 0.1,
			D: hump.level, E: hump.age * hump.age / (2 * hump.sd * hump.sd), F: hump.age,
			G: h.oldAge.Alpha, H: math.Exp(h.oldAge.Beta),
		})
	}
	return lawPlan{ranges, starts}
}
