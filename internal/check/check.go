// Package check validates input and builds the library's errors.
package check

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/halley/halley"
)

// Errorf returns an error of the given kind about field.
func Errorf(kind error, field, format string, args ...any) error {
	return &halley.Error{Kind: kind, Field: field, Problem: fmt.Sprintf(format, args...)}
}

// Invalid returns an error of kind [halley.ErrInvalid].
func Invalid(field, format string, args ...any) error {
	return Errorf(halley.ErrInvalid, field, format, args...)
}

// OutOfRange returns an error of kind [halley.ErrOutOfRange].
func OutOfRange(field, format string, args ...any) error {
	return Errorf(halley.ErrOutOfRange, field, format, args...)
}

// NotConverged returns an error of kind [halley.ErrNotConverged].
func NotConverged(field, format string, args ...any) error {
	return Errorf(halley.ErrNotConverged, field, format, args...)
}

// TooLarge returns an error of kind [halley.ErrTooLarge].
func TooLarge(field, format string, args ...any) error {
	return Errorf(halley.ErrTooLarge, field, format, args...)
}

// IsFinite reports whether v is neither NaN nor infinite.
func IsFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// IsNonNegative reports whether v is finite and at least 0.
func IsNonNegative(v float64) bool { return v >= 0 && v <= math.MaxFloat64 }

// IsPositive reports whether v is finite and above 0.
func IsPositive(v float64) bool { return v > 0 && v <= math.MaxFloat64 }

// IsProbability reports whether v lies in [0, 1].
func IsProbability(v float64) bool { return v >= 0 && v <= 1 }

func require(ok bool, field string, v float64, want string) error {
	if ok {
		return nil
	}
	return Invalid(field, "is %v, must be %s", v, want)
}

// Finite requires a finite number.
func Finite(field string, v float64) error {
	return require(IsFinite(v), field, v, "a finite number")
}

// NonNegative requires a finite number of at least 0.
func NonNegative(field string, v float64) error {
	return require(IsNonNegative(v), field, v, "finite and not negative")
}

// Positive requires a finite number above 0.
func Positive(field string, v float64) error {
	return require(IsPositive(v), field, v, "finite and above 0")
}

// Probability requires a number in [0, 1].
func Probability(field string, v float64) error {
	return require(IsProbability(v), field, v, "between 0 and 1")
}

// Level requires a number strictly between 0 and 1.
func Level(field string, v float64) error {
	return require(v > 0 && v < 1, field, v, "strictly between 0 and 1 (write 99.5% as 0.995)")
}

// Rate requires an effective rate above -100%.
func Rate(field string, v float64) error {
	return require(v > -1 && IsFinite(v), field, v, "a finite rate above -1 (write 3% as 0.03)")
}

// Count requires an integer from low to high.
func Count(field string, v, low, high int) error {
	if v >= low && v <= high {
		return nil
	}
	return Invalid(field, "is %d, must be from %d to %d", v, low, high)
}

// Choice requires one of the constants 0 to last of an enumeration.
func Choice[T ~int](field string, v, last T) error {
	if v >= 0 && v <= last {
		return nil
	}
	return Invalid(field, "is %d, which is none of the named values", int(v))
}

// Each applies rule to every value and names the first that fails by its index.
func Each(field string, values []float64, rule func(field string, v float64) error) error {
	for i, v := range values {
		if rule(field, v) != nil {
			return rule(fmt.Sprintf("%s[%d]", field, i), v)
		}
	}
	return nil
}

// First returns the first error that is not nil.
func First(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// Present requires that v is not nil, nor an interface holding a nil pointer
// or function.
func Present[T any](field string, v T) error {
	r := reflect.ValueOf(v)
	canBeNil := r.Kind() == reflect.Pointer || r.Kind() == reflect.Func
	if !r.IsValid() || canBeNil && r.IsNil() {
		return Invalid(field, "is nil")
	}
	return nil
}

// Usable requires that v is present and passes its own Validate method, if it
// has one.
func Usable[T any](field string, v T) error {
	if err := Present(field, v); err != nil {
		return err
	}
	if v, ok := any(v).(interface{ Validate() error }); ok {
		return v.Validate()
	}
	return nil
}

// Within returns err with its field named as part of owner: "Annuity.Term".
func Within(owner string, err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*halley.Error](err); ok {
		return &halley.Error{Kind: e.Kind, Field: owner + "." + e.Field, Problem: e.Problem}
	}
	return fmt.Errorf("%s: %w", owner, err)
}

// Unbuilt is the error for a nil or zero value of a type that needs its constructor.
func Unbuilt(typeName, constructor string) error {
	return Invalid(typeName, "is nil or empty; get one from %s", constructor)
}

// Result returns v, or an error if the calculation of what left the range of float64.
func Result(what string, v float64) (float64, error) {
	if IsFinite(v) {
		return v, nil
	}
	return 0, Invalid(what, "came out as %v: an input is too extreme to calculate with", v)
}
