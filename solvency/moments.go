package solvency

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/halley/halley/internal/check"
)

// Moments describe a random amount. Skewness is 0 if it is certain.
type Moments struct {
	Mean, SD, Skewness float64
}

// Moments returns the mean, standard deviation and skewness together.
func (p *Profit) Moments() Moments { return Moments{p.Mean(), p.SD(), p.Skewness()} }

// SCR returns a proxy for the capital requirement of a profit with these moments:
//
//	k(Skewness) SD - Mean
//
// (Della Corte, 36, which has no mean and leaves k open). Here k is the quantile of the shifted
// log-normal distribution with that skewness: 2.576 at 0.995 if there is none.
// [Profit.SCR] is exact and nearly as fast; docs/solvency.md compares the two.
func (m Moments) SCR(level float64) (float64, error) {
	if err := check.First(
		check.Level("level", level),
		check.Finite("Moments.Mean", m.Mean),
		check.NonNegative("Moments.SD", m.SD),
		check.Finite("Moments.Skewness", m.Skewness),
	); err != nil {
		return 0, err
	}
	k := mathext.NormalQuantile(level)
	// A log-normal's skewness is c³ + 3c, for its coefficient of variation c. This root has the skewness's sign.
	variation := 2 * math.Sinh(math.Asinh(m.Skewness/2)/3)
	if math.Abs(variation) > 1e-100 {
		variance := math.Log1p(variation * variation)
		k = -math.Expm1(-k*math.Copysign(math.Sqrt(variance), variation)-variance/2) / variation
	}
	return check.Result("capital requirement", k*m.SD-m.Mean)
}
