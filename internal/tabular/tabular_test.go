package tabular_test

import (
	"archive/zip"
	"bytes"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/internal/testenv"
)

func load(r io.Reader, decimal halley.Decimal) (*tabular.Sheet, error) {
	file, err := tabular.Open(r, decimal)
	if err != nil {
		return nil, err
	}
	return file.Load(file.Names()[0])
}

// number reads the second cell of the first row below a header.
func number(text string, decimal halley.Decimal) (float64, error) {
	sheet := testenv.Must(load(strings.NewReader(text), decimal))
	return sheet.Number(sheet.Rows[1], 1, "value")
}

func TestNumbers(t *testing.T) {
	for cell, want := range map[string]float64{
		"1,234.5": 1234.5, "1.234,5": 1234.5, "1 234,5": 1234.5, "1\u202f234": 1234, "1'234.5": 1234.5,
		"1,234,567": 1234567, "1.234.567": 1234567, "12,34,567": 1234567,
		"0,123": 0.123, "1234,567": 1234.567, "12,5": 12.5, "−2": -2, "+2.": 2, ",5": 0.5, "9,7E-05": 9.7e-5,
		"€ 12": 12, `="7"`: 7,
	} {
		assert.Equal(t, want, testenv.Must(number("a;b\n1;"+cell, 0)), cell)
	}
	for _, cell := range []string{"NaN", "Inf", "0x10", "1_000", "1,23,4", "1.2.3", "12 34", "1e999", "--1", "5%",
		"1O"} {
		testenv.Refused(t, testenv.Err(number("a;b\n1;"+cell, 0)), halley.ErrFormat, "line 2, column 2")
	}
	testenv.Property(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[0-9]{1,8}\.[0-9]{0,9}`).Draw(t, "text")
		require.Equal(t, testenv.Must(strconv.ParseFloat(text, 64)), testenv.Must(number("a,b\n1,"+text, 0)))
	})
}

func TestAThousandOrADecimal(t *testing.T) {
	for _, text := range []string{"a;b\n1;1,234", "a;b\n1;1.234", "a,b\n1,\"1,234\"", "a;b\n1;1,234\n2;0,5\n3;0.5"} {
		testenv.Refused(t, testenv.Err(number(text, 0)), halley.ErrAmbiguous, "Options.Decimal")
	}
	for text, want := range map[string]float64{"a,b\n1,1.234": 1.234, "a;b\n1;1,234\n2;0,5": 1.234,
		"a;b\n1;1,234\n2;0.5": 1234, "a;b\n1;1.234\n2;1.000.000": 1234} {
		assert.Equal(t, want, testenv.Must(number(text, 0)), text)
	}
	assert.Equal(t, 1234.0, testenv.Must(number("a;b\n1;1,234", halley.DecimalPoint)))
	testenv.Refused(t, testenv.Err(number("a;b\n1;0.5", halley.DecimalComma)), halley.ErrFormat)
}

func TestQuotesAndLineNumbers(t *testing.T) {
	sheet := testenv.Must(load(strings.NewReader("a,b\r\n\r\n\"x,\"\"y\"\"\nz\" ,1\r5\" disk,2\n"), 0))
	assert.Equal(t, []tabular.Row{{Line: 1, Cells: []string{"a", "b"}}, {Line: 3, Cells: []string{`x,"y" z`, "1"}},
		{Line: 5, Cells: []string{`5" disk`, "2"}}}, sheet.Rows)
}

// endless repeats a text for ever.
type endless string

func (e endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(string(e), len(p)/len(e)+1)), nil
}

func TestWhatIsRefused(t *testing.T) {
	for text, word := range map[string]string{
		" \n": "empty", "<!-- x -->\n<!DOCTYPE html><html>": "login page", "\x1f\x8b\x08": "gzip",
		"\xd0\xcf\x11\xe0": ".xls", "%PDF-1.4": "PDF",
		"PK\x03\x04 and no more": "truncated", "a,b\n1,\"2": "never closes",
	} {
		testenv.Refused(t, testenv.Err(load(strings.NewReader(text), 0)), halley.ErrFormat, word)
	}
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	testenv.Must(io.CopyN(testenv.Must(archive.Create("xl/worksheets/sheet1.xml")), endless(" "), 20<<20))
	require.NoError(t, archive.Close())
	testenv.Refused(t, testenv.Err(load(&bomb, 0)), halley.ErrTooLarge, "unzips")
	testenv.Refused(t, testenv.Err(load(io.LimitReader(endless("1"), 2<<20), 0)), halley.ErrTooLarge, "line 1")
	if !testing.Short() {
		testenv.Refused(t, testenv.Err(load(endless("1\n"), 0)), halley.ErrTooLarge, "rows")
		testenv.Refused(t, testenv.Err(load(io.LimitReader(endless(strings.Repeat("1,", 99)+"1\n"), 21<<20), 0)),
			halley.ErrTooLarge, "cells")
		testenv.Refused(t, testenv.Err(load(endless(strings.Repeat("x", 9999)+"\n"), 0)), halley.ErrTooLarge, "128 MB")
	}
}

func TestPick(t *testing.T) {
	names := []string{"2020 female", "2020 male", "2021 male", "male"}
	for text, want := range map[string]int{"MALE": 3, "male 2020": 1, "fem": 0, "#3": 2, "2": 1} {
		assert.Equal(t, want, testenv.Must(tabular.Pick(names, text, "Pick", nil)), text)
	}
	testenv.Refused(t, testenv.Err(tabular.Pick(names, "", "Pick", nil)), halley.ErrAmbiguous, `#4 "male"`)
	testenv.Refused(t, testenv.Err(tabular.Pick(names, "202", "Pick", nil)), halley.ErrFormat, "matches nothing")
}
