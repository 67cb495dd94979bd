package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
)

func TestFitsEveryLaw(t *testing.T) {
	for _, r := range clitest.JSON[[]report](t, run) {
		assert.Empty(t, r.Error)
		assert.Positive(t, r.Deviance)
	}
	assert.Contains(t, clitest.Text(t, run, "-ages", "60-63"), "Perks: not fitted")
	clitest.Fails(t, run, "too few", "-ages", "60")
}

func TestSaysWhatItRead(t *testing.T) {
	file := clitest.File(t, "year,yrs,deaths,exposure\n2000,60,10,900\n2000,61,12,900\n2000,62,13,900\n"+
		"2000,63,15,900\n")
	assert.Contains(t, clitest.Text(t, run, "-deaths", file, "-age-column", "yrs"), `"yrs" as ages`)
}

func TestGompertzForItaly(t *testing.T) {
	got := clitest.JSON[[]report](t, run, clitest.Italy(t, "-sex", "male", "-years", "1990", "-ages", "50-95")...)[1]
	assert.InDelta(t, 327.959, got.Deviance, 0.01)
}
