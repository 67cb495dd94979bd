package halley

import "errors"

// The kinds of [Error], for use with [errors.Is].
var (
	// ErrInvalid marks a value that is missing, not a number or not allowed.
	ErrInvalid = errors.New("invalid input")
	// ErrOutOfRange marks an age, year or time that the data, model or
	// contract does not cover.
	ErrOutOfRange = errors.New("out of range")
	// ErrOpenTable marks a calculation that needs survival past the last age
	// of a table in which some lives remain.
	ErrOpenTable = errors.New("past the end of an open table")
	// ErrNotConverged marks a fit or search that found no solution.
	ErrNotConverged = errors.New("not converged")
	// ErrTooFewScenarios marks a sample too small for the figure asked of it.
	ErrTooFewScenarios = errors.New("too few scenarios")
	// ErrTooLarge marks input beyond a documented limit on size.
	ErrTooLarge = errors.New("too large")
	// ErrFormat marks a file or stored value that cannot be read as asked.
	ErrFormat = errors.New("bad format")
	// ErrAmbiguous marks input with more than one reading. The error names
	// the option that settles it.
	ErrAmbiguous = errors.New("ambiguous input")
	// ErrPanic marks a panic in a function that the caller gave to a simulation.
	ErrPanic = errors.New("panic in a scenario")
)

// Error says what is wrong with an input and, where there is one, the remedy.
// Reach it with [errors.As], or match its kind with [errors.Is].
type Error struct {
	// Kind is one of the Err variables of this package.
	Kind error
	// Field names what is at fault, such as "Annuity.Term" or "line 12".
	Field string
	// Problem describes the fault.
	Problem string
}

// Error returns the field and the problem on one line.
func (e *Error) Error() string {
	if e == nil {
		return "<nil>"
	}
	return e.Field + ": " + e.Problem
}

// Unwrap returns the kind.
func (e *Error) Unwrap() error {
	if e == nil {
		return nil
	}
	return e.Kind
}
