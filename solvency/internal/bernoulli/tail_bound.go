package bernoulli

import "math"

// tailBound is what Bennett's inequality needs to know of a sum of centred terms.
type tailBound struct {
	variance float64
	// oneAbove and oneBelow are the furthest that any one term can lie above and below 0.
	oneAbove, oneBelow float64
	// allAbove and allBelow are the furthest that the sum can.
	allAbove, allBelow float64
}

func (b *tailBound) add(t term) {
	above, below := t.w*(1-t.p), t.w*t.p
	if t.w < 0 {
		above, below = -below, -above
	}
	b.variance += t.variance()
	b.allAbove += above
	b.allBelow += below
	if above > b.oneAbove {
		b.oneAbove = above
	}
	if below > b.oneBelow {
		b.oneBelow = below
	}
}

// addOutcomes is add for count terms of any distribution.
func (b *tailBound) addOutcomes(o outcomes, count int) {
	var variance, above, below float64
	mean := o.mean()
	for _, a := range o {
		d := a.value - mean
		variance += a.mass * d * d
		above, below = max(above, d), max(below, -d)
	}
	n := float64(count)
	b.variance += n * variance
	b.oneAbove, b.oneBelow = max(b.oneAbove, above), max(b.oneBelow, below)
	b.allAbove += n * above
	b.allBelow += n * below
}

// reach returns the distances below and above 0 that the sum passes with at
// most the given chance each.
func (b tailBound) reach(chance float64) (below, above float64) {
	return bennett(b.variance, b.oneBelow, b.allBelow, chance), bennett(b.variance, b.oneAbove, b.allAbove, chance)
}

// bennett returns the distance that a sum passes with at most some chance, by bisection on Bennett's inequality.
// jump is the furthest that one term can go in that direction, and limit the furthest that the sum can.
func bennett(variance, jump, limit, chance float64) float64 {
	if variance == 0 || jump == 0 {
		return limit
	}
	target, low, high := -math.Log(chance), 0.0, limit
	for range 60 {
		x := (low + high) / 2
		if (variance/jump+x)*math.Log1p(x*jump/variance)-x > target*jump {
			high = x
		} else {
			low = x
		}
	}
	return high
}
