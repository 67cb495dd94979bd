package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/examples/internal/clitest"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
)

func TestBothCasesOfTheReferenceBook(t *testing.T) {
	list := func(values []float64) string {
		return strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", ",")
	}
	for _, want := range fixture.BookCases(t) {
		f := want.Flags
		got := clitest.JSON[fixture.BookCase](t, run,
			"-policies", testenv.Path(t, "data/policies/in-force-3000.csv"), "-date", "2022-12-31",
			"-table", testenv.Path(t, "data/tables/synthetic-by-sex.csv"),
			"-curve", testenv.Path(t, "data/eiopa/EIOPA_RFR_20221231_Term_Structures.xlsx"), "-country", "Euro",
			"-pricing-rate", fmt.Sprint(f.PricingRate), "-surrender-penalty", fmt.Sprint(f.SurrenderPenalty),
			"-lapse", list(f.Lapse),
			"-expense", fmt.Sprint(f.Expense), "-inflation", fmt.Sprint(f.Inflation), "-commission", list(f.Commission),
		)
		looser := map[string]float64{"catastrophe": 5e-3, "life": 5e-4, "up": 1e-3, "down": 1e-3} // as the reference says
		for _, pair := range [][2]map[string]float64{
			{want.PresentValues, got.PresentValues}, {want.StandardFormula, got.StandardFormula}, {want.Interest, got.Interest},
		} {
			require.Len(t, pair[1], len(pair[0]))
			for key, value := range pair[0] {
				assert.InDelta(t, value, pair[1][key], max(looser[key], 1e-8)*math.Abs(value), key)
			}
		}
		assert.InEpsilonSlice(t, []float64{want.Policies, want.BestEstimate}, []float64{got.Policies, got.BestEstimate}, 1e-8)
		assert.InEpsilon(t, want.RiskMargin, got.RiskMargin, 5e-4)
		assert.InEpsilonSlice(t, want.ProjectedSCR, got.ProjectedSCR[:len(want.ProjectedSCR)], 5e-4)
	}
}

func TestASyntheticBookWithItsFilesAndCharts(t *testing.T) {
	folder := t.TempDir()
	got := clitest.JSON[report](t, run, "-size", "600", "-scenarios", "400", "-out", folder, "-plot", folder)
	own := got.Internal
	independent := math.Hypot(own["idiosyncratic"].SD, own["trend"].SD)
	assert.InEpsilon(t, independent, own["total"].SD, 0.25, "the two are nearly independent")

	written := testenv.Must(os.ReadFile(filepath.Join(folder, "policies.csv")))
	rows := testenv.Must(csv.NewReader(strings.NewReader(string(written))).ReadAll())
	total := 0.0
	for _, row := range rows[1:] {
		total += testenv.Number(t, row[len(row)-1])
	}
	assert.Len(t, rows, 601)
	assert.InEpsilon(t, got.BestEstimate, total, 1e-12)
	assert.Len(t, testenv.Must(os.ReadDir(folder)), 7)
}

func TestThePageSaysWhatWasLeftOutAndFaultsNameThePolicy(t *testing.T) {
	const header = "id,status,sex,product,issue_age,term,elapsed,sum,annual premium\nA1,in force,M,term,60,2,0.5,1000,10\n"
	table := clitest.File(t, "age,male qx\n60,0.01\n61,0.02\n62,1")
	page := clitest.Text(t, run, "-table", table, "-policies", clitest.File(t, header+"A2,lapsed,M,term,60,2,0.5,1000,10"))
	assert.Contains(t, page, "1 row (lapsed, from line 3)")
	assert.Contains(t, page, "No trend was simulated")

	for row, fault := range map[string]string{
		"B7,in force,F,term,60,2,0.5,1000,10": `policy B7: has the sex "female"`,
		"B7,in force,M,term,40,2,0.5,1000,10": "B7",
		"A1,in force,M,term,60,2,0.5,1000,10": "repeats the ID",
	} {
		clitest.Fails(t, run, fault, "-table", table, "-policies", clitest.File(t, header+row))
	}
	empty := clitest.File(t, header)
	clitest.Fails(t, run, "-pricing-rate", "-table", table, "-policies", empty, "-surrender-penalty", "0.1")
	clitest.Fails(t, run, "Lapses.ByYear[1]", "-lapse", "0.1,5")
}

func TestTheReadmeShowsWhatItPrints(t *testing.T) {
	_, shown, _ := strings.Cut(string(testenv.Must(os.ReadFile("../../README.md"))), "```text\n")
	shown, _, _ = strings.Cut(shown, "```")
	require.Contains(t, shown, "Best estimate")
	printed := clitest.Text(t, run, "-scenarios", "0")
	for line := range strings.Lines(shown) {
		assert.Contains(t, printed, line)
	}
}
