package random

import (
	"math"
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
		if cells[i] = uint64(i); w < 1 {
			small = append(small, i)
		} else {
			large = append(large, i)
		}
	}
	for len(small) > 0 && len(large) > 0 {
		poor, rich := small[len(small)-1], large[len(large)-1]
		cells[poor], small = uint64(weights[poor]*(1<<48))<<16|uint64(rich), small[:len(small)-1]
		if weights[rich] -= 1 - weights[poor]; weights[rich] < 1 {
			small, large = append(small, rich), large[:len(large)-1]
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

// Gaps draws the distance from one pick to the next, where each item is picked
// with some probability.
type Gaps struct{ table Alias }

// NewGaps returns the gaps for a probability from 1e-4 to 1/2.
func NewGaps(p float64) *Gaps {
	weights := make([]float64, min(int(6/p), 4096))
	for gap := range weights {
		weights[gap] = p * math.Exp(float64(gap)*math.Log1p(-p))
	}
	weights[len(weights)-1] /= p // that many or more
	return &Gaps{newAlias(0, weights)}
}

// SubsetSum is [Source.SubsetSum] for gaps that are set up once.
func (g *Gaps) SubsetSum(s *Source, weights []float64) (total float64) {
	table, longest := g.table, len(g.table.cells)-1
	var u uint64
	x := s.load()
	for at := 0; ; {
		x, u = x.next()
		gap := table.Pick(u)
		if at += gap; uint(at) >= uint(len(weights)) {
			break
		}
		if gap < longest { // otherwise the gap goes on, having no memory
			total += weights[at]
			at++
		}
	}
	s.store(x)
	return total
}
