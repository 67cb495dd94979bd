package main

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
	"github.com/halley/halley/internal/testenv"
)

func TestFitsTheSyntheticPopulation(t *testing.T) {
	assert.Contains(t, clitest.Text(t, run), "Synthetic Italy, ages 0-100")
	got := clitest.JSON[report](t, run)
	assert.Equal(t, [2]int{2*101 + 72 - 2, 101 * 72}, [2]int{got.Parameters, got.Observations})
	// The model is true, so the deviance is chi-squared.
	assert.InEpsilon(t, got.Observations-got.Parameters, got.Deviance, 0.06)
}

func TestFitsItaly(t *testing.T) {
	want := testenv.JSON[[]report](t, "reference/leecarter.json")[1]
	got := clitest.JSON[report](t, run, clitest.Italy(t, "-sex", "male", "-years", "1961-2018")...)
	assert.InEpsilon(t, want.Loglik, got.Loglik, 1e-8)
	clitest.Fails(t, run, "Belgium", clitest.Italy(t, "-exposures", testenv.Path(t, "data/hmd/BEL.Exposures_1x1.txt"))...)
	untitled := testenv.Path(t, "data/hmd/ITA.Deaths_1x1.title-removed.txt")
	clitest.Fails(t, run, "shape", clitest.Italy(t, "-deaths", untitled)...)
}

func TestModelsAndCharts(t *testing.T) {
	folder := t.TempDir()
	got := clitest.JSON[report](t, run,
		"-model", "cbd", "-clip", "3", "-ages", "60-69", "-years", "2000-2009", "-plot", folder)
	assert.Equal(t, [2]int{20, 88}, [2]int{got.Parameters, got.Observations})
	assert.Len(t, testenv.Must(os.ReadDir(folder)), 8)
	clitest.Fails(t, run, "lc, cbd", "-model", "m8")
}

func TestLiLeeOnItalyMatchesTheReference(t *testing.T) {
	type series struct{ Drift, AR []float64 }
	want := testenv.JSON[map[string]struct {
		With series `json:"with_constant"`
	}](t, "reference/lilee.json")["italy_sexes"].With
	got := clitest.JSON[sexesReport](t, run, "-model", "lilee", "-ages", "50-90", "-years", "1970-2018",
		"-deaths", testenv.Path(t, "data/hmd/ITA.Deaths_1x1.txt"),
		"-exposures", testenv.Path(t, "data/hmd/ITA.Exposures_1x1.txt"))
	assert.InDelta(t, want.Drift[0], got.Drift, 1e-4)
	assert.InDeltaSlice(t, want.AR, got.AR, 1e-4)
}

func TestLiLeeFindsTheSyntheticSexesReverting(t *testing.T) {
	got := clitest.JSON[sexesReport](t, run, "-model", "lilee", "-ages", "60-80")
	assert.Empty(t, got.NotReverting)
	assert.Negative(t, got.Drift)
}

func TestWhittakerOnIcelandMatchesTheReference(t *testing.T) {
	want := testenv.JSON[map[string]graduationReport](t, "reference/whittaker.json")["2d-small-reml"]
	got := clitest.JSON[graduationReport](t, run,
		"-model", "whittaker", "-sex", "male", "-ages", "60-89", "-years", "2006-2020",
		"-deaths", testenv.Path(t, "data/hmd/ISL.Deaths_1x1.txt"),
		"-exposures", testenv.Path(t, "data/hmd/ISL.Exposures_1x1.txt"))
	assert.InEpsilonSlice(t, want.Lambda, got.Lambda, 0.01)
	assert.InEpsilon(t, want.EDF, got.EDF, 1e-3)
}

func TestWhittakerDrawsOneYear(t *testing.T) {
	folder := t.TempDir()
	text := clitest.Text(t, run, "-model", "whittaker", "-years", "2018-2018", "-plot", folder)
	assert.NotContains(t, text, "over years")
	assert.Len(t, testenv.Must(os.ReadDir(folder)), 1)
}
