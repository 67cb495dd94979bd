package projection

import (
	"math"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/rates"
)

// curve gives discount factors by time from issue.
type curve struct {
	rates.Curve
	origin float64 // the time at which the curve starts
	yearly *yearly // nil unless forward rates are constant within each of its years
}

func (c *curve) at(t float64) float64 {
	switch {
	case c.yearly == nil:
		return c.Discount(max(t-c.origin, 0))
	case t <= c.origin:
		return 1
	}
	return c.yearly.at(t - c.origin)
}

// fill returns the factor at each node.
func (c *curve) fill(buffer *[]float64, g *grid) []float64 {
	if g.monthly && c.yearly != nil {
		factors := c.yearly.fill(buffer, float64(g.month)/12-c.origin, g.steps+1, 1)
		factors[0] = c.at(g.start)
		return factors
	}
	*buffer = resize(*buffer, g.steps+1)
	for node := range *buffer {
		(*buffer)[node] = c.at(g.time(node))
	}
	return *buffer
}

// inProportion returns values that, times scale, are the factors of a flat curve at each node where
// anything can be paid. They must not be changed: on a monthly grid they are the curve's own table.
func (c *curve) inProportion(buffer *[]float64, g *grid) (values []float64, scale float64) {
	if !g.monthly {
		return c.fill(buffer, g), 1
	}
	values = c.yearly.byMonth(g.steps + 1)
	return values, vector.Decay(c.yearly.forces[0] * (float64(g.month)/12 - c.origin))
}

// fillYears sets the factors that are a year apart from some time.
func (c *curve) fillYears(factors []float64, t float64) {
	if c.yearly != nil {
		c.yearly.fillYears(factors, max(t-c.origin, 0), 1)
		return
	}
	for year := range factors {
		factors[year] = c.at(t + float64(year))
	}
}

// fault is the error for a time at which the curve has no factor.
func (c *curve) fault(t float64) error {
	v, kind := c.Discount(max(t-c.origin, 0)), halley.ErrInvalid
	if math.IsNaN(v) {
		kind = halley.ErrOutOfRange
	}
	const problem = "gives the discount factor %v at %.6g years; the curve must reach the last payment"
	return check.Errorf(kind, "Basis.Curve", problem, v, t-c.origin)
}

// yearlyCurve returns a curve as a yearly function, or nil if it is not one.
func yearlyCurve(c rates.Curve) *yearly {
	switch c := c.(type) {
	case rates.Flat:
		flat := byYears(c.LogDiscount)
		flat.flat = true
		return flat
	case *rates.Spot:
		if forwardsAreYearly(c) {
			return byYears(c.LogDiscount)
		}
	}
	return nil
}

func byYears(logDiscount func(t float64) float64) *yearly {
	return newYearly(false, func(year int) (end, force float64) {
		from, to := logDiscount(float64(year)), logDiscount(float64(year+1))
		return math.Exp(to), from - to
	})
}

// forwardsAreYearly reports whether a spot curve has whole maturities, and constant
// forward rates between them.
func forwardsAreYearly(s *rates.Spot) bool {
	maturities, _ := s.Points()
	before, logBefore := 0.0, 0.0
	for _, t := range maturities {
		log := s.LogDiscount(t)
		bend := s.LogDiscount((before+t)/2) - (logBefore+log)/2
		if t != math.Floor(t) || math.Abs(bend) > 1e-15*(1+math.Abs(log)) {
			return false
		}
		before, logBefore = t, log
	}
	return true
}
