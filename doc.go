// Package halley is the root of a library for life-contingent valuation and
// mortality-risk capital. It holds only what all packages share: errors, and
// options of the file readers.
//
// The work is done in five packages, each building on those before it:
//
//   - simulate: the scenario runner, samplers, samples and distributions
//   - rates: discount curves and interest rate models
//   - mortality: laws, life tables and fitted stochastic models
//   - valuation: contracts, premiums, reserves and portfolios
//   - solvency: profit distributions and capital requirements
//
// Start with valuation.Basis to value a contract, mortality.FitLeeCarter to
// fit a population, or solvency.Cohort for a capital figure.
//
// Ages and times are in years. Rates and probabilities are fractions, and an
// interest rate is annual effective unless its name says otherwise. Scalar
// methods return NaN outside their domain, as package math does. Every other
// call reports bad input with an [*Error] and never returns NaN with a nil
// error. Values are safe to share between goroutines unless they say otherwise.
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

// Decimal tells a file reader which mark ends the whole part of a number.
type Decimal int

// The marks.
const (
	// DetectDecimal goes by the file's other numbers, and is an error of kind
	// [ErrAmbiguous] where they do not settle a number such as 1,234.
	DetectDecimal Decimal = iota
	// DecimalPoint reads 1,234.5.
	DecimalPoint
	// DecimalComma reads 1.234,5.
	DecimalComma
)

// Unit tells a file reader how a file writes its rates. The zero value goes by a
// sign such as %, the header or the title.
type Unit int

// The units, with how each writes 3.5%.
const (
	// Fraction writes 0.035.
	Fraction Unit = iota + 1
	// Percent writes 3.5.
	Percent
	// PerMille writes 35.
	PerMille
	// BasisPoints, which is per 10,000, writes 350.
	BasisPoints
	// PerHundredThousand writes 3500.
	PerHundredThousand
	// PerMillion writes 35000.
	PerMillion
)
