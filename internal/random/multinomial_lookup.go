package random

import (
	"math"
	"slices"
)

// LookupMultinomial is a [Multinomial] of many items whose tables take about four times the memory. It is the
// quicker for as long as they stay in the cache.
type LookupMultinomial struct {
	items  int
	bulk   []lookup
	single lookup
}

// NewLookupMultinomial takes fewer than 65,535 chances that add up to 1.
func NewLookupMultinomial(items int, chances []float64) *LookupMultinomial {
	m := &LookupMultinomial{items: items, single: newLookup(0, slices.Clone(chances), 2*float64(len(chances)))}
	for _, chance := range chances {
		mean := bulkMean(items) * chance
		first, weights := poissonWeights(mean)
		m.bulk = append(m.bulk, newLookup(first, weights, 7*math.Sqrt(mean)+3))
	}
	return m
}

// Draw sets the counts of all outcomes but the last.
func (m *LookupMultinomial) Draw(s *Source, counts []float64) {
	drawn := m.drawBulk(s, counts)
	for drawn > m.items {
		drawn = m.drawBulk(s, counts)
	}
	m.place(s, counts, m.items-drawn)
}

// drawBulk sets the Poisson counts, and returns their total with that of the last outcome.
func (m *LookupMultinomial) drawBulk(s *Source, counts []float64) (total int) {
	bulk, i := m.bulk[:len(counts)], 0
	for ; i < len(bulk)-3; i += 4 {
		t, u := (*[4]lookup)(bulk[i:]), s.Uint64()
		a, b, c, d := t[0].entry(u), t[1].entry(u>>16), t[2].entry(u>>32), t[3].entry(u>>48)
		if a|b|c|d == undecided {
			a, b, c, d = t[0].decide(s, a), t[1].decide(s, b), t[2].decide(s, c), t[3].decide(s, d)
		}
		a, b, c, d = t[0].first+a, t[1].first+b, t[2].first+c, t[3].first+d
		*(*[4]float64)(counts[i:]) = [4]float64{float64(a), float64(b), float64(c), float64(d)}
		total += a + b + c + d
	}
	for ; i < len(bulk); i++ {
		count := bulk[i].draw(s)
		counts[i] = float64(count)
		total += count
	}
	return total + m.bulk[len(counts)].draw(s)
}

// place adds so many items to the counts, one by one.
func (m *LookupMultinomial) place(s *Source, counts []float64, items int) {
	entries := m.single.entries
	mask := uint64(len(entries) - 1)
	_ = entries[mask] // spares each pick its check of bounds
	add := func(u uint64) {
		if outcome := int(entries[u&mask]); outcome < len(counts) {
			counts[outcome]++
		} else if outcome = m.single.decide(s, outcome); outcome < len(counts) {
			counts[outcome]++
		}
	}
	for ; items >= 4; items -= 4 {
		u := s.Uint64()
		add(u)
		add(u >> 16)
		add(u >> 32)
		add(u >> 48)
	}
	for range items {
		add(s.Uint64())
	}
}
