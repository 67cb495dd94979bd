package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
)

// Fractional is an assumption about deaths within a year of age.
type Fractional int

// The assumptions, each with the chance s_p_x of surviving a fraction s of the
// year. Under the last two, a year with q = 1 ends every life at its start.
const (
	// UniformDeaths is 1 - s q.
	UniformDeaths Fractional = iota
	// ConstantForce is (1 - q)^s.
	ConstantForce
	// Balducci is (1 - q) / (1 - (1 - s) q).
	Balducci
)

// survival returns the chance of getting from one fraction of a year to a later one.
func (f Fractional) survival(q, from, to float64) float64 {
	switch {
	case from == to:
		return 1
	case f == UniformDeaths:
		return (1 - to*q) / (1 - from*q)
	case q == 1:
		return 0
	case f == ConstantForce:
		return math.Exp((to - from) * math.Log1p(-q))
	}
	return (1 - q + from*q) / (1 - q + to*q)
}

// hazard returns the force of mortality at a fraction of a year.
func (f Fractional) hazard(q, at float64) float64 {
	switch f {
	case UniformDeaths:
		return q / (1 - at*q)
	case ConstantForce:
		return -math.Log1p(-q)
	}
	return q / (1 - q + at*q)
}

// splitAge returns the whole years and the fraction of an age. An age within
// rounding of a birthday is that birthday, since survival can jump there.
func splitAge(x float64) (years, fraction float64) {
	const rounding = 1e-12
	years = math.Floor(x + rounding)
	fraction = x - years
	if fraction < rounding {
		fraction = 0
	}
	return years, fraction
}

// yearByYear returns t_p_x for a model that is defined one year of age at a time. The function
// within gives its survival between two fractions of the year that starts at a whole age.
func yearByYear(x, t float64, within func(age, from, to float64) float64) float64 {
	if !check.IsNonNegative(x) || !(t >= 0) {
		return math.NaN()
	}
	const limit = 2 * lifetime.MaxYears
	age, from := splitAge(x)
	last, to := splitAge(x + min(t, limit))
	survival := 1.0
	for years := int(last - age); years > 0 && survival > 0; years-- {
		survival *= within(age, from, 1)
		age, from = age+1, 0
	}
	if to > from && survival > 0 {
		survival *= within(age, from, to)
	}
	if t > limit && survival > 0 {
		return math.NaN()
	}
	return survival
}
