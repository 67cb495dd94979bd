package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
)

func TestEveryModelGivesAFigure(t *testing.T) {
	text := clitest.Text(t, run, "-scenarios", "400", "-ages", "60-79")
	assert.NotContains(t, text, "failed")
	assert.Regexp(t, `Plat +[\d,]+ +1\d\.\d{3} +0\.\d{3}`, text)
	clitest.Fails(t, run, "too few", "-ages", "60")
}
