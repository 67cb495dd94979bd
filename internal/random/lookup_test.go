package random

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

// chances adds up, from the tables themselves, the chance of each of so many outcomes.
func (l *lookup) chances(outcomes int) []float64 {
	chances, left := make([]float64, outcomes), 0.0
	for _, entry := range l.entries {
		if entry == undecided {
			left++
		} else {
			chances[entry]++
		}
	}
	for i, cell := range l.rest.cells {
		own, each := float64(cell>>16)*0x1p-48, left/float64(len(l.rest.cells))
		chances[i] += each * own
		chances[cell&0xffff] += each * (1 - own)
	}
	floats.Scale(1/float64(len(l.entries)), chances)
	return chances
}

func TestALookupHasTheChancesOfItsWeights(t *testing.T) {
	_, poisson := poissonWeights(412.7)
	for name, weights := range map[string][]float64{
		"one outcome":    {3},
		"none undecided": {2, 0, 1, 1},
		"thirds":         {1, 1, 1},
		"rare outcomes":  {1e-9, 1, 1e-13, 0},
		"Poisson":        poisson,
	} {
		for _, likely := range []float64{0, 3, 140, 1e6} {
			table, want := newLookup(0, slices.Clone(weights), likely), slices.Clone(weights)
			floats.Scale(1/floats.Sum(want), want)
			require.InDeltaSlice(t, want, table.chances(len(want)), 1e-14, "%s, %v likely", name, likely)
		}
	}
}
