package rates

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Forward returns the curve that c implies for a date at years from now:
// v(t) = c(at + t) / c(at). Bad arguments are reported where the curve is used.
func Forward(c Curve, at float64) Curve {
	if err := check.First(check.Usable("Curve", c), check.NonNegative("rates.Forward: at", at)); err != nil {
		return invalidCurve{err}
	}
	if _, flat := c.(Flat); flat || at == 0 {
		return c
	}
	return forward{c, at, logDiscount(c, at)}
}

type forward struct {
	base      Curve
	at        float64
	logAtDate float64 // the logarithm of the base's discount factor at that time
}

func (f forward) Discount(t float64) float64 { return math.Exp(f.LogDiscount(t)) }

func (f forward) LogDiscount(t float64) float64 {
	if t < 0 {
		return math.NaN()
	}
	return logDiscount(f.base, f.at+t) - f.logAtDate
}

// Shift returns c with every annual effective spot rate moved by the same
// amount. Bad arguments are reported where the curve is used.
func Shift(c Curve, by float64) Curve {
	if err := check.First(check.Usable("Curve", c), check.Finite("rates.Shift: by", by)); err != nil {
		return invalidCurve{err}
	}
	if rate, flat := c.(Flat); flat {
		return rate + Flat(by)
	}
	return shifted{c, by}
}

type shifted struct {
	base Curve
	by   float64
}

func (s shifted) Discount(t float64) float64 { return math.Exp(s.LogDiscount(t)) }

func (s shifted) LogDiscount(t float64) float64 {
	return Flat(SpotRate(s.base, t) + s.by).LogDiscount(t)
}

// invalidCurve is what a function that derives a curve returns for bad arguments.
type invalidCurve struct{ err error }

func (invalidCurve) Discount(float64) float64 { return math.NaN() }

func (i invalidCurve) Validate() error { return i.err }
