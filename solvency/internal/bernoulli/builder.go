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

// Builder gathers the groups of a sum.
type Builder struct {
	termSet
	outcomes outcomes // a buffer
	sd       float64  // of all groups so far
}

// Grow makes room for so many more terms.
func (b *Builder) Grow(terms int) { b.terms = slices.Grow(b.terms, terms) }

// Add adds a copy of a group, and returns the standard deviation of its own sum, which is not
// finite if a weight is not.
func (b *Builder) Add(g Group) (sd float64) {
	if len(g.Sizes) == 0 && g.Copies <= 1 {
		sd = b.addPlain(g)
	} else if plain, ok := b.plainFor(g); ok {
		b.terms = append(b.terms, plain)
		sd = math.Sqrt(plain.variance())
	} else {
		sd = b.addVaried(g)
	}
	b.sd = math.Hypot(b.sd, sd)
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

func (b *Builder) addVaried(g Group) (sd float64) {
	g.Sizes = slices.Clone(g.Sizes)
	if len(g.Sizes) == 0 {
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

// plainFor returns a plain term with the variance and skewness of a group of one varied term, which is much quicker
// to work with. ok says that it may stand in: there are many other terms, and the fourth moments differ so little
// that all such changes together move a quantile at 99.5% by less than 0.02% of the standard deviation.
func (b *Builder) plainFor(g Group) (plain term, ok bool) {
	const manyTerms, tolerance = 5000, 4e-4
	single := len(g.Weights) == 1 && g.Extras == nil && g.Copies <= 1
	if !single || len(b.terms)+len(b.varied) < manyTerms {
		return plain, false
	}
	// The central moments are in units of the standard deviation of all groups so far.
	b.outcomes = variedTerm{p: g.Probability, weight: g.Weights[0] / b.sd, sizes: g.Sizes}.outcomes(b.outcomes)
	var second, third, fourth float64
	mean := b.outcomes.mean()
	for _, a := range b.outcomes {
		d := a.value - mean
		square := a.mass * d * d
		second += square
		third += square * d
		fourth += square * d * d
	}
	// A plain term's third moment over its second is w (1 - 2p), and the square of that is w² less 4 variances.
	ratio := third / second
	w := math.Copysign(math.Sqrt(ratio*ratio+4*second), ratio)
	plain = term{w * b.sd, 2 * second / (w * (w + ratio))}
	fourthError := fourth - second*(ratio*ratio+second)
	return plain, fourthError <= tolerance*second && plain.p > 0 && plain.p <= mostSeriesProbability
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
