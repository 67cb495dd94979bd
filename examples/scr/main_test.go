package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
	"github.com/halley/halley/internal/testenv"
)

func TestPrintsATableWithoutFiles(t *testing.T) {
	out := clitest.Text(t, run, "-scenarios", "1000", "-refits", "200", "-contract", "endowment")
	want := []string{
		"Synthetic Italy", "Idiosyncratic, exact", "Trend, run-off", "Standard formula, longevity", "unbounded",
	}
	for _, word := range want {
		assert.Contains(t, out, word)
	}
}

func TestNewBusinessHasCapitalForUnexpectedLoss(t *testing.T) {
	got := clitest.JSON[report](t, run, "-scenarios", "1000", "-refits", "200").Idiosyncratic
	assert.Negative(t, got.SCR)
	assert.Positive(t, got.Unexpected)
	assert.InEpsilon(t, got.SCR+got.Mean, got.Unexpected, 1e-9)
}

func TestJSONHasTheReferenceValues(t *testing.T) {
	want := testenv.JSON[struct{ Cases []report }](t, "reference/cohort-scr.json").Cases[4]
	sums := testenv.Path(t, "data/policies/cohort-15000.csv")
	got := clitest.JSON[report](t, run, clitest.Italy(t, "-years", "1872-2018", "-sums", sums,
		"-contract", "term", "-year", "10", "-refits", "200", "-scenarios", "200000")...)
	figures := func(r report) []float64 {
		return []float64{r.Q, r.SumsInForce, r.Premium, r.Reserve, r.BestEstimate, r.LocalGAAP.Mean, r.Standard.Mortality}
	}
	assert.InEpsilonSlice(t, figures(want), figures(got), 1e-6)
	assert.InDelta(t, want.Idiosyncratic.SCR, got.Idiosyncratic.SCR, 0.005*want.Idiosyncratic.SD)
	bounds := got.Idiosyncratic.SimulatedInterval
	assert.InDelta(t, want.Idiosyncratic.SCR, got.Idiosyncratic.SCRSimulated, bounds[1]-bounds[0])
	assert.InEpsilon(t, want.Trend.SD, got.Trend.SD, 0.2, "four standard errors at 200 refits")
}

func TestBadInputNamesTheCause(t *testing.T) {
	for word, args := range map[string][]string{
		"-age 120":      {"-age", "120"},
		"-term 70":      {"-term", "70"},
		"past the term": {"-year", "21"},
		"-contract":     {"-contract", "bond"},
		"-loading":      {"-loading", "20"},
		"-sex":          {"-sex", "x"},
		"-exposures":    {"-exposures", "e.txt"},
		"-ages":         {"-ages", "young"},
		"1947-2018":     {"-years", "1900-2000"},
		"at least 200":  {"-scenarios", "10"},
		"unexpected":    {"file.csv"},
		"empty":         {"-sums", clitest.File(t, "policy,sum_insured\n")},
		"negative":      {"-sums", clitest.File(t, "policy,sum_insured\n1,-5\n")},
		"rates.Flat":    {"-rate", "-1"},
	} {
		clitest.Fails(t, run, word, args...)
	}
}
