package random

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/halley/halley/internal/search"
)

// GammaQuantile returns a quantile of the gamma distribution with rate 1.
// gonum's inverse panics at some extremes.
func GammaQuantile(shape, p float64) float64 {
	if shape > 1e6 { // gonum's series stops short; Wilson and Hilferty's cube is good to 1e-10 here
		return shape * math.Pow(1-1/(9*shape)+mathext.NormalQuantile(p)/(3*math.Sqrt(shape)), 3)
	}
	reached := func(logX float64) bool { return mathext.GammaIncReg(shape, math.Exp(logX)) >= p }
	return math.Exp(search.First(-700, math.Log(10*shape+100), reached))
}

// BetaQuantile returns a quantile of the beta distribution.
func BetaQuantile(alpha, beta, p float64) float64 {
	if min(alpha, beta) <= 1e5 {
		return search.First(0, 1, func(x float64) bool { return mathext.RegIncBeta(alpha, beta, x) >= p })
	}
	// gonum's continued fraction stops after 300 steps, too few here. The logit is a difference of
	// two log-gamma variates, and so near normal that Cornish and Fisher's expansion serves.
	a, b := logGammaCumulants(alpha), logGammaCumulants(beta)
	variance := a.variance + b.variance
	sd := math.Sqrt(variance)
	skewness := (a.third - b.third) / (variance * sd)
	kurtosis := (a.fourth + b.fourth) / (variance * variance)
	z := mathext.NormalQuantile(min(p, math.Nextafter(1, 0)))
	z += skewness*(z*z-1)/6 + kurtosis*z*(z*z-3)/24 - skewness*skewness*z*(2*z*z-5)/36
	return 1 / (1 + math.Exp(b.mean-a.mean-sd*z))
}

type cumulants struct{ mean, variance, third, fourth float64 }

// logGammaCumulants returns the cumulants of the logarithm of a gamma variate with a large shape:
// the polygamma functions, which are those of ln(shape - 1/2) to a relative 1 / shape².
func logGammaCumulants(shape float64) cumulants {
	x := shape - 0.5
	return cumulants{mean: math.Log(x), variance: 1 / x, third: -1 / (x * x), fourth: 2 / (x * x * x)}
}
