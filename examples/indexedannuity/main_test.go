package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
)

func TestRunsOnTheSyntheticPopulation(t *testing.T) {
	assert.Contains(t, clitest.Text(t, run, "-scenarios", "400"), "No sign of reversion: true")
	clitest.Fails(t, run, "years of the cohort", "-years", "1990-2018")
}
