package rates

import "math"

// convert returns m by(x/m) for m periods a year. by is Log1p or Expm1, so the continuous limit is x.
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
