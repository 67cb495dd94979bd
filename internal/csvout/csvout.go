// Package csvout writes CSV that a spreadsheet opens safely.
package csvout

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/halley/halley/internal/check"
)

// Write writes a header and then the rows that fill gives to its argument.
func Write(w io.Writer, header []string, fill func(row func(cells ...string)) error) error {
	if err := check.Present("writer", w); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	row := func(cells ...string) { _ = out.Write(cells) } // Error reports a failure below
	row(header...)
	err := fill(row)
	out.Flush()
	return check.First(err, out.Error())
}

// Text returns a user's text, with an apostrophe before it if a spreadsheet would
// run it as a formula.
func Text(text string) string {
	const formulaStarts = "=+-@\t\r＝＋－＠"
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(text, " \n"))
	if strings.ContainsRune(formulaStarts, first) {
		return "'" + text
	}
	return text
}

// Numbers returns the shortest texts that read back the same.
func Numbers(values ...float64) []string {
	cells := make([]string, len(values))
	for i, v := range values {
		format := byte('f')
		if size := math.Abs(v); size != 0 && size < 1e-9 || size >= 1e21 {
			format = 'e'
		}
		cells[i] = strconv.FormatFloat(v+0, format, -1, 64) // adding 0 turns -0 into 0
	}
	return cells
}
