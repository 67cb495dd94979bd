// Package bernoulli gives the distribution of a weighted sum of independent
// Bernoulli variables less its mean, X = Σ w (B - p): by its moments, exactly,
// and by simulation. A weight may itself be random, with a few sizes.
package bernoulli

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Group is a set of terms that share a probability. Term i has the weight
// Factor times Weights[i].
type Group struct {
	Probability, Factor float64
	Weights             []float64
	// Sizes, if there are any, replace Factor. Extras is nil or as long as Weights.
	Sizes  []Size
	Extras []float64
	// Copies is how many independent terms each weight stands for. 0 stands for 1.
	Copies int
}

// term has 0 < p <= 1/2 and a weight other than 0, in units of the sum's scale.
type term struct{ w, p float64 }

func (t term) variance() float64 { return t.w * t.w * t.p * (1 - t.p) }

// termSet is some of a sum's terms.
type termSet struct {
	terms  []term
	varied []variedTerm
}

func (p termSet) count() int {
	count := len(p.terms)
	for _, v := range p.varied {
		count += v.count
	}
	return count
}

// Sum is the sum over some groups.
type Sum struct {
	termSet
	scale float64 // a power of two near the largest weight, so that powers cannot overflow
}

// NewSum is the sum over groups with finite weights.
func NewSum(groups []Group) Sum {
	var b Builder
	for _, g := range groups {
		b.Add(g)
	}
	return b.Sum()
}

// Builder gathers the groups of a sum.
type Builder struct {
	termSet
	outcomes outcomes
	sd       float64 // of all groups so far
}

// Add adds a copy of a group, and returns the standard deviation of its own sum, which is not
// finite if a weight is not.
func (b *Builder) Add(g Group) (sd float64) {
	if len(g.Sizes) == 0 && g.Copies <= 1 {
		sd = b.addPlain(g)
	} else if plain, ok := b.plainFor(g); ok {
		b.terms, sd = append(b.terms, plain), math.Sqrt(plain.variance())
	} else {
		sd = b.addVaried(g)
	}
	b.sd = math.Hypot(b.sd, sd)
	return sd
}

// plainFor returns a plain term with the variance and skewness of a group of one term, if among
// many others that does as well. Their fourth moments then differ so little that all such changes
// together move a quantile at 99.5% by less than 0.02% of the standard deviation.
func (b *Builder) plainFor(g Group) (plain term, ok bool) {
	const many, tolerance = 5000, 4e-4
	if len(b.terms)+len(b.varied) < many || len(g.Weights) != 1 || g.Extras != nil || g.Copies > 1 {
		return plain, false
	}
	b.outcomes = variedTerm{p: g.Probability, weight: g.Weights[0] / b.sd, sizes: g.Sizes}.outcomes(b.outcomes)
	var second, third, fourth float64
	mean := b.outcomes.mean()
	for _, a := range b.outcomes {
		d := a.value - mean
		share := a.mass * d * d
		second, third, fourth = second+share, third+share*d, fourth+share*d*d
	}
	// A plain term's third moment over its second is w (1 - 2p), and the square of that is w² less 4 variances.
	lean := third / second
	w := math.Copysign(math.Sqrt(lean*lean+4*second), lean)
	plain = term{w * b.sd, 2 * second / (w * (w + lean))}
	missed := fourth - second*(lean*lean+second)
	return plain, missed <= tolerance*second && plain.p > 0 && plain.p <= 0.3
}

func (b *Builder) addVaried(g Group) (sd float64) {
	if g.Sizes = slices.Clone(g.Sizes); len(g.Sizes) == 0 {
		g.Sizes = []Size{{Share: 1, PerWeight: g.Factor}}
	}
	before := len(b.varied)
	b.varied = g.appendVaried(b.varied)
	for _, v := range b.varied[before:] {
		size := v.largest() // taken out first, so that squares cannot overflow
		v.weight, v.extra = v.weight/size, v.extra/size
		b.outcomes = v.outcomes(b.outcomes)
		variance, _ := b.outcomes.moments()
		sd = math.Hypot(sd, size*math.Sqrt(float64(v.count)*variance))
	}
	return sd
}

func (b *Builder) addPlain(g Group) (sd float64) {
	p, factor := g.Probability, g.Factor
	if p > 0.5 { // count the failures instead: B - p = -((1-B) - (1-p))
		p, factor = 1-p, -factor
	}
	b.terms = slices.Grow(b.terms, len(g.Weights))
	for _, weight := range g.Weights {
		if w := factor * weight; w != 0 && p > 0 {
			b.terms = append(b.terms, term{w, p})
		}
	}
	return math.Abs(factor) * floats.Norm(g.Weights, 2) * math.Sqrt(p*(1-p))
}

// Sum returns the sum of groups with finite weights. The builder cannot be used again.
func (b *Builder) Sum() Sum {
	largest := 0.0
	for _, v := range b.varied {
		largest = max(largest, v.largest())
	}
	for _, t := range b.terms {
		if math.Abs(t.w) > largest {
			largest = math.Abs(t.w)
		}
	}
	scale := math.Ldexp(1, min(max(math.Ilogb(largest), -1000), 1000))
	for i := range b.terms {
		b.terms[i].w /= scale
	}
	for i := range b.varied {
		b.varied[i].weight /= scale
		b.varied[i].extra /= scale
	}
	return Sum{b.termSet, scale}
}

// Moments returns the standard deviation and the skewness, which is 0 for a
// constant.
func (s Sum) Moments() (sd, skewness float64) {
	var second, third float64
	for _, t := range s.terms {
		second += t.variance()
		third += t.variance() * t.w * (1 - 2*t.p)
	}
	var o outcomes
	for _, v := range s.varied {
		o = v.outcomes(o)
		own, ownThird := o.moments()
		second, third = second+float64(v.count)*own, third+float64(v.count)*ownThird
	}
	if second == 0 {
		return 0, 0
	}
	return s.scale * math.Sqrt(second), third / second / math.Sqrt(second)
}

// tailBound is what a tail bound needs to know of centred terms.
type tailBound struct {
	variance float64
	// The most that one term, and all together, can lie above and below 0.
	oneAbove, oneBelow, allAbove, allBelow float64
}

func (s *tailBound) add(t term) {
	above, below := t.w*(1-t.p), t.w*t.p
	if t.w < 0 {
		above, below = -below, -above
	}
	s.variance += t.variance()
	s.allAbove += above
	s.allBelow += below
	if above > s.oneAbove {
		s.oneAbove = above
	}
	if below > s.oneBelow {
		s.oneBelow = below
	}
}

// reach returns the distances below and above 0 that the sum passes with at
// most the given chance each.
func (s tailBound) reach(chance float64) (below, above float64) {
	return bennett(s.variance, s.oneBelow, s.allBelow, chance), bennett(s.variance, s.oneAbove, s.allAbove, chance)
}

// bennett solves Bennett's inequality for the distance, up to the limit of the support.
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
