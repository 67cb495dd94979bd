package random

import (
	"math"
	"slices"
)

// Multinomial shares a number of items among outcomes, each item independently.
//
// Independent Poisson counts, given their total, are multinomial. So it draws such counts with a
// total a little below the number, again if it is above, and places the few that are left one by
// one. No draw waits for another, as it does in a chain of binomials.
type Multinomial struct {
	items int
	// bulk has the Poisson count of each outcome, or is empty if the items are few.
	bulk []Alias
	// single draws the outcome of one item.
	single Alias
}

// MultinomialCells returns about how many cells the tables of a multinomial hold.
func MultinomialCells(items, outcomes int) float64 {
	if FewItems(items, outcomes) {
		return float64(outcomes)
	}
	return 18*math.Sqrt(float64(items)*float64(outcomes)) + 17*float64(outcomes)
}

// FewItems reports whether items are quickest placed one by one.
func FewItems(items, outcomes int) bool { return items <= 2*outcomes }

// NewMultinomial takes up to 65,536 chances that add up to 1.
func NewMultinomial(items int, chances []float64) *Multinomial {
	m := &Multinomial{items: items, single: newAlias(0, slices.Clone(chances))}
	if FewItems(items, len(chances)) {
		return m
	}
	for _, chance := range chances {
		m.bulk = append(m.bulk, newAlias(poissonWeights(bulkMean(items)*chance)))
	}
	return m
}

// bulkMean is half a standard deviation below the number of items, so that seven totals in ten are kept.
func bulkMean(items int) float64 { return float64(items) - math.Sqrt(float64(items))/2 }

// Draw sets the counts of all outcomes but the last.
func (m *Multinomial) Draw(s *Source, counts []float64) {
	var u uint64
	x := s.load()
	left := -1 // the items still to be placed, once the bulk has been drawn
	if m.bulk == nil {
		clear(counts)
		left = m.items
	}
	for left < 0 {
		x, u = x.next()
		left = m.items - m.bulk[len(counts)].Pick(u)
		for i := range counts {
			x, u = x.next()
			count := m.bulk[i].Pick(u)
			counts[i] = float64(count)
			left -= count
		}
	}
	for single := m.single; left > 0; left-- {
		x, u = x.next()
		if outcome := single.Pick(u); uint(outcome) < uint(len(counts)) {
			counts[outcome]++
		}
	}
	s.store(x)
}
