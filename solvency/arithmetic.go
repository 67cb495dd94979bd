package solvency

import "math"

// ratio returns a / b, or 0 if b is 0.
func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

// padded returns values with zeros after them, up to some length.
func padded[T any](values []T, length int) []T {
	return append(values, make([]T, max(length-len(values), 0))...)
}

// sizeClass returns the exponent of a positive value and its next two bits. Values of one class are within a
// factor of 1.25 of each other.
func sizeClass(value float64) uint64 { return math.Float64bits(value) >> 50 }

// forceOf returns the force of mortality -ln(1 - q), quickly where q is small.
func forceOf(q float64) float64 {
	if !(q < 0.1) {
		return -math.Log(1 - q)
	}
	// That is twice the inverse hyperbolic tangent of z, whose series is within rounding by its sixth term.
	z := q / (2 - q)
	square := z * z
	return 2 * z * (1 + square*(1.0/3+square*(1.0/5+square*(1.0/7+square*(1.0/9+square*(1.0/11))))))
}

// chanceOf is the inverse of forceOf.
func chanceOf(force float64) float64 {
	if !(math.Abs(force) < 0.02) {
		return -math.Expm1(-force)
	}
	// The series is within rounding by its seventh term.
	x := -force
	return force * (1 + x*(1.0/2+x*(1.0/6+x*(1.0/24+x*(1.0/120+x*(1.0/720+x*(1.0/5040)))))))
}

// scaledQ returns q with its force of mortality multiplied by ratio.
func scaledQ(q, ratio float64) float64 {
	if q == 0 || q == 1 || ratio == 1 {
		return q
	}
	return -math.Expm1(ratio * math.Log1p(-q))
}
