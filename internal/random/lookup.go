package random

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
)

// lookup draws from fewer than 65,535 outcomes, mostly with one load and 16 random bits, so that a word serves four
// draws. An outcome has as many entries as its chance fills. The other entries are undecided, and leave the draw to
// an alias table of the chances that are left over, so it is as exact as that.
type lookup struct {
	// entries holds outcomes less the first, as does rest. Its length is a power of two.
	entries []uint16
	first   int
	rest    Alias
}

const undecided = math.MaxUint16

// newLookup returns the table of the outcomes from first on, of which about so many are likely. It overwrites weights.
func newLookup(first int, weights []float64, likely float64) lookup {
	// Each likely outcome leaves half an entry over, so this size leaves about one draw in 50 undecided.
	size := 1 << bits.Len(uint(min(20*likely, math.MaxUint16)))
	floats.Scale(float64(size)/floats.Sum(weights), weights)
	l := lookup{entries: make([]uint16, 0, size), first: first}
	for outcome, weight := range weights {
		whole := int(weight)
		weights[outcome] -= float64(whole)
		for range whole {
			l.entries = append(l.entries, uint16(outcome))
		}
	}
	if len(l.entries) < size {
		l.rest = newAlias(0, weights)
	}
	for len(l.entries) < size {
		l.entries = append(l.entries, undecided)
	}
	return l
}

// entry returns the one for the lowest bits of a word.
func (l *lookup) entry(u uint64) int { return int(l.entries[int(u)&(len(l.entries)-1)]) }

// decide returns an entry, or what stands for it if it is undecided.
func (l *lookup) decide(s *Source, entry int) int {
	if entry == undecided {
		return l.rest.Pick(s.Uint64())
	}
	return entry
}

func (l *lookup) draw(s *Source) int { return l.first + l.decide(s, l.entry(s.Uint64())) }
