package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
	"github.com/halley/halley/internal/testenv"
)

func TestMatchesTheReference(t *testing.T) {
	if testing.Short() {
		t.Skip("needs many scenarios")
	}
	got := clitest.JSON[[]report](t, run, "-table", testenv.Path(t, "data/tables/IPS55M.csv"), "-scenarios", "150000")
	simulated := func(r report) []float64 {
		return []float64{r.B.R1, r.B.R3, r.C.R1, r.C.R3, r.D.R1, r.D.R3, r.E.R1, r.E.R3, r.F.R1, r.F.R3}
	}
	for i, want := range testenv.JSON[[]report](t, "reference/target-capital.json") {
		assert.InEpsilonSlice(t, []float64{want.PerLife, want.A}, []float64{got[i].PerLife, got[i].A}, 1e-9)
		assert.InEpsilonSlice(t, simulated(want), simulated(got[i]), 0.02, "%+v", got[i])
	}
}

func TestRunsOnTheBuiltInTable(t *testing.T) {
	assert.Contains(t, clitest.Text(t, run, "-scenarios", "400"), "(f) Poisson, 25% lower")
	clitest.Fails(t, run, "positive", "-scenarios", "0")
}
