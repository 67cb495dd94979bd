package rates

import "math"

// ExpectedRates returns the curve that takes the expected short rate in t years as
// the annual effective spot rate for t years:
//
//	v(t) = (1 + E[r(t)])^-t
//
// Cocozza and others value the CIR half of their Table 1 on it. It is not the
// model's price of a bond, which is [CIR.Discount]: it ignores the rates before t
// and the volatility. Bad parameters are reported where the curve is used.
func (c CIR) ExpectedRates() Curve {
	if err := c.Validate(); err != nil {
		return invalidCurve{err}
	}
	return expectedRates{c}
}

type expectedRates struct{ model CIR }

func (e expectedRates) Discount(t float64) float64 { return math.Exp(e.LogDiscount(t)) }

func (e expectedRates) LogDiscount(t float64) float64 {
	return Flat(e.model.Expected(t)).LogDiscount(t)
}
