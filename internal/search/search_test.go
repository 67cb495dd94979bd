package search_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/search"
)

func TestMinimumIsNotLimitedByTheRoundingOfValues(t *testing.T) {
	for _, at := range []float64{-0.93, -0.5, 0, 1e-9, 0.3141, 0.97} {
		smooth := func(x float64) float64 { return 10 + math.Exp(x-at) - x }
		assert.InDelta(t, at, search.Minimum(-1, 1, smooth), 1e-11)
	}
}

func TestMinimumAtAKinkOrAnEnd(t *testing.T) {
	kinked := func(x float64) float64 { return max(0.3141-x, 3*(x-0.3141)) }
	assert.InDelta(t, 0.3141, search.Minimum(-1, 1, kinked), 1e-9)
	assert.Zero(t, search.Minimum(0, 1, math.Exp))
	assert.Zero(t, search.Minimum(-1, 0, func(x float64) float64 { return -x }))
}
