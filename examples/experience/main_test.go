package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/examples/internal/clitest"
	"github.com/halley/halley/internal/testenv"
)

func TestFindsWhatMadeTheSyntheticCensus(t *testing.T) {
	folder := t.TempDir()
	got := clitest.JSON[report](t, run, "-scenarios", "2000", "-plot", folder)
	assert.Empty(t, got.Warnings)
	assert.True(t, got.ByCount.Low < 0.85 && 0.85 < got.ByCount.High, "%+v", got.ByCount)
	assert.InDeltaSlice(t, []float64{0.12, 0.09, 0.07, 0.05, 0.05}, got.LapseRates, 0.008) // three standard errors
	assert.Greater(t, got.After.Annuity, got.Before.Annuity, "lives are longer than the table's")
	assert.Less(t, got.After.Capital, got.Before.Capital, "and better known")
	assert.Len(t, testenv.Must(os.ReadDir(folder)), 2)
}

func TestMatchesTheReferenceOnEachBasis(t *testing.T) {
	census := testenv.Path(t, "data/policies/census-2000.csv")
	for _, basis := range []string{"age", "calendar-year", "policy-year"} {
		got := clitest.JSON[report](t, run,
			"-policies", census, "-from", "2016-07-01", "-to", "2020-02-29", "-basis", basis).Cells
		for _, want := range testenv.Rows(t, "reference/exposures.csv") {
			if want[0] == "B" && want[1] == strings.ReplaceAll(basis, "-", "_") {
				require.NotEmpty(t, got)
				assert.InDelta(t, testenv.Number(t, want[2]), got[0].Cell, 0)
				assert.InEpsilon(t, testenv.Number(t, want[13]), got[0].SumInitialLapse, 1e-9)
				got = got[1:]
			}
		}
		assert.Empty(t, got)
	}
}

func TestSaysWhatAThinCensusLacks(t *testing.T) {
	census := clitest.File(t, `dob,issue_date,exit_date,status
1950-01-01,2019-01-01,2020-12-31,dead
1990-01-01,2019-01-01,,active
`)
	table := clitest.File(t, "age,qx\n69,0.1\n70,0.2\n")
	text := clitest.Text(t, run, "-policies", census, "-from", "2019-01-01", "-to", "2020-12-31", "-table", table)
	want := []string{"No lapse rates", "2.0 years of exposure with 0 deaths lie outside", "No annuity", "3.044"}
	for _, words := range want {
		assert.Contains(t, text, words) // the ratio is 1 / (-ln 0.9 - ln 0.8)
	}
	clitest.Fails(t, run, "-from", "-policies", census)
	clitest.Fails(t, run, "none at risk", "-policies", census, "-from", "2000-01-01", "-to", "2001-01-01")
}
