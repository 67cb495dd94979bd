package valuation

import (
	"math"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/rates"
)

// fate is what is known of the coming year.
type fate int

const (
	unknown fate = iota
	survives
	dies
)

// course gives the checked survival of a life that is alive at time from. After
// a fault it gives 0, which ends every loop.
type course struct {
	life lifetime.Life
	from float64
	fate fate
	// Under a known fate: the years that it covers, and the chance of surviving them.
	span, through float64

	lastTime, lastAlive float64
	err                 error
}

func (c *course) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// alive returns the probability of being alive at time t.
func (c *course) alive(t float64) float64 {
	t -= c.from
	switch {
	case t <= instant:
		return 1
	case c.fate == unknown:
		return c.survival(t)
	case c.fate == survives && t <= c.span+instant:
		return 1
	case c.fate == survives && c.through > 0:
		return c.survival(t) / c.through
	case c.fate == survives || t >= c.span-instant:
		return 0
	case c.through == 1: // deaths that cannot happen may as well be uniform
		return 1 - t/c.span
	}
	return (c.survival(t) - c.through) / (1 - c.through)
}

func (c *course) survival(t float64) float64 {
	if t > c.life.End {
		c.fail(c.life.Covers(t))
	}
	if c.err != nil {
		return 0
	}
	alive, earlier := c.life.Survival(t), 1.0
	if t > c.lastTime && c.lastTime > 0 {
		earlier = c.lastAlive
	}
	if !lifetime.Follows(alive, earlier) {
		c.fail(c.life.Fault(t, alive))
		return 0
	}
	c.lastTime, c.lastAlive = t, alive
	return alive
}

// discounter gives checked discount factors to one date.
type discounter struct {
	curve  rates.Curve
	origin float64 // the time from issue at which the curve starts
	scale  float64 // 1 over the curve's factor at the date

	// On a flat curve, even steps need one multiplication each.
	flat               bool
	force              float64
	time, factor       float64
	stride, strideRate float64

	err error
}

func newDiscounter(curve rates.Curve, origin, date float64) discounter {
	if rate, flat := curve.(rates.Flat); flat {
		return discounter{flat: true, force: math.Log1p(float64(rate)), origin: date, time: date, factor: 1, strideRate: 1}
	}
	d := discounter{curve: curve, origin: origin, scale: 1}
	d.scale = 1 / d.discount(date)
	return d
}

func (d *discounter) discount(t float64) float64 {
	if !d.flat {
		v := d.curve.Discount(max(t-d.origin, 0))
		if !check.IsNonNegative(v) {
			d.fail(t-d.origin, v)
			return 0
		}
		return v * d.scale
	}
	switch stride := t - d.time; {
	case math.Abs(stride-d.stride) < 1e-13:
		d.factor *= d.strideRate
	default:
		d.factor = math.Exp(-d.force * (t - d.origin))
		if stride > 0 && stride <= 1 {
			d.stride, d.strideRate = stride, math.Exp(-d.force*stride)
		}
	}
	d.time = t
	return d.factor
}

func (d *discounter) fail(t, v float64) {
	kind := halley.ErrInvalid
	if math.IsNaN(v) {
		kind = halley.ErrOutOfRange
	}
	if d.err == nil {
		d.err = check.Errorf(kind, "Basis.Curve", "gives the discount factor %v at %.6g years; the curve must reach the last payment", v, t)
	}
}
