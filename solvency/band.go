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
	class uint64 // of the force of mortality
	// gains says that more deaths lower the value. Averages over both kinds would not cancel as they do.
	gains bool
}

// class returns a number that is the same for values within an eighth to a quarter of each other.
func class(value float64) uint64 { return math.Float64bits(value) >> 50 }

// band is some holdings as one. The part of their response to a future that is linear in its
// ratios is exact. The rest, which is small, is that of a life with their average age and forces.
type band struct {
	line lifeLine
	response
	// forces holds their average in each year. That is weighted by sizes, the absolute weights.
	forces, sizes []float64
	// parts holds each part's own response, if that is wanted.
	parts  []partResponse
	partAt map[part]int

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
	key := bandKey{e.line.key, class(e.force), e.slope().perSum < 0}
	if last := len(e.sensitivity) - 1; last > 0 && e.lastShare > 0 {
		year := &e.sensitivity[last]
		year.force, year.weight = year.force/e.lastShare, year.weight.times(e.lastShare)
	}
	return key
}

func (b *bands) add(y *trendYear, key bandKey, e *exposure, withDeaths bool) {
	target := b.byKey[key]
	if target == nil {
		if b.byKey == nil {
			b.byKey = map[bandKey]*band{}
		}
		target = &band{line: lifeLine{key: e.line.key, younger: e.line.younger}, partAt: map[part]int{}}
		b.byKey[key], b.all = target, append(b.all, target)
	}
	// Every life of the band is taken to lie between both diagonals.
	target.line.older = y.paths.diagonal(diagonalKey{key.source, key.age + 1}, e.years)
	first := 1 // without the year's deaths, only the later years change
	if withDeaths {
		first = 0
		target.addLives(e)
	}
	target.add(e, first)
	if y.byPart {
		target.of(e.part).add(e, first)
	}
}

func (b *band) of(p part) *response {
	at, known := b.partAt[p]
	if !known {
		at, b.partAt[p] = len(b.parts), len(b.parts)
		b.parts = append(b.parts, partResponse{part: p})
	}
	return &b.parts[at].response
}

// atLeast returns values with zeros after them, up to some length.
func atLeast(values []float64, length int) []float64 {
	return append(values, make([]float64, max(length-len(values), 0))...)
}

// add adds an exposure's years from some first.
func (r *response) add(e *exposure, first int) {
	if years := len(e.sensitivity); years > len(r.weights) {
		r.weights, r.younger, r.older = atLeast(r.weights, years), atLeast(r.younger, years), atLeast(r.older, years)
	}
	size, older := e.inForce*e.total, e.line.share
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
		b.forces, b.sizes = atLeast(b.forces, years), atLeast(b.sizes, years)
	}
	total := 0.0
	for i := first; i < len(e.sensitivity); i++ {
		year := &e.sensitivity[i]
		size := math.Abs(e.inForce * e.total * year.weight.perSum)
		b.sizes[i] += size
		b.forces[i] += size * year.force
		total += size * year.force
	}
	b.line.share += total * e.line.share
}

// finish turns the sums into averages.
func (b *bands) finish() {
	// Neighbours then read the same diagonals.
	slices.SortStableFunc(b.all, func(x, y *band) int {
		return cmp.Or(x.line.key.source-y.line.key.source, x.line.key.age-y.line.key.age)
	})
	for _, band := range b.all {
		total := 0.0
		for i, size := range band.sizes {
			total += band.forces[i]
			band.forces[i] = ratio(band.forces[i], size)
		}
		band.line.share = ratio(band.line.share, total)
		for _, bucket := range band.buckets {
			bucket.finish()
		}
	}
}

// draw returns the band's profit in a scenario, less its mean.
func (b *band) draw(s *scenario) (profit float64) {
	years := len(b.forces)
	younger, older := s.ratios[b.line.younger][:years], s.ratios[b.line.older][:years]
	s.changes, s.surviving = slices.Grow(s.changes[:0], years)[:years], slices.Grow(s.surviving[:0], years)[:years]
	changes, surviving, share, fall := s.changes[:years], s.surviving[:years], b.line.share, 0.0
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
			s.byPart[b.parts[i].part] -= b.parts[i].rise(younger, older, s.changes)
		}
	}
	return profit - b.rise(younger, older, s.changes)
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
