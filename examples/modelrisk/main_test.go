package main

import (
	"context"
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

func TestAnInterruptAfterTheLastModelIsNoFailure(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.NoError(t, fatalFailure(ctx, nil, 8))
	assert.ErrorIs(t, fatalFailure(ctx, []error{ctx.Err()}, 8), context.Canceled)
}
