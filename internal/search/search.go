// Package search solves problems in one variable, which gonum does not.
package search

import "math"

// First returns the lowest point from low to high at which holds is true, to
// the precision of float64. It must be true at high and, once true, stay so.
func First(low, high float64, holds func(x float64) bool) float64 {
	for range 120 {
		middle := low + (high-low)/2
		if middle <= low || middle >= high {
			break
		}
		if holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// Minimum returns the point from low to high at which f is least, which is
// exactly an end if the minimum is there. It scans a grid, in case f has
// several dips, and refines the best cell by golden section.
func Minimum(low, high float64, f func(x float64) float64) float64 {
	const cells = 40
	at := func(i int) float64 {
		if i >= cells {
			return high
		}
		return low + (high-low)*float64(max(i, 0))/cells
	}
	best, least := 0, math.Inf(1)
	for i := range cells + 1 {
		if v := f(at(i)); v < least {
			best, least = i, v
		}
	}
	const ratio = math.Phi - 1
	a, b := at(best-1), at(best+1)
	left, right := b-ratio*(b-a), a+ratio*(b-a)
	fLeft, fRight := f(left), f(right)
	for b-a > 1e-10*(high-low) && left < right {
		if fLeft < fRight {
			b = right
			right, fRight = left, fLeft
			left = b - ratio*(b-a)
			fLeft = f(left)
		} else {
			a = left
			left, fLeft = right, fRight
			right = a + ratio*(b-a)
			fRight = f(right)
		}
	}
	if fLeft < least-1e-14*math.Abs(least) {
		return polish(low, high, left, f)
	}
	return polish(low, high, at(best), f)
}

// polish takes one Newton step from x. Comparing values finds a smooth minimum
// to only half the digits, and the rest would differ between processors; slopes
// find nearly all. A longer step means that f is not smooth there, and is refused.
func polish(low, high, x float64, f func(x float64) float64) float64 {
	h := min(1e-3*(high-low), (x-low)/100, (high-x)/100)
	if !(h > 0) {
		return x
	}
	below, above := f(x-h), f(x+h)
	slope := (8*(above-below) - (f(x+2*h) - f(x-2*h))) / (12 * h)
	curvature := (above - 2*f(x) + below) / (h * h)
	step := slope / curvature
	if curvature > 0 && math.Abs(step) < 1e-3*h {
		return x - step
	}
	return x
}
