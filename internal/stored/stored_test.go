package stored_test

import (
	"encoding/json"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/stored"
	"github.com/halley/halley/internal/testenv"
)

type loan struct{ Amount float64 }

func (l loan) Validate() error { return check.Positive("Amount", l.Amount) }

// storedLoan is a loan of 2.5 in the form that the package comment gives.
const storedLoan = `{"format":"halley/loan","version":1,"value":{"Amount":2.5}}`

func load(text string, into *loan) error {
	return stored.Unmarshal([]byte(text), "loan", into, stored.Validated[loan])
}

func TestAValueIsStoredInItsEnvelope(t *testing.T) {
	text := testenv.Must(stored.Marshal("loan", nil, func() loan { return loan{2.5} }))
	assert.Equal(t, storedLoan, string(text))
	var got loan
	require.NoError(t, load(storedLoan, &got))
	require.NoError(t, load(" null ", &got))
	assert.Equal(t, loan{2.5}, got)

	assert.True(t, stored.Is(text, "loan"))
	assert.False(t, stored.Is(text, "bond"))
	assert.False(t, stored.IsPlain(text))
	assert.True(t, stored.IsPlain([]byte(`{"Amount":2.5}`)))
}

func TestWhatCannotBeStored(t *testing.T) {
	assert.Equal(t, io.EOF, testenv.Err(stored.Marshal[loan]("loan", io.EOF, nil)))
	_, err := stored.Marshal("loan", nil, func() loan { return loan{math.NaN()} })
	testenv.Refused(t, err, halley.ErrInvalid, "holds NaN")
}

func TestAFaultLeavesTheTargetAsItWas(t *testing.T) {
	for _, c := range []struct {
		old, new string
		kind     error
		problem  string
	}{
		{"}}", "", halley.ErrFormat, "is not stored JSON"},
		{"loan", "bond", halley.ErrFormat, `"halley/bond"`},
		{":1,", ":99,", halley.ErrFormat, "upgrade the library"},
		{`"version":1,`, "", halley.ErrFormat, "no format version"},
		{"Amount", "Sum", halley.ErrFormat, "unknown field"},
		{"2.5", "-1", halley.ErrInvalid, "Amount"},
	} {
		target := loan{7}
		testenv.Refused(t, load(strings.Replace(storedLoan, c.old, c.new, 1), &target), c.kind, c.problem)
		assert.Equal(t, loan{7}, target)
	}
	testenv.Refused(t, load(storedLoan, nil), halley.ErrInvalid, "is nil")
}

func TestFloatsKeepEveryBit(t *testing.T) {
	want := []float64{0.1, math.SmallestNonzeroFloat64, math.Inf(1), math.Inf(-1), math.NaN()}
	numbers := stored.Convert[stored.Float](want)
	assert.Equal(t, `[0.1,5e-324,"+Inf","-Inf","NaN"]`, string(testenv.Must(json.Marshal(numbers))))
	for i, got := range stored.Convert[float64](testenv.Reloaded(t, numbers)) {
		assert.Equal(t, math.Float64bits(want[i]), math.Float64bits(got))
	}
	assert.Error(t, json.Unmarshal([]byte(`"many"`), new(stored.Float)))
}
