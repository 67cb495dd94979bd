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
	// lifeLine is that of the average life, and forces holds its force of mortality in each year. Until
	// bands.finish, the forces and the line's olderShare are weighted sums.
	lifeLine lifeLine
	forces   []float64
	// years is the length to which its diagonals have been laid.
	years int
	// absWeights holds each year's total of the absolute weights, by which the forces are averaged.
	absWeights []float64
	// laterForce is the total of absWeights times forces, after the first year.
	laterForce float64

	response
	// parts holds each part's own response, if profits are wanted by part.
	parts     []partResponse
	partIndex map[part]int

	// buckets holds the lives, if deaths are drawn.
	buckets []*bucket
}

// prepareForBand returns the key of the exposure's band. It also turns a last year that is only partly covered into
// a whole one of less weight, so that it does not lower the band's average force.
func (e *exposure) prepareForBand() bandKey {
	key := bandKey{e.lifeLine.key, sizeClass(e.laterForce), e.slope().perSum < 0}
	if last := len(e.sensitivity) - 1; last > 0 && e.lastShare > 0 {
		year := &e.sensitivity[last]
		year.force, year.weight = year.force/e.lastShare, year.weight.times(e.lastShare)
	}
	return key
}

// add adds an exposure to the band with some key, which it starts if there is none.
func (b *bands) add(sim *trendSimulation, key bandKey, e *exposure, withDeaths bool) {
	target := b.byKey[key]
	if target == nil {
		if b.byKey == nil {
			b.byKey = map[bandKey]*band{}
		}
		target = &band{lifeLine: lifeLine{key: e.lifeLine.key}, partIndex: map[part]int{}}
		b.byKey[key] = target
		b.all = append(b.all, target)
	}
	if e.years > target.years { // a band reads both diagonals, even for a life of a whole age
		target.years = e.years
		target.lifeLine.younger = sim.paths.diagonal(key.diagonalKey, e.years)
		target.lifeLine.older = sim.paths.diagonal(diagonalKey{key.source, key.age + 1}, e.years)
	}
	firstYear := 1 // without the year's deaths, only the later years change
	if withDeaths {
		firstYear = 0
		target.addLives(e)
	}
	target.add(e, firstYear)
	if sim.byPart {
		target.responseOf(e.part).add(e, firstYear)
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

// add adds an exposure to the band's response, and to the sums behind its average life.
func (b *band) add(e *exposure, firstYear int) {
	b.response.add(e, firstYear)
	if years := len(e.sensitivity); years > len(b.forces) {
		b.forces, b.absWeights = padded(b.forces, years), padded(b.absWeights, years)
	}
	total := 0.0
	for i := firstYear; i < len(e.sensitivity); i++ {
		year := &e.sensitivity[i]
		absWeight := math.Abs(e.inForce * e.totalWeight * year.weight.perSum)
		b.absWeights[i] += absWeight
		b.forces[i] += absWeight * year.force
		total += absWeight * year.force
	}
	b.lifeLine.olderShare += total * e.lifeLine.olderShare
}

// finish turns the sums into averages.
func (b *bands) finish() {
	// In this order neighbouring bands read the same diagonals, which are then still in the cache.
	slices.SortStableFunc(b.all, func(x, y *band) int {
		return cmp.Or(x.lifeLine.key.source-y.lifeLine.key.source, x.lifeLine.key.age-y.lifeLine.key.age)
	})
	for _, band := range b.all {
		total := 0.0
		for i, absWeight := range band.absWeights {
			total += band.forces[i]
			if i > 0 {
				band.laterForce += band.forces[i]
			}
			band.forces[i] = ratio(band.forces[i], absWeight)
		}
		band.lifeLine.olderShare = ratio(band.lifeLine.olderShare, total)
		band.gatherTerms(band.forces, band.lifeLine.olderShare)
		for i := range band.parts {
			band.parts[i].gatherTerms(band.forces, band.lifeLine.olderShare)
		}
		for _, bucket := range band.buckets {
			bucket.finish()
		}
	}
}

// follow returns the band's profit in a scenario from the deaths that it expects, less its mean. It leaves in the
// scenario what the band's buckets need.
func (b *band) follow(s *scenario) (profit float64) {
	years := len(b.forces)
	younger, older := s.ratios[b.lifeLine.younger][:years], s.ratios[b.lifeLine.older][:years]
	s.survivalRatios = slices.Grow(s.survivalRatios[:0], years)[:years]

	// Follow the average life: its survival to each year's end over the forecast's, gathered as a logarithm.
	survivalRatios, absWeights := s.survivalRatios[:years], b.absWeights[:years]
	olderShare := b.lifeLine.olderShare
	logSurvivalRatio, laterRise := 0.0, 0.0
	for i, force := range b.forces {
		rise := force * (younger[i] - 1 + olderShare*(older[i]-younger[i]))
		logSurvivalRatio -= rise
		survivalRatios[i] = logSurvivalRatio
		if i > 0 {
			laterRise += absWeights[i] * rise
		}
	}
	vector.Exp(survivalRatios, survivalRatios)
	if len(b.buckets) > 0 {
		s.forceRatio, s.laterRise = b.lifeLine.ratio(s.ratios, 0), ratio(laterRise, b.laterForce)
	}
	if s.byPart != nil {
		for i := range b.parts {
			s.byPart[b.parts[i].part] -= b.parts[i].rise(younger, older, survivalRatios)
		}
	}
	return -b.rise(younger, older, survivalRatios)
}
