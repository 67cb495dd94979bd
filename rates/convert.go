package rates

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Frequency is a number of periods a year, from 1 to 366, or Continuous. The
// zero value is Yearly.
type Frequency int

// Common frequencies.
const (
	Yearly     Frequency = 1
	HalfYearly Frequency = 2
	Quarterly  Frequency = 4
	Monthly    Frequency = 12
	// Continuous is the limit of ever shorter periods.
	Continuous Frequency = math.MaxInt32
)

// Validate checks the frequency.
func (f Frequency) Validate() error {
	if f == Continuous || f >= 0 && f <= 366 {
		return nil
	}
	return check.Invalid("PerYear", "is %d, must be from 1 to 366, or Continuous", int(f))
}

// convert returns m f(x/m), which tends to x for both conversions.
func (f Frequency) convert(x float64, by func(float64) float64) float64 {
	switch {
	case f.Validate() != nil:
		return math.NaN()
	case f == Continuous:
		return x
	}
	m := float64(max(f, Yearly))
	return m * by(x/m)
}

// FromNominal returns the effective rate of the nominal rate i^(m), compounded
// m times a year. With Continuous the nominal rate is the force of interest δ.
func FromNominal(rate float64, m Frequency) Flat {
	return Flat(math.Expm1(m.convert(rate, math.Log1p)))
}

// FromDiscountRate returns the effective rate of the discount rate d^(m), taken
// in advance m times a year.
func FromDiscountRate(rate float64, m Frequency) Flat {
	return Flat(math.Expm1(-m.convert(-rate, math.Log1p)))
}

// Force returns the force of interest δ = ln(1 + i).
func (f Flat) Force() float64 { return -f.LogDiscount(1) }

// Nominal returns the nominal rate i^(m) = m ((1 + i)^(1/m) - 1).
func (f Flat) Nominal(m Frequency) float64 { return m.convert(f.Force(), math.Expm1) }

// DiscountRate returns the discount rate d^(m) = m (1 - (1 + i)^(-1/m)).
func (f Flat) DiscountRate(m Frequency) float64 { return -m.convert(-f.Force(), math.Expm1) }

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

// Shift returns c with every annual effective spot rate moved by the same
// amount. Bad arguments are reported where the curve is used.
func Shift(c Curve, by float64) Curve {
	if err := check.First(check.Usable("Curve", c), check.Finite("rates.Shift: by", by)); err != nil {
		return invalid{err}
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
