package random

import "math"

// The probability masses below follow Loader, "Fast and accurate computation
// of binomial probabilities" (2000). Unlike a difference of log-gamma values,
// they keep their accuracy for counts in the trillions.

var smallStirlingErrors = func() (errs [32]float64) {
	for k := 1; k < len(errs); k++ {
		errs[k] = directStirlingError(float64(k))
	}
	return errs
}()

func directStirlingError(k float64) float64 {
	logFactorial, _ := math.Lgamma(k + 1)
	return logFactorial - (k*math.Log(k) - k + math.Log(2*math.Pi*k)/2)
}

// stirlingError returns ln k! less Stirling's approximation, for k > 0.
func stirlingError(k float64) float64 {
	if k < float64(len(smallStirlingErrors)) {
		if i := int(k); float64(i) == k {
			return smallStirlingErrors[i]
		}
		return directStirlingError(k)
	}
	r := 1 / k
	w := r * r
	return r * (1.0/12 - w*(1.0/360-w*(1.0/1260-w/1680)))
}

// HalfDeviance returns k ln(k/mean) + mean - k.
func HalfDeviance(k, mean float64) float64 {
	if k == 0 {
		return mean
	}
	if mean < k/2 {
		return k*math.Log(k/mean) + mean - k
	}
	return -k * log1pMinus((mean-k)/k)
}

// PoissonLogMass returns ln P(N = k) for a Poisson count. k need not be whole.
func PoissonLogMass(k, mean float64) float64 {
	if k == 0 {
		return -mean
	}
	return -stirlingError(k) - HalfDeviance(k, mean) - math.Log(2*math.Pi*k)/2
}

// BinomialLogMass returns ln P(N = k) for n trials with 0 < p < 1.
func BinomialLogMass(k, n, p float64) float64 {
	switch k {
	case 0:
		return n * math.Log1p(-p)
	case n:
		return n * math.Log(p)
	}
	return stirlingError(n) - stirlingError(k) - stirlingError(n-k) -
		HalfDeviance(k, n*p) - HalfDeviance(n-k, n*(1-p)) - math.Log(2*math.Pi*k*(n-k)/n)/2
}
