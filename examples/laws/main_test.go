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

func TestGompertzForItaly(t *testing.T) {
	got := clitest.JSON[[]report](t, run, clitest.Italy(t, "-sex", "male", "-years", "1990", "-ages", "50-95")...)[1]
	assert.InDelta(t, 327.959, got.Deviance, 0.01)
}
