package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/examples/internal/clitest"
)

func TestPrintsTheDecomposition(t *testing.T) {
	text := clitest.Text(t, run)
	assert.Regexp(t, `idiosyncratic +\d`, text, "fewer claims than expected are a profit")
	assert.Regexp(t, `QIS2 +[\d,]+ +-\d`, text, "equal sums understate the risk")
}
