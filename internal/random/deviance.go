package random

import "math"

// UnitDeviance returns the deviance of a count with some mean: binomial out of
// trials, or Poisson if trials is 0.
func UnitDeviance(count, mean, trials float64) float64 {
	half := HalfDeviance(count, mean)
	if trials > 0 {
		half += HalfDeviance(trials-count, trials-mean)
	}
	return 2 * max(half, 0)
}

// Residual returns the signed root of the deviance.
func Residual(count, mean, trials float64) float64 {
	return math.Copysign(math.Sqrt(UnitDeviance(count, mean, trials)), count-mean)
}

// CountWith returns the count, not always whole, that has a given residual, or
// the nearest that is possible.
func CountWith(residual, mean, trials float64) float64 {
	target := residual * residual
	low, high := 0.0, mean
	if residual > 0 {
		low, high = mean, mean+residual*math.Sqrt(mean)+target
		if trials > 0 {
			high = min(high, trials)
		}
	}
	count := max(low, min(mean+residual*math.Sqrt(mean), high))
	for range 60 { // Newton's method, kept inside a bracket
		gap := UnitDeviance(count, mean, trials) - target
		if math.Abs(gap) <= 1e-10*target {
			break
		}
		if (gap > 0) == (residual > 0) {
			high = count
		} else {
			low = count
		}
		slope := 2 * math.Log(count/mean)
		if trials > 0 {
			slope -= 2 * math.Log((trials-count)/(trials-mean))
		}
		count -= gap / slope
		if !(count > low && count < high) {
			count = (low + high) / 2
		}
	}
	return count
}
