package solvency

import (
	"math"
	"slices"
)

// bucket holds the lives of a band whose chances of a claim are near each other. They are picked
// at the highest, by skipping from one to the next, and thinned to their own.
type bucket struct {
	key   bucketKey
	lives []bucketLife
	// ends holds the number of lives up to and with each, if they stand for several.
	ends  []int
	count int
	// highestChance is the highest chance, and dying the average chance of dying for a life in force.
	highestChance, q float64
	force            float64 // of dying
	// expectedCost and slope are the expected sums of those over the lives that claim.
	expectedCost, expectedSlope float64
}

type bucketKey struct {
	chanceClass uint64 // of the chance
	several     bool
}

// bucketLife is what is drawn of a policy. Its numbers are short, since a scenario's time goes into
// fetching them.
type bucketLife struct {
	chance float32
	// A claim costs cost plus or minus spread, which has the variance of its dates.
	cost, spread float32
	// slope is how fast the reserve that a claim saves rises with later mortality.
	slope float32
	part  part
}

// addLives adds each life of an exposure to its bucket.
func (b *band) addLives(e *exposure) {
	q := e.claimShare * e.q
	chance := e.inForce * q
	if !(chance > 1e-30) {
		return
	}
	// A policy that has left bears no risk, so the variance is S q (1 - q). Claims at the
	// chance S q have that too, once they are a little smaller.
	shrink, slope := 0.0, perUnit{}
	if q < 1 {
		shrink = math.Sqrt((1 - q) / (1 - chance))
		slope = e.slope().times(1 / (1 - q))
	}
	average := e.claims.average()
	for _, l := range e.lifeGroups {
		target := b.bucket(bucketKey{sizeClass(chance), l.count > 1})
		for i := range l.sums {
			policy := l.at(i)
			target.add(l.count, e.q, bucketLife{
				chance: float32(chance), part: e.part,
				cost:   float32(l.scale * shrink * average.of(policy)),
				spread: float32(l.scale * e.claims.sd(policy)),
				slope:  float32(l.scale * shrink * slope.of(policy)),
			})
		}
	}
}

func (b *band) bucket(key bucketKey) *bucket {
	at := slices.IndexFunc(b.buckets, func(other *bucket) bool { return other.key == key })
	if at < 0 {
		at, b.buckets = len(b.buckets), append(b.buckets, &bucket{key: key})
	}
	return b.buckets[at]
}

func (b *bucket) add(count int, dying float64, l bucketLife) {
	b.lives, b.count = append(b.lives, l), b.count+count
	if b.key.several {
		b.ends = append(b.ends, b.count)
	}
	claims := float64(count) * float64(l.chance)
	b.highestChance = max(b.highestChance, float64(l.chance))
	b.q += float64(count) * dying
	b.expectedCost += claims * float64(l.cost)
	b.expectedSlope += claims * float64(l.slope)
}

func (b *bucket) finish() {
	b.q = min(b.q/float64(b.count), 1)
	b.force = forceOf(b.q)
}

// drawDeaths returns the profit from fewer deaths than the scenario expects. Its changes hold
// the rise in each year's force.
func (b *band) drawDeaths(s *scenario) (profit float64) {
	var laterRise, laterForce float64
	for i := 1; i < len(b.absWeights); i++ {
		laterRise += b.absWeights[i] * s.forceRises[i]
		laterForce += b.absWeights[i] * b.forces[i]
	}
	now, later := b.lifeLine.ratio(s.ratios, 0), ratio(laterRise, laterForce)
	for _, bucket := range b.buckets {
		profit += bucket.draw(s, now, later)
	}
	return profit
}

// draw is drawDeaths, when this year's force has some ratio and those after it rise by some share.
func (b *bucket) draw(s *scenario, now, later float64) (profit float64) {
	factor := 1.0
	if b.q < 1 {
		factor = min(-math.Expm1(-now*b.force)/b.q, 1/b.highestChance)
	}
	if s.byPart != nil {
		b.expectByPart(s.byPart, factor, later)
	}
	s.picked = s.source.AppendSubset(s.picked[:0], b.count, 1/forceOf(min(factor*b.highestChance, 1)))
	claimed := 0.0
	for _, at := range s.picked {
		if b.key.several {
			at, _ = slices.BinarySearch(b.ends, at+1)
		}
		l, bits := &b.lives[at], s.source.Uint64()
		cost := float64(l.cost) - later*float64(l.slope) + float64(int(bits&2)-1)*float64(l.spread)
		// Multiplying by 0 or 1 is quicker than a branch that cannot be foreseen.
		thinning := float64(int64(bits>>11))*0x1p-53*b.highestChance - float64(l.chance)
		cost *= float64(int(math.Float64bits(thinning) >> 63))
		if claimed += cost; s.byPart != nil {
			s.byPart[l.part] -= cost
		}
	}
	return factor*(b.expectedCost-later*b.expectedSlope) - claimed
}

// expectByPart adds the expected claims to their parts.
func (b *bucket) expectByPart(byPart []float64, factor, later float64) {
	before := 0
	for i, l := range b.lives {
		count := 1
		if b.key.several {
			count, before = b.ends[i]-before, b.ends[i]
		}
		byPart[l.part] += factor * float64(count) * float64(l.chance) * (float64(l.cost) - later*float64(l.slope))
	}
}
