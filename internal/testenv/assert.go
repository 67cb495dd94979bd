package testenv

import (
	"encoding/json"
	"sort"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley"
)

// Refused asserts that err is a library error of the given kind whose message
// holds all the words.
func Refused(tb testing.TB, err, kind error, words ...string) {
	tb.Helper()
	var detail *halley.Error
	if !assert.ErrorAs(tb, err, &detail) || !assert.ErrorIs(tb, err, kind) {
		return
	}
	for _, word := range words {
		assert.ErrorContains(tb, err, word)
	}
}

// Err returns the error of a call with two results.
func Err[T any](_ T, err error) error { return err }

// Follows asserts by a chi-squared test at the 0.01% level that draws follow
// cdf, over the cells that end at the increasing edges. Cells are pooled until
// they expect ten draws.
func Follows(tb testing.TB, n int, edges []float64, cdf func(float64) float64, draw func() float64) {
	tb.Helper()
	var kept, expected []float64
	below := 0.0
	for _, edge := range edges {
		at := float64(n) * cdf(edge)
		if at-below >= 10 && float64(n)-at >= 10 {
			kept = append(kept, edge)
			expected = append(expected, at-below)
			below = at
		}
	}
	expected = append(expected, float64(n)-below)
	observed := make([]float64, len(expected))
	for range n {
		observed[sort.SearchFloat64s(kept, draw())]++
	}
	statistic := 0.0
	for i, e := range expected {
		statistic += (observed[i] - e) * (observed[i] - e) / e
	}
	if assert.NotEmpty(tb, kept, "the test needs two cells") {
		assert.Less(tb, statistic, distuv.ChiSquared{K: float64(len(kept))}.Quantile(0.9999))
	}
}

// Reloaded returns a value that has been through JSON.
func Reloaded[T any](tb testing.TB, value T) (loaded T) {
	tb.Helper()
	text, err := json.Marshal(value)
	require.NoError(tb, err)
	require.NoError(tb, json.Unmarshal(text, &loaded))
	return loaded
}

// Ours asserts that err is nil or one of the library's errors, as for any input
// to a file reader.
func Ours(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		require.ErrorAs(tb, err, new(*halley.Error))
	}
}
