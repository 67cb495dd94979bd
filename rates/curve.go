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

// SpotRate returns the annual effective zero-coupon rate for t years. At t = 0
// it is the limit.
func SpotRate(c Curve, t float64) float64 { return ForwardRate(c, 0, t) }

// ForwardRate returns the annual effective rate between two times. If they are
// equal it is the limit from above.
func ForwardRate(c Curve, from, to float64) float64 {
	if check.Usable("Curve", c) != nil || !check.IsNonNegative(from) || !check.IsNonNegative(to-from) {
		return math.NaN()
	}
	if rate, flat := c.(Flat); flat {
		return float64(rate)
	}
	to = max(to, from+1e-7*(1+from)) // any shorter and rounding would take over
	force := (logDiscount(c, from) - logDiscount(c, to)) / (to - from)
	if !check.IsFinite(force) {
		return math.NaN()
	}
	return math.Expm1(force)
}
