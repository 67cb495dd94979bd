package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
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
	var contract legs.Contract
	var w walk
	if err := reduceContract(c, &contract); err != nil {
		return 0, err
	}
	if err := b.startWalk(&w, &contract, 0, 0); err != nil {
		return 0, err
	}
	return w.value(contract.Benefits())
}

// startWalk sets up the walk of a contract that is elapsed years old now, for a date ahead
// years from now. Before issue, elapsed is negative.
func (b Basis) startWalk(w *walk, contract *legs.Contract, elapsed, ahead float64) error {
	if err := b.Validate(); err != nil {
		return err
	}
	date := elapsed + ahead
	if last := min(contract.End, lifetime.MaxYears); date > last+instant {
		return check.OutOfRange("time", "%v years from issue is past the term, which is %v", date, last)
	}
	// The life's age is taken now, or at issue if that is later, and it then survives to the date.
	known, from := max(elapsed, 0), max(date, 0)
	life, err := lifetime.New(b.Mortality, contract.Field, contract.Age+known)
	if err == nil && from > known {
		life, err = life.After(from - known)
	}
	*w = walk{
		survivalCurve: survivalCurve{life: life, from: from},
		discounter:    newDiscounter(b.Curve, elapsed, date),
		valuationDate: date,
	}
	return err
}
