package solvency

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

// The expected values are the standard library's.
func TestTheSeriesForForcesAndChancesAreWithinRounding(t *testing.T) {
	for q := 1e-12; q < 1; q *= 1.07 {
		assert.InEpsilon(t, -math.Log1p(-q), forceOf(q), 4e-15, "q = %v", q)
		assert.InEpsilon(t, -math.Expm1(-q), chanceOf(q), 1e-15, "force = %v", q)
	}
	assert.True(t, math.IsInf(forceOf(1), 1))
	assert.Equal(t, 1.0, chanceOf(math.Inf(1)))
}
