// Package testenv finds the third-party data and reference values that some
// tests use. They are not part of the project.
package testenv

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

const variable = "HALLEY_TESTDATA"

// Available reports whether HALLEY_TESTDATA is set.
func Available() bool { return os.Getenv(variable) != "" }

// Path returns the path of a file under HALLEY_TESTDATA. It skips the test if
// the variable is unset and fails it if the file is missing.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	if !Available() {
		tb.Skipf("set %s to the folder that holds %s", variable, name)
	}
	path := filepath.Join(os.Getenv(variable), filepath.FromSlash(name))
	_, err := os.Stat(path)
	require.NoError(tb, err)
	return path
}

// Bytes returns the contents of a file under HALLEY_TESTDATA.
func Bytes(tb testing.TB, name string) []byte {
	tb.Helper()
	content, err := os.ReadFile(Path(tb, name))
	require.NoError(tb, err)
	return content
}

// Open returns a reader of a file under HALLEY_TESTDATA.
func Open(tb testing.TB, name string) io.Reader {
	tb.Helper()
	return bytes.NewReader(Bytes(tb, name))
}

// JSON decodes a file under HALLEY_TESTDATA.
func JSON[T any](tb testing.TB, name string) T {
	tb.Helper()
	var v T
	require.NoError(tb, json.Unmarshal(Bytes(tb, name), &v))
	return v
}

// Rows returns the rows of a plain CSV file below its header.
func Rows(tb testing.TB, name string) [][]string {
	tb.Helper()
	rows, err := csv.NewReader(Open(tb, name)).ReadAll()
	require.NoError(tb, err)
	return rows[1:]
}

// Number parses a cell.
func Number(tb testing.TB, cell string) float64 {
	v, err := strconv.ParseFloat(cell, 64)
	if err != nil { // Helper is slow, and benchmarks read millions of cells
		tb.Helper()
		require.NoError(tb, err)
	}
	return v
}

// Column returns one numeric column of a plain CSV file.
func Column(tb testing.TB, name string, column int) []float64 {
	tb.Helper()
	var values []float64
	for _, row := range Rows(tb, name) {
		values = append(values, Number(tb, row[column]))
	}
	return values
}

// Must returns v and panics on an error, for setting up tests in one line.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
