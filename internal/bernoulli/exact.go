package bernoulli

import (
	"cmp"
	"math"
	"slices"

	"github.com/halley/halley/internal/order"
	"github.com/halley/halley/internal/search"
)

// Distribution is that of a Sum, as two independent parts. The largest terms
// are kept apart, as atoms, so that they do not coarsen the lattice of the rest.
type Distribution struct {
	scale float64
	atoms []atom  // by increasing value
	inner lattice // with cumulative masses
	// residual is the part of the sum lost in rounding weights to a lattice.
	residual spread
	// fuzz bounds the numerical error of a cumulative probability.
	fuzz float64
}

type atom struct{ value, mass float64 }

// Exact returns the distribution of the sum.
func (s Sum) Exact() *Distribution {
	d := &Distribution{scale: s.scale}
	large, others := d.enumerate(s.terms)
	rest := part{others, s.varied}
	if rest.count() > 0 {
		d.fuzz += transformError
		// Too many large terms to enumerate get a lattice of their own, if
		// they would leave most others with next to no resolution.
		threshold := 2 * stepFor(rest.extent())
		if more, small := rest.splitAt(threshold); more.count() < small.count() {
			large, lesser := splitAt(large, threshold) // varied terms may dwarf the enumerated ones
			rest = part{append(small.terms, lesser...), small.varied}
			outer := part{append(large, more.terms...), more.varied}.onLattice(&d.residual)
			d.atoms = d.atoms[:0]
			for i, mass := range outer.mass {
				if mass > 0 {
					d.atoms = append(d.atoms, atom{outer.first + float64(i)*outer.step, mass})
				}
			}
		}
	}
	d.inner = rest.onLattice(&d.residual)
	for i := 1; i < len(d.inner.mass); i++ {
		d.inner.mass[i] += d.inner.mass[i-1]
	}
	return d
}

func (p part) splitAt(size float64) (large, small part) {
	large.terms, small.terms = splitAt(p.terms, size)
	for _, v := range p.varied {
		if v.largest() > size {
			large.varied = append(large.varied, v)
		} else {
			small.varied = append(small.varied, v)
		}
	}
	return large, small
}

func splitAt(terms []term, size float64) (large, small []term) {
	if !slices.ContainsFunc(terms, func(t term) bool { return math.Abs(t.w) > size }) {
		return nil, terms
	}
	small = make([]term, 0, len(terms))
	for _, t := range terms {
		if math.Abs(t.w) > size {
			large = append(large, t)
		} else {
			small = append(small, t)
		}
	}
	return large, small
}

// enumerate lists the outcomes of as many of the largest terms as it can afford.
func (d *Distribution) enumerate(terms []term) (done, rest []term) {
	const candidates, fewTerms = 64, 16
	limit, threshold := 1<<12, 0.0
	if len(terms) <= fewTerms {
		limit = 1 << fewTerms
	}
	if n := len(terms); n > candidates {
		sizes := make([]float64, n)
		for i, t := range terms {
			sizes[i] = math.Abs(t.w)
		}
		threshold = order.Ranks(n-candidates-1, n-candidates, sizes)[0]
	}
	large, rest := splitAt(terms, threshold)
	slices.SortStableFunc(large, func(a, b term) int { return cmp.Compare(math.Abs(b.w), math.Abs(a.w)) })
	d.atoms = []atom{{0, 1}}
	for i, t := range large {
		if 2*len(d.atoms) > limit {
			return large[:i:i], append(rest, large[i:]...)
		}
		d.convolve(t)
	}
	return large, rest
}

// convolve adds a term to the atoms, merging the two sorted outcomes.
func (d *Distribution) convolve(t term) {
	merged := make([]atom, 0, 2*len(d.atoms))
	miss, hit := -t.w*t.p, t.w-t.w*t.p
	for i, j := 0, 0; i < len(d.atoms) || j < len(d.atoms); {
		var next atom
		if j == len(d.atoms) || i < len(d.atoms) && d.atoms[i].value+miss < d.atoms[j].value+hit {
			next = atom{d.atoms[i].value + miss, d.atoms[i].mass * (1 - t.p)}
			i++
		} else {
			next = atom{d.atoms[j].value + hit, d.atoms[j].mass * t.p}
			j++
		}
		switch last := len(merged) - 1; {
		case next.mass < 1e-18:
			d.fuzz += next.mass
		case last >= 0 && next.value-merged[last].value < 1e-14*math.Abs(t.w):
			merged[last].mass += next.mass
		default:
			merged = append(merged, next)
		}
	}
	d.atoms = merged
}

// CDF returns the probability of a value at or below x.
func (d *Distribution) CDF(x float64) float64 { return min(d.cdf(x/d.scale), 1) }

func (d *Distribution) cdf(x float64) (sum float64) {
	last := float64(len(d.inner.mass) - 1)
	for _, a := range d.atoms {
		cell := (x - a.value - d.inner.first) / d.inner.step
		if cell < 0 {
			break
		}
		sum += a.mass * d.inner.mass[int(min(cell, last))]
	}
	return sum
}

func (d *Distribution) quantile(p float64) float64 {
	low := d.atoms[0].value + d.inner.first
	high := d.atoms[len(d.atoms)-1].value + d.inner.first + d.inner.step*float64(len(d.inner.mass)-1)
	p *= 1 - 1e-12 // 1 - 0.995 is a little above 0.005
	if d.cdf(low) >= p {
		return low
	}
	return search.First(low, high, func(x float64) bool { return d.cdf(x) >= p })
}

// SmallestTail is the least tail probability that the arithmetic can resolve.
const SmallestTail = 1e-8

// Quantile returns the smallest value whose CDF is at least p, and bounds that
// hold for the sum before rounding.
//
// If the residual passes e with a chance of at most c, the true quantile lies
// within e of the lattice's quantiles at p - c and p + c.
func (d *Distribution) Quantile(p float64) (value, low, high float64) {
	value = d.quantile(p)
	low, high = d.quantile(p-d.fuzz)-d.residual.allBelow, d.quantile(p+d.fuzz)+d.residual.allAbove
	if d.residual.variance > 0 {
		for _, share := range [...]float64{1e-2, 1e-3, 1e-5} {
			chance := share * min(p, 1-p)
			below, above := d.residual.reach(chance)
			low, high = max(low, d.quantile(p-chance-d.fuzz)-below), min(high, d.quantile(p+chance+d.fuzz)+above)
		}
	}
	return value * d.scale, low * d.scale, high * d.scale
}
