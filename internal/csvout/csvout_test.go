package csvout_test

import (
	"io"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/csvout"
	"github.com/halley/halley/internal/testenv"
)

func TestRowsAreQuoted(t *testing.T) {
	var out strings.Builder
	require.NoError(t, csvout.Write(&out, []string{"id", "note"}, func(row func(...string)) error {
		row("a,b", `say "no"`)
		return nil
	}))
	// RFC 4180 quotes a cell that holds a comma or a quote, and doubles the quote.
	assert.Equal(t, "id,note\n"+`"a,b","say ""no"""`+"\n", out.String())
}

type closedWriter struct{}

func (closedWriter) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestFailuresAreReported(t *testing.T) {
	write := func(w io.Writer, fillErr error) error {
		return csvout.Write(w, []string{"id"}, func(func(...string)) error { return fillErr })
	}
	assert.ErrorIs(t, write(closedWriter{}, nil), io.ErrClosedPipe)
	assert.ErrorIs(t, write(closedWriter{}, io.EOF), io.EOF, "the error of the rows comes first")
	testenv.Refused(t, write(nil, nil), halley.ErrInvalid, "writer")
}

// A spreadsheet runs a cell that starts with =, +, - or @, also after white space or at full width.
func TestOnlyFormulasGetAnApostrophe(t *testing.T) {
	for _, formula := range []string{"=1+1", "+1", "-1", "@A1", " =1", "\n=1", "\t1", "\r1", "＝1"} {
		assert.Equal(t, "'"+formula, csvout.Text(formula))
	}
	for _, plain := range []string{"", " ", "A-1", "é=", "1+1", "\xff"} {
		assert.Equal(t, plain, csvout.Text(plain))
	}
}

func TestNumbersReadBackTheSame(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		want := rapid.Float64().Draw(t, "number")
		require.Equal(t, want, testenv.Must(strconv.ParseFloat(csvout.Numbers(want)[0], 64)))
	})
	// Only sizes below 1e-9 or from 1e21 have an exponent, and 0 has no sign.
	got := csvout.Numbers(math.Copysign(0, -1), 1e-9, -1e-10, 1e20, 1e21)
	assert.Equal(t, []string{"0", "0.000000001", "-1e-10", "100000000000000000000", "1e+21"}, got)
}
