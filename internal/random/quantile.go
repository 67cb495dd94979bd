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
	return math.Exp(search.First(-700, math.Log(10*shape+100), func(x float64) bool { return mathext.GammaIncReg(shape, math.Exp(x)) >= p }))
}
