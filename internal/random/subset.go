package random

import (
	"iter"
	"math"
)

// SubsetSum returns the total of the weights picked, each independently, with
// probability 1 - exp(-1/spacing). It jumps from one pick to the next by
// geometric gaps, so its cost follows the number of picks.
func (s *Source) SubsetSum(weights []float64, spacing float64) float64 {
	// A local generator and an unrolled exponential draw keep the loop free of calls.
	local := *s
	size, total := float64(len(weights)), 0.0
	for at := 0; ; at++ {
		u := local.Uint64()
		i := int(u & 255)
		x := unit(u) * exponentialLayers.edge[i]
		if x >= exponentialLayers.edge[i+1] {
			x = local.exponentialEdge(i, x)
		}
		gap := x * spacing
		if !(gap < size) {
			break
		}
		at += int(gap)
		if uint(at) >= uint(len(weights)) {
			break
		}
		total += weights[at]
	}
	*s = local
	return total
}

// ThinnedSubsetSum is SubsetSum in which pick i then counts only with
// probability keep[i].
func (s *Source) ThinnedSubsetSum(weights, keep []float64, spacing float64) float64 {
	total := 0.0
	for i := range s.Subset(len(weights), spacing) {
		if s.Uniform() < keep[i] {
			total += weights[i]
		}
	}
	return total
}

// Subset yields numbers below n, each picked with the probability of [Source.SubsetSum].
func (s *Source) Subset(n int, spacing float64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at := 0.0; !math.IsInf(spacing, 1); at++ {
			at += math.Floor(s.Exponential() * spacing)
			if !(at < float64(n)) || !yield(int(at)) {
				return
			}
		}
	}
}

// AppendPicks appends the numbers of a [Source.Subset].
func (s *Source) AppendPicks(picks []int, n int, spacing float64) []int {
	size := float64(n)
	var u uint64
	generator := s.load()
	for at := 0; ; at++ {
		generator, u = generator.next()
		i := int(u & 255)
		x := unit(u) * exponentialLayers.edge[i]
		if x >= exponentialLayers.edge[i+1] {
			s.store(generator)
			x = s.exponentialEdge(i, x)
			generator = s.load()
		}
		gap := x * spacing
		if at += int(gap); !(gap < size) || at >= n {
			break
		}
		picks = append(picks, at)
	}
	s.store(generator)
	return picks
}

// Spacing returns the spacing at which each item is picked with some chance.
func Spacing(chance float64) float64 { return -1 / math.Log1p(-chance) }

// Gaps draws the distance from one pick to the next, where each item is picked
// with some probability.
type Gaps struct {
	table lookup
	// longest stands for a gap of that many or more.
	longest int
}

// NewGaps returns the gaps for a probability from 1e-4 to 1/2.
func NewGaps(p float64) *Gaps {
	weights := make([]float64, min(int(8/p), 4096))
	for gap := range weights {
		weights[gap] = p * math.Exp(float64(gap)*math.Log1p(-p))
	}
	longest := len(weights) - 1
	weights[longest] /= p
	return &Gaps{newLookup(0, weights, 16/p), longest}
}

// SubsetSum is [Source.SubsetSum] for gaps that are set up once.
func (g *Gaps) SubsetSum(s *Source, weights []float64) (total float64) {
	entries, longest := g.table.entries, g.longest
	mask := uint64(len(entries) - 1)
	_ = entries[mask] // spares each pick its check of bounds
	for at := -1; ; {
		u := s.Uint64()
		for range 4 {
			gap := int(entries[u&mask])
			u >>= 16
			if gap >= longest {
				gap = g.finish(s, gap, len(weights))
			}
			at += gap + 1
			if uint(at) >= uint(len(weights)) {
				return total
			}
			total += weights[at]
		}
	}
}

// finish returns the gap for an entry that is undecided or the longest. Beyond some most, it is cut short.
func (g *Gaps) finish(s *Source, entry, most int) (gap int) {
	for {
		entry = g.table.decide(s, entry)
		gap += entry
		if entry < g.longest || gap > most {
			return gap
		}
		entry = g.table.entry(s.Uint64()) // a geometric gap has no memory
	}
}
