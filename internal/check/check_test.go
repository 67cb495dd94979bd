package check_test

import (
	"fmt"
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/testenv"
)

// The expected values in this file are the ranges and texts that each function's comment states.

func TestRulesAcceptTheirRangeAndNothingElse(t *testing.T) {
	values := []float64{math.Inf(-1), -1, -0.5, 0, 0.5, 1, 2, math.MaxFloat64, math.Inf(1), math.NaN()}
	for name, c := range map[string]struct {
		rule func(string, float64) error
		want []float64
	}{
		"Finite":      {check.Finite, []float64{-1, -0.5, 0, 0.5, 1, 2, math.MaxFloat64}},
		"Rate":        {check.Rate, []float64{-0.5, 0, 0.5, 1, 2, math.MaxFloat64}},
		"NonNegative": {check.NonNegative, []float64{0, 0.5, 1, 2, math.MaxFloat64}},
		"Positive":    {check.Positive, []float64{0.5, 1, 2, math.MaxFloat64}},
		"Probability": {check.Probability, []float64{0, 0.5, 1}},
		"Level":       {check.Level, []float64{0.5}},
	} {
		var accepted []float64
		for _, v := range values {
			if err := c.rule("x", v); err != nil {
				testenv.Refused(t, err, halley.ErrInvalid, fmt.Sprintf("x: is %v, must be", v))
			} else {
				accepted = append(accepted, v)
			}
		}
		assert.Equal(t, c.want, accepted, name)
	}
}

func TestIntegerRangesIncludeBothEnds(t *testing.T) {
	for v, want := range map[int]bool{-1: false, 0: true, 3: true, 4: false} {
		assert.Equal(t, want, check.Count("n", v, 0, 3) == nil, v)
		assert.Equal(t, want, check.Choice("n", v, 3) == nil, v)
	}
}

func TestErrorsHaveTheirKind(t *testing.T) {
	for kind, build := range map[error]func(string, string, ...any) error{
		halley.ErrInvalid:      check.Invalid,
		halley.ErrOutOfRange:   check.OutOfRange,
		halley.ErrNotConverged: check.NotConverged,
		halley.ErrTooLarge:     check.TooLarge,
	} {
		testenv.Refused(t, build("Age", "is %d", 7), kind, "Age: is 7")
	}
}

func TestTheFirstFaultIsNamed(t *testing.T) {
	assert.NoError(t, check.Each("q", []float64{0, 1}, check.Probability))
	testenv.Refused(t, check.Each("q", []float64{0, 2, 3}, check.Probability), halley.ErrInvalid, "q[1]: is 2")
	assert.NoError(t, check.First(nil, nil))
	assert.Equal(t, io.EOF, check.First(nil, io.EOF, io.ErrClosedPipe))
}

type validating struct{ err error }

func (v *validating) Validate() error { return v.err }

func TestNilIsFoundInsideAnInterface(t *testing.T) {
	for _, absent := range []any{nil, (*validating)(nil), (func())(nil)} {
		testenv.Refused(t, check.Present("model", absent), halley.ErrInvalid, "model: is nil")
		testenv.Refused(t, check.Usable("model", absent), halley.ErrInvalid, "model: is nil")
	}
	for _, present := range []any{0, struct{}{}, &validating{}, func() {}} {
		assert.NoError(t, check.Usable("model", present))
	}
	assert.Equal(t, io.EOF, check.Usable("model", &validating{io.EOF}))
}

func TestWithinNamesTheOwnerAndKeepsTheKind(t *testing.T) {
	assert.NoError(t, check.Within("Annuity", nil))
	inner := check.OutOfRange("Term", "is long")
	testenv.Refused(t, check.Within("Annuity", inner), halley.ErrOutOfRange, "Annuity.Term: is long")
	assert.EqualError(t, inner, "Term: is long", "the original is unchanged")
	assert.ErrorIs(t, check.Within("Annuity", io.EOF), io.EOF)
}

func TestOnlyAFiniteResultIsReturned(t *testing.T) {
	assert.Equal(t, -2.5, testenv.Must(check.Result("reserve", -2.5)))
	got, err := check.Result("reserve", math.NaN())
	assert.Zero(t, got)
	testenv.Refused(t, err, halley.ErrInvalid, "reserve: came out as NaN")
}
