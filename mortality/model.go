package mortality

import (
	"fmt"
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

// life checks a model and an age.
func life(m Model, age float64) (lifetime.Life, error) {
	if err := check.Usable("model", m); err != nil {
		return lifetime.Life{}, err
	}
	return lifetime.New(m, "age", age)
}

// Span is a range of whole ages or calendar years, both ends included.
type Span struct {
	First, Last int
}

// Len returns how many ages or years the span holds.
func (s Span) Len() int { return s.Last - s.First + 1 }

// Contains reports whether v lies in the span.
func (s Span) Contains(v int) bool { return s.First <= v && v <= s.Last }

// String returns the span as "0-100".
func (s Span) String() string { return fmt.Sprintf("%d-%d", s.First, s.Last) }

// No table reaches maxAge, and no data or forecast reaches maxYear. They keep
// a stray number from driving an allocation.
const (
	maxAge  = 1000
	maxYear = 9999
)

func (s Span) validate(field string, limit int) error {
	if s.First < 0 || s.Last < s.First || s.Last > limit {
		return check.Invalid(field, "is %v, must run upward within 0-%d", s, limit)
	}
	return nil
}

func (s Span) within(field string, outer Span, what string) error {
	if s.Last < s.First {
		return check.Invalid(field, "is %v, which is empty", s)
	}
	if !outer.Contains(s.First) || !outer.Contains(s.Last) {
		return check.OutOfRange(field, "%v is outside the %s, which covers %v", s, what, outer)
	}
	return nil
}
