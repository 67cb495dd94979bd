package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
)

// Model gives the survival of one kind of life. A select table, a surface or a
// fitted model hands out a Model for one issue age, birth year or calendar year.
//
// A model is closed if nobody survives to its last age, and open otherwise.
// Valuing past the end of an open model is an error, unless the chance of
// getting there is below 1e-6; see [Close] and [Extend].
//
// A model may also have either of two methods, which the library then uses:
//
//	Validate() error          // reports bad parameters before a calculation
//	Hazard(x float64) float64 // the force of mortality in closed form
type Model interface {
	// Survival returns the probability that a life aged x survives t more years.
	Survival(x, t float64) float64
	// Ages returns the range that the model covers; last is +Inf for a law without a limit.
	Ages() (first, last float64)
}

// invalid is what a function that derives a model returns for bad arguments,
// so that such calls nest. The error surfaces where the model is used.
type invalid struct{ err error }

func (invalid) Survival(_, _ float64) float64 { return math.NaN() }
func (invalid) Ages() (first, last float64)   { return math.NaN(), math.NaN() }
func (i invalid) Validate() error             { return i.err }

// newLife checks a model and an age, and returns a life of that age.
func newLife(m Model, age float64) (lifetime.Life, error) {
	if err := check.Usable("model", m); err != nil {
		return lifetime.Life{}, err
	}
	return lifetime.New(m, "age", age)
}
