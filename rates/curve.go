package rates

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Curve gives the value of money over time.
//
// A curve may also have either of two methods, which the library then uses:
//
//	Validate() error              // reports bad parameters before a calculation
//	LogDiscount(t float64) float64 // ln Discount(t), accurate where Discount rounds to 0 or 1
type Curve interface {
	// Discount returns the value now of 1 paid in t years.
	Discount(t float64) float64
}

func logDiscount(c Curve, t float64) float64 {
	if exact, ok := c.(interface{ LogDiscount(t float64) float64 }); ok {
		return exact.LogDiscount(t)
	}
	return math.Log(c.Discount(t))
}

// Flat is the curve with one annual effective rate i at every maturity:
// v(t) = (1 + i)^-t.
type Flat float64

// Validate requires a rate above -100%.
func (f Flat) Validate() error { return check.Rate("rates.Flat", float64(f)) }

// Discount returns (1 + i)^-t.
func (f Flat) Discount(t float64) float64 { return math.Exp(f.LogDiscount(t)) }

// LogDiscount returns ln Discount(t).
func (f Flat) LogDiscount(t float64) float64 {
	if !(f > -1) || !check.IsFinite(float64(f)) || !check.IsNonNegative(t) {
		return math.NaN()
	}
	return -t * math.Log1p(float64(f))
}

// Forward returns the curve that c implies for a date at years from now:
// v(t) = c(at + t) / c(at). Bad arguments are reported where the curve is used.
func Forward(c Curve, at float64) Curve {
	if err := check.First(check.Usable("Curve", c), check.NonNegative("rates.Forward: at", at)); err != nil {
		return invalid{err}
	}
	if _, flat := c.(Flat); flat || at == 0 {
		return c
	}
	return forward{c, at, logDiscount(c, at)}
}

type forward struct {
	base      Curve
	at, start float64
}

func (f forward) Discount(t float64) float64 { return math.Exp(f.LogDiscount(t)) }

func (f forward) LogDiscount(t float64) float64 {
	if t < 0 {
		return math.NaN()
	}
	return logDiscount(f.base, f.at+t) - f.start
}

// invalid is what a function that derives a curve returns for bad arguments.
type invalid struct{ err error }

func (invalid) Discount(float64) float64 { return math.NaN() }
func (i invalid) Validate() error        { return i.err }
