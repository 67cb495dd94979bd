package solvency

import (
	"cmp"
	"math"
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
	forceClass uint64 // of the force of mortality
	// gainsFromDeaths says that more deaths lower the value. Averages over both kinds would not cancel as they do.
	gainsFromDeaths bool
}

// sizeClass returns a number that is the same for values within an eighth to a quarter of each other.
func sizeClass(value float64) uint64 { return math.Float64bits(value) >> 50 }

// band is some holdings as one. The part of their response to a future that is linear in its
// ratios is exact. The rest, which is small, is that of a life with their average age and forces.
type band struct {
	lifeLine lifeLine
	response
	// forces holds their average in each year. That is weighted by sizes, the absolute weights.
	forces, absWeights []float64
	// parts holds each part's own response, if that is wanted.
	parts     []partResponse
	partIndex map[part]int

	buckets []*bucket
}

// response holds sums over holdings, for each year.
type response struct {
	// weights is as in sensitivity. younger and older are its products with the force, divided
	// between the diagonals of the two nearest whole ages.
	weights, younger, older []float64
}

type partResponse struct {
	part part
	response
}

// prepareForBand returns the key of the exposure's band. It makes a last part of a year count
// as a whole one of less weight, so that it does not lower the band's force.
func (e *exposure) prepareForBand() bandKey {
	key := bandKey{e.lifeLine.key, sizeClass(e.laterForce), e.slope().perSum < 0}
	if last := len(e.sensitivity) - 1; last > 0 && e.lastShare > 0 {
		year := &e.sensitivity[last]
		year.force, year.weight = year.force/e.lastShare, year.weight.times(e.lastShare)
	}
	return key
}

func (b *bands) add(y *trendSimulation, key bandKey, e *exposure, withDeaths bool) {
	target := b.byKey[key]
	if target == nil {
		if b.byKey == nil {
			b.byKey = map[bandKey]*band{}
		}
		target = &band{lifeLine: lifeLine{key: e.lifeLine.key, younger: e.lifeLine.younger}, partIndex: map[part]int{}}
		b.byKey[key], b.all = target, append(b.all, target)
	}
	// Every life of the band is taken to lie between both diagonals.
	target.lifeLine.older = y.paths.diagonal(diagonalKey{key.source, key.age + 1}, e.years)
	first := 1 // without the year's deaths, only the later years change
	if withDeaths {
		first = 0
		target.addLives(e)
	}
	target.add(e, first)
	if y.byPart {
		target.responseOf(e.part).add(e, first)
	}
}

func (b *band) responseOf(p part) *response {
	at, known := b.partIndex[p]
	if !known {
		at, b.partIndex[p] = len(b.parts), len(b.parts)
		b.parts = append(b.parts, partResponse{part: p})
	}
	return &b.parts[at].response
}

// padded returns values with zeros after them, up to some length.
func padded(values []float64, length int) []float64 {
	return append(values, make([]float64, max(length-len(values), 0))...)
}

// add adds an exposure's years from some first.
func (r *response) add(e *exposure, first int) {
	if years := len(e.sensitivity); years > len(r.weights) {
		r.weights, r.younger, r.older = padded(r.weights, years), padded(r.younger, years), padded(r.older, years)
	}
	size, older := e.inForce*e.totalWeight, e.lifeLine.olderShare
	for i := first; i < len(e.sensitivity); i++ {
		year := &e.sensitivity[i]
		weight := size * year.weight.perSum
		r.weights[i] += weight
		r.younger[i] += weight * year.force * (1 - older)
		r.older[i] += weight * year.force * older
	}
}

func (b *band) add(e *exposure, first int) {
	b.response.add(e, first)
	if years := len(e.sensitivity); years > len(b.forces) {
		b.forces, b.absWeights = padded(b.forces, years), padded(b.absWeights, years)
	}
	total := 0.0
	for i := first; i < len(e.sensitivity); i++ {
		year := &e.sensitivity[i]
		size := math.Abs(e.inForce * e.totalWeight * year.weight.perSum)
		b.absWeights[i] += size
		b.forces[i] += size * year.force
		total += size * year.force
	}
	b.lifeLine.olderShare += total * e.lifeLine.olderShare
}

// finish turns the sums into averages.
func (b *bands) finish() {
	// Neighbours then read the same diagonals.
	slices.SortStableFunc(b.all, func(x, y *band) int {
		return cmp.Or(x.lifeLine.key.source-y.lifeLine.key.source, x.lifeLine.key.age-y.lifeLine.key.age)
	})
	for _, band := range b.all {
		total := 0.0
		for i, size := range band.absWeights {
			total += band.forces[i]
			band.forces[i] = ratio(band.forces[i], size)
		}
		band.lifeLine.olderShare = ratio(band.lifeLine.olderShare, total)
		for _, bucket := range band.buckets {
			bucket.finish()
		}
	}
}

// draw returns the band's profit in a scenario, less its mean.
func (b *band) draw(s *scenario) (profit float64) {
	years := len(b.forces)
	younger, older := s.ratios[b.lifeLine.younger][:years], s.ratios[b.lifeLine.older][:years]
	s.forceRises, s.survivalRatios = slices.Grow(s.forceRises[:0], years)[:years], slices.Grow(s.survivalRatios[:0], years)[:years]
	changes, surviving, share, fall := s.forceRises[:years], s.survivalRatios[:years], b.lifeLine.olderShare, 0.0
	for i, force := range b.forces {
		change := force * (younger[i] - 1 + share*(older[i]-younger[i]))
		fall -= change
		changes[i], surviving[i] = change, fall
	}
	if len(b.buckets) > 0 {
		profit = b.drawDeaths(s)
	}

	// Each year's extra deaths, beyond their first order.
	vector.Exp(surviving, surviving)
	before := 1.0
	for i, left := range surviving {
		changes[i], before = before-left-changes[i], left
	}
	if s.byPart != nil {
		for i := range b.parts {
			s.byPart[b.parts[i].part] -= b.parts[i].rise(younger, older, s.forceRises)
		}
	}
	return profit - b.rise(younger, older, s.forceRises)
}

// rise returns how much the value rises, given the ratios on two diagonals and the extra deaths
// that are not linear in them.
func (r *response) rise(younger, older, bend []float64) (rise float64) {
	years := len(r.weights)
	younger, older, bend, byYounger, byOlder := younger[:years], older[:years], bend[:years], r.younger[:years], r.older[:years]
	for i, weight := range r.weights {
		rise += byYounger[i]*(younger[i]-1) + byOlder[i]*(older[i]-1) + weight*bend[i]
	}
	return rise
}
