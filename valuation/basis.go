package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// Basis is a set of assumptions to value on. The curve starts now: at issue for
// a contract, and Elapsed years after issue for a [Policy].
type Basis struct {
	Mortality mortality.Model
	Curve     rates.Curve
}

// Validate checks the model and the curve.
func (b Basis) Validate() error {
	return check.First(check.Usable("Basis.Mortality", b.Mortality), check.Usable("Basis.Curve", b.Curve))
}

// Value returns the expected present value of a contract's benefits at issue:
// its net single premium.
func (b Basis) Value(c Contract) (float64, error) {
	var t terms
	var w walk
	if err := t.reduce(c); err != nil {
		return 0, err
	}
	if err := b.start(&w, &t, 0, 0); err != nil {
		return 0, err
	}
	return w.value(t.legs())
}

// start sets up the walk of a contract that is elapsed years old now, for a
// date ahead years from now.
func (b Basis) start(w *walk, t *terms, elapsed, ahead float64) error {
	if err := b.Validate(); err != nil {
		return err
	}
	date := elapsed + ahead
	if date > min(t.end, lifetime.MaxYears)+instant {
		return check.OutOfRange("time", "%v years from issue is past the term, which is %v", date, min(t.end, lifetime.MaxYears))
	}
	life, err := lifetime.New(b.Mortality, t.name, t.age+elapsed)
	if err == nil && ahead > 0 {
		life, err = life.After(ahead)
	}
	*w = walk{course: course{life: life, from: date}, discounter: newDiscounter(b.Curve, elapsed, date), since: date}
	return err
}
