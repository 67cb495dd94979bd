// Package interest holds a curve that two packages share.
package interest

import "math"

// FirstYear earns its rate for one year and nothing after. A year's return kept up
// for a lifetime could make values so large that the year's own payments are lost in
// their rounding.
type FirstYear float64

// Discount returns the present value of 1 due at time t, as a rates.Curve does.
func (f FirstYear) Discount(t float64) float64 { return math.Pow(1+float64(f), -min(t, 1)) }
