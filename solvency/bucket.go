package solvency

import (
	"math"
	"runtime"
	"slices"
)

// bucket holds the lives of a band whose chances of a claim are near each other, so that a scenario need not look
// at them all. It picks lives at the highest chance, by skipping from one pick to the next, and then keeps each
// with its own chance over the highest.
type bucket struct {
	key   bucketKey
	lives []bucketLife
	// count is the number of lives. If an entry of lives can stand for several, ends holds the running count.
	count int
	ends  []int

	highestChance float64
	// q is the average chance of dying for a life in force, and force its force of mortality. Until finish, q is
	// a sum.
	q, force float64
	// expectedCost and expectedSlope are the expected totals of cost and slope over the lives that claim.
	expectedCost, expectedSlope float64
}

type bucketKey struct {
	chanceClass uint64 // the sizeClass of the chance of a claim
	several     bool   // each entry stands for several lives
}

// bucketLife is what a scenario needs of one policy. Its numbers are float32, since a scenario's time goes into
// fetching them from memory.
type bucketLife struct {
	chance float32 // of a claim
	// A claim costs cost plus or minus spread, which gives it the variance that comes from its date.
	cost, spread float32
	// slope is sensitivity.slope for the reserve that a claim saves.
	slope float32
	part  part
}

// addLives adds each life to its bucket.
func (b *band) addLives(lives []memberLife) {
	var target *bucket
	for i := range lives {
		life := &lives[i]
		if key := (bucketKey{life.chanceClass, life.count > 1}); target == nil || target.key != key {
			target = b.bucket(key)
		}
		target.add(life.count, life.q, life.bucketLife)
	}
}

// bucket returns the bucket with some key, which it starts if there is none.
func (b *band) bucket(key bucketKey) *bucket {
	index := slices.IndexFunc(b.buckets, func(other *bucket) bool { return other.key == key })
	if index < 0 {
		index = len(b.buckets)
		b.buckets = append(b.buckets, &bucket{key: key})
	}
	return b.buckets[index]
}

func (b *bucket) add(count int, q float64, life bucketLife) {
	if len(b.lives) == cap(b.lives) { // append grows a long slice by only a quarter, so copies it often
		b.lives = slices.Grow(b.lives, len(b.lives))
	}
	b.lives = append(b.lives, life)
	b.count += count
	if b.key.several {
		b.ends = append(b.ends, b.count)
	}
	expectedClaims := float64(count) * float64(life.chance)
	b.highestChance = max(b.highestChance, float64(life.chance))
	b.q += float64(count) * q
	b.expectedCost += expectedClaims * float64(life.cost)
	b.expectedSlope += expectedClaims * float64(life.slope)
}

func (b *bucket) finish() {
	b.q = min(b.q/float64(b.count), 1)
	b.force = forceOf(b.q)
}

// draw adds to each scenario's profit the expected cost of the bucket's claims, less that of the ones it draws.
// The scenarios have followed the bucket's band.
func (b *bucket) draw(block []scenario) {
	b.prefetch(len(block))
	// These steps each wait for the one before, so they are taken for all scenarios at once, which overlap.
	var chanceRatios, spacings [blockSize]float64
	for i := range block {
		chanceRatios[i] = 1
		if b.q < 1 {
			chanceRatios[i] = min(chanceOf(block[i].forceRatio*b.force)/b.q, 1/b.highestChance)
		}
	}
	for i := range block {
		spacings[i] = 1 / forceOf(min(chanceRatios[i]*b.highestChance, 1))
	}
	for i := range block {
		s := &block[i]
		if s.byPart != nil {
			b.expectByPart(s.byPart, chanceRatios[i], s.laterRise)
		}
		s.main += chanceRatios[i]*(b.expectedCost-s.laterRise*b.expectedSlope) - b.drawClaims(s, spacings[i])
	}
}

// prefetch brings the lives into the cache if so many scenarios will pick a good part of them. Memory delivers
// them many times faster in their order than at random.
func (b *bucket) prefetch(scenarios int) {
	const perCacheLine, leastShare = 3, 0.03
	if b.highestChance*float64(scenarios) < leastShare {
		return
	}
	var sum part
	for i := 0; i < len(b.lives); i += perCacheLine {
		sum += b.lives[i].part
	}
	runtime.KeepAlive(sum)
}

// drawClaims returns the cost of the claims among lives that are picked at some spacing.
func (b *bucket) drawClaims(s *scenario, spacing float64) (claimed float64) {
	s.picks = s.source.AppendPicks(s.picks[:0], b.count, spacing)
	if b.key.several {
		for i, pick := range s.picks {
			s.picks[i], _ = slices.BinarySearch(b.ends, pick+1)
		}
	}
	lives, highest, laterRise, source := b.lives, b.highestChance, s.laterRise, s.source
	for _, pick := range s.picks {
		life := &lives[pick]
		cost := life.claim(source.Uint64(), highest, laterRise)
		claimed += cost
		if s.byPart != nil {
			s.byPart[life.part] -= cost
		}
	}
	return claimed
}

// claim returns what a life costs that was picked at the highest chance. One random word gives both the sign of
// the spread, and a uniform number that keeps the pick with the life's own chance.
func (l *bucketLife) claim(bits uint64, highest, laterRise float64) float64 {
	cost := float64(l.cost) - laterRise*float64(l.slope) + float64(int(bits&2)-1)*float64(l.spread)
	// The pick is kept if this gap is negative. Multiplying by its sign bit is quicker than a branch that
	// cannot be predicted.
	gap := float64(int64(bits>>11))*0x1p-53*highest - float64(l.chance)
	return cost * float64(int(math.Float64bits(gap)>>63))
}

// expectByPart adds the expected cost of each life's claim to its part.
func (b *bucket) expectByPart(byPart []float64, chanceRatio, laterRise float64) {
	start := 0
	for i, life := range b.lives {
		count := 1
		if b.key.several {
			count = b.ends[i] - start
			start = b.ends[i]
		}
		cost := float64(life.cost) - laterRise*float64(life.slope)
		byPart[life.part] += chanceRatio * float64(count) * float64(life.chance) * cost
	}
}
