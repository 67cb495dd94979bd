package solvency

import (
	"math"

	"github.com/halley/halley/internal/projection"
)

// sensitivity says how the value of a policy at the end of a first year follows mortality in
// that year and those after it. Subtracting two reserve recursions gives the rise as
//
//	Σ v(i) p'(i) (q'(i) - q(i)) SumAtRisk(i)
//
// with p' the changed chance of reaching year i. That is exact when deaths keep their timing
// within each year. If the force of mortality of year i rises by d(i), term i is
//
//	weight(i) (exp(-Σ[j < i] d(j)) - exp(-Σ[j ≤ i] d(j)))
type sensitivity []yearSensitivity

type yearSensitivity struct {
	// force is the force of mortality over the year, in the part that a change touches.
	force  float64
	weight perUnit
}

// appendSensitivity appends that of a policy's years, and those of its excess premium or nil. A
// year that nobody survives stays so, and ends it.
func appendSensitivity(s sensitivity, years, excess []projection.Year) sensitivity {
	reach := 1.0
	for i := range years {
		y := &years[i]
		if y.Q == 1 {
			break
		}
		atRisk := perUnit{y.Marginal, yearAt(excess, i).Marginal}
		if i == 0 { // the deaths of the first year are drawn at their average cost
			atRisk = perUnit{y.SumAtRisk, yearAt(excess, i).SumAtRisk}
		} else {
			reach *= y.Discount
		}
		reach *= 1 - y.Q
		s = append(s, yearSensitivity{forceOf(y.Open()), atRisk.times(reach)})
		reach *= y.Stay
	}
	return s
}

// rise returns how much the value rises when each year's force of mortality is multiplied by
// its ratio: the part from deaths in the first year, and the part from the survivors' new
// reserves, with as many survivors as before. surviving is how their number changes.
func (s sensitivity) rise(ratio func(year int) float64) (first, later perUnit, surviving float64) {
	surviving, reach := 1.0, 1.0
	for i, year := range s {
		extraDeaths := 0.0
		if year.force > 0 {
			extraDeaths = -math.Expm1((1 - ratio(i)) * year.force)
		}
		if i == 0 {
			first, surviving = year.weight.times(extraDeaths), 1-extraDeaths
			continue
		}
		later = later.plus(year.weight.times(reach * extraDeaths))
		reach *= 1 - extraDeaths
	}
	return first, later, surviving
}

// slope returns how fast the survivors' reserve rises with all later forces together.
func (s sensitivity) slope() (slope perUnit) {
	for _, year := range s[min(len(s), 1):] {
		slope = slope.plus(year.weight.times(year.force))
	}
	return slope
}

// forceOf returns -ln(1 - q), quickly where q is small.
func forceOf(q float64) float64 {
	if !(q < 0.1) {
		return -math.Log1p(-q)
	}
	// That is twice the inverse hyperbolic tangent of z, whose series is within rounding by its sixth term.
	z := q / (2 - q)
	square := z * z
	return 2 * z * (1 + square*(1.0/3+square*(1.0/5+square*(1.0/7+square*(1.0/9+square*(1.0/11))))))
}
