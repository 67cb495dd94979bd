package random

import (
	"math/bits"

	"gonum.org/v1/gonum/floats"
)

// Alias draws from up to 65,536 outcomes in constant time, by Walker's method.
// Each probability is right to about 1e-14.
type Alias struct {
	first int
	// A cell holds the chance of its own outcome in its high 48 bits, and the
	// other outcome in its low 16.
	cells []uint64
}

// newAlias returns the table of the outcomes from first on. It overwrites weights.
func newAlias(first int, weights []float64) Alias {
	n := len(weights)
	floats.Scale(float64(n)/floats.Sum(weights), weights)
	cells := make([]uint64, n)
	var small, large []int
	for i, w := range weights {
		cells[i] = uint64(i)
		if w < 1 {
			small = append(small, i)
		} else {
			large = append(large, i)
		}
	}
	for len(small) > 0 && len(large) > 0 {
		light, heavy := small[len(small)-1], large[len(large)-1]
		small = small[:len(small)-1]
		cells[light] = uint64(weights[light]*(1<<48))<<16 | uint64(heavy)
		weights[heavy] -= 1 - weights[light]
		if weights[heavy] < 1 {
			large = large[:len(large)-1]
			small = append(small, heavy)
		}
	}
	return Alias{first, cells}
}

// Pick returns the outcome for 64 random bits.
func (a *Alias) Pick(u uint64) int {
	i, rest := bits.Mul64(u, uint64(len(a.cells)))
	cell := a.cells[i]
	// The borrow selects without a branch, which would be wrong half the time.
	_, own := bits.Sub64(rest|0xffff, cell, 0)
	return a.first + int(cell&0xffff^(cell&0xffff^i)&-own)
}
