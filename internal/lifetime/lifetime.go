// Package lifetime turns a mortality model and an age into a survival function
// that is defined for all times, and holds the rules for where a model ends.
package lifetime

import (
	"math"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
)

// Model is mortality.Model, restated so that package mortality can import this one.
type Model interface {
	Survival(x, t float64) float64
	Ages() (first, last float64)
}

const (
	// MaxYears is the longest time over which a life is followed.
	MaxYears = 2000
	// Instant is the gap in years below which two times are the same.
	Instant = 1e-9
	// Negligible is the survival below which a life under a law is no longer followed.
	Negligible = 1e-20
	// openTolerance is the chance of passing the end of an open table that may be ignored.
	openTolerance = 1e-6
)

// Life is a life of a known age.
type Life struct {
	Model Model
	Age   float64
	// End is the time at which the model ends, or +Inf.
	End float64
}

// New checks that a valid model covers an age, which the errors call field.
func New(model Model, field string, age float64) (Life, error) {
	first, last := model.Ages()
	switch {
	case !check.IsNonNegative(age):
		return Life{}, check.NonNegative(field, age)
	case !(first < last):
		return Life{}, check.Invalid("Mortality", "covers no ages: Ages returns %v and %v", first, last)
	case age < first-Instant || age >= last:
		const problem = "age %v is outside the mortality model, which runs from age %v up to %v"
		return Life{}, check.OutOfRange(field, problem, age, first, last)
	}
	age = max(age, first)
	return Life{Model: model, Age: age, End: last - age}, nil
}

// Survival returns the probability of being alive at time t. It is 0 past the
// end of the model, which is right once Covers has passed.
func (l Life) Survival(t float64) float64 {
	if t > l.End {
		if t > l.End+Instant {
			return 0
		}
		t = l.End
	}
	if t <= 0 {
		return 1
	}
	return l.Model.Survival(l.Age, t)
}

// After returns the life t years on, given that it is still alive. That may be
// at the very end of an open model, where a contract can still mature.
func (l Life) After(t float64) (Life, error) {
	if t >= l.End-Instant {
		if err := l.Covers(t); err != nil {
			return Life{}, err
		}
		if l.Survival(t) == 0 {
			const problem = "nobody is alive at age %v: the model ends at %v"
			return Life{}, check.OutOfRange("Mortality", problem, l.Age+t, l.Age+l.End)
		}
	}
	return Life{l.Model, l.Age + t, max(l.End-t, 0)}, nil
}

// Covers checks that survival is known up to time t.
func (l Life) Covers(t float64) error {
	if t <= l.End+Instant {
		return nil
	}
	survivalToEnd := l.Survival(l.End)
	if survivalToEnd < openTolerance {
		return nil
	}
	if math.IsNaN(survivalToEnd) {
		return l.Fault(l.End, survivalToEnd)
	}
	const problem = "the table is open: it ends at age %v, which a life aged %v reaches with probability %.3g; " +
		"continue it with a law by mortality.Extend, or shorten the term; " +
		"mortality.Close ends every life there, which understates an annuity and, far more, its capital"
	return check.Errorf(halley.ErrOpenTable, "Mortality", problem, l.Age+l.End, l.Age, survivalToEnd)
}

// Fault is the error for a survival probability that is NaN, outside [0, 1] or
// higher than an earlier one.
func (l Life) Fault(t, survival float64) error {
	const problem = "Survival(%v, %v) is %v; it must start at 1 and never rise or fall below 0"
	return check.Invalid("Mortality", problem, l.Age, t, survival)
}

// Follows reports whether survival can come after an earlier value.
func Follows(survival, earlier float64) bool { return survival >= 0 && survival <= earlier*(1+1e-9) }

// Rates returns the chance of dying in each of the next years, the last of which
// may be a part, having checked them. It stops after a year that nobody survives.
func (l Life) Rates(years float64) ([]float64, error) {
	if err := l.Covers(years); err != nil {
		return nil, err
	}
	var rates []float64
	for year, alive := 1.0, 1.0; alive > 0; year++ {
		next := l.Survival(min(year, years))
		if !Follows(next, alive) {
			return nil, l.Fault(year, next)
		}
		rates = append(rates, max(1-next/alive, 0))
		if !(year < years-Instant) {
			break
		}
		alive = next
	}
	return rates, nil
}

// Conditional returns the chance of surviving t more years for a life that is
// alive after elapsed, from its survival since time 0, which is known up to end.
func Conditional(survival func(t float64) float64, end, elapsed, t float64) float64 {
	inRange := elapsed >= 0 && elapsed < end && t >= 0
	pastEnd := elapsed+t > end+Instant
	if !inRange || pastEnd && survival(end) > 0 {
		return math.NaN()
	}
	return min(survival(elapsed+t)/survival(elapsed), 1)
}
