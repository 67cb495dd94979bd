package valuation

import (
	"math"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/rates"
)

// discounter gives checked discount factors to one date.
type discounter struct {
	curve  rates.Curve
	origin float64 // the time from issue at which the curve starts
	scale  float64 // 1 over the curve's factor at the date

	// On a flat curve, a step as long as the one before needs only a multiplication.
	flat                 bool
	force                float64
	lastTime, lastFactor float64
	step, stepFactor     float64

	err error
}

func newDiscounter(curve rates.Curve, origin, date float64) discounter {
	if rate, flat := curve.(rates.Flat); flat {
		force := math.Log1p(float64(rate))
		return discounter{flat: true, force: force, origin: date, lastTime: date, lastFactor: 1, stepFactor: 1}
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
	step := t - d.lastTime
	if math.Abs(step-d.step) < 1e-13 {
		d.lastFactor *= d.stepFactor
	} else {
		d.lastFactor = math.Exp(-d.force * (t - d.origin))
		if step > 0 && step <= 1 {
			d.step, d.stepFactor = step, math.Exp(-d.force*step)
		}
	}
	d.lastTime = t
	return d.lastFactor
}

func (d *discounter) fail(t, v float64) {
	kind := halley.ErrInvalid
	if math.IsNaN(v) {
		kind = halley.ErrOutOfRange
	}
	if d.err == nil {
		d.err = check.Errorf(kind, "Basis.Curve",
			"gives the discount factor %v at %.6g years; the curve must reach the last payment", v, t)
	}
}
