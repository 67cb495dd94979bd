package solvency

import (
	"cmp"
	"slices"

	"github.com/halley/halley/internal/vector"
)

// bands gathers holdings of one population and whole age whose mortality is about the same, so
// that a future costs the same however many there are.
type bands struct {
	all   []*band
	byKey map[bandKey]*band
}

type bandKey struct {
	diagonalKey
	forceClass uint64 // the sizeClass of exposure.laterForce
	// gainsFromDeaths keeps annuities apart from insurance. Their responses largely cancel, and the error of one
	// average over both would be large beside what is left.
	gainsFromDeaths bool
}

// band values many exposures as one.
//
// The rise in their value, as given at sensitivity, is split in two. The part that is linear in a future's ratios
// adds up exactly over the exposures. The nonlinear rest is small, and is taken from one life with their average
// age and forces.
type band struct {
	// lifeLine is that of the average life. path holds its force of mortality in each year, and gives the rise in
	// value, with valueAtForecast on top. Its ByRise is each later year's total of the absolute weights.
	lifeLine        lifeLine
	path            vector.Path
	valueAtForecast float64
	// years is the length to which its diagonals have been laid.
	years int
	// laterForce is the total of the absolute weights times the forces, after the first year.
	laterForce float64

	response
	// parts holds each part's own response, if profits are wanted by part.
	parts     []partResponse
	partIndex map[part]int

	// buckets holds the lives, if deaths are drawn.
	buckets []*bucket
}

// add adds a member to its band, which it starts if there is none.
func (b *bands) add(sim *trendSimulation, m *member, withDeaths bool) {
	key := m.key
	target := b.byKey[key]
	if target == nil {
		if b.byKey == nil {
			b.byKey = map[bandKey]*band{}
		}
		target = &band{lifeLine: lifeLine{key: key.diagonalKey}, partIndex: map[part]int{}}
		b.byKey[key] = target
		b.all = append(b.all, target)
	}
	if m.years > target.years { // a band reads both diagonals, even for a life of a whole age
		target.years = m.years
		target.lifeLine.younger = sim.paths.diagonal(key.diagonalKey, m.years)
		target.lifeLine.older = sim.paths.diagonal(diagonalKey{key.source, key.age + 1}, m.years)
	}
	firstYear := 1 // without the year's deaths, only the later years change
	if withDeaths {
		firstYear = 0
		target.addLives(m.lives)
	}
	target.add(m, firstYear)
	if sim.byPart {
		target.responseOf(m.part).add(m, firstYear)
	}
}

func (b *band) responseOf(p part) *response {
	index, known := b.partIndex[p]
	if !known {
		index = len(b.parts)
		b.partIndex[p] = index
		b.parts = append(b.parts, partResponse{part: p})
	}
	return &b.parts[index].response
}

// finish makes the bands ready for scenarios.
func (b *bands) finish() {
	// In this order neighbouring bands read the same diagonals, which are then still in the cache.
	slices.SortStableFunc(b.all, func(x, y *band) int {
		return cmp.Or(x.lifeLine.key.source-y.lifeLine.key.source, x.lifeLine.key.age-y.lifeLine.key.age)
	})
	for _, band := range b.all {
		band.setPath()
		for i := range band.parts {
			band.parts[i].gatherTerms(band.path.Forces, band.path.Share)
		}
		for _, bucket := range band.buckets {
			bucket.finish()
		}
	}
}

// setPath averages the forces and the ages of the members, by the sizes of their weights.
func (b *band) setPath() {
	p, years := &b.path, len(b.totals)
	p.Forces, p.ByRise = make([]float64, years), make([]float64, years)
	total := 0.0
	for i, year := range b.totals {
		p.Forces[i] = ratio(year.absForce, year.absWeight)
		total += year.absForce
		if i > 0 {
			p.ByRise[i] = year.absWeight
			b.laterForce += year.absForce
		}
	}
	p.Share = ratio(b.absOlder, total)
	b.lifeLine.olderShare = p.Share
	b.gatherTerms(p.Forces, p.Share)
	p.ByFirst, p.BySecond, p.BySurvival = b.byYounger, b.byOlder, b.bySurvival
	ones := slices.Repeat([]float64{1}, years)
	_, b.valueAtForecast = p.Follow(make([]float64, years), ones, ones)
}

// follow returns the band's profit in a scenario from the deaths that it expects, less its mean. It leaves in the
// scenario what the band's buckets need.
func (b *band) follow(s *scenario) (profit float64) {
	younger, older := s.ratios[b.lifeLine.younger], s.ratios[b.lifeLine.older]
	if years := len(b.path.Forces); len(s.survivalRatios) < years {
		s.survivalRatios = make([]float64, years)
	}
	laterRise, value := b.path.Follow(s.survivalRatios, younger, older)
	if len(b.buckets) > 0 {
		s.forceRatio, s.laterRise = b.lifeLine.ratio(s.ratios, 0), ratio(laterRise, b.laterForce)
	}
	if s.byPart != nil {
		for i := range b.parts {
			s.byPart[b.parts[i].part] -= b.parts[i].rise(younger, older, s.survivalRatios)
		}
	}
	return b.valueAtForecast - value
}
