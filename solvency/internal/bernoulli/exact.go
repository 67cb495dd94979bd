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
	residual tailBound
	// cdfError bounds the numerical error of a cumulative probability.
	cdfError float64
}

type atom struct{ value, mass float64 }

// Exact returns the distribution of the sum.
func (s Sum) Exact() *Distribution {
	d := &Distribution{scale: s.scale}
	large, rest := d.enumerate(s.termSet)
	if rest.count() > 0 {
		d.cdfError += transformError
		// Too many large terms to enumerate get a lattice of their own, if
		// they would leave most others with next to no resolution.
		threshold := 2 * stepFor(rest.extent())
		if more, small := rest.splitAt(threshold); more.count() < small.count() {
			large, lesser := large.splitAt(threshold)
			rest = small.with(lesser)
			outer := large.with(more).onLattice(&d.residual)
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

func (p termSet) with(other termSet) termSet {
	return termSet{slices.Concat(p.terms, other.terms), slices.Concat(p.varied, other.varied)}
}

func (p termSet) splitAt(size float64) (large, small termSet) {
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
func (d *Distribution) enumerate(all termSet) (done, rest termSet) {
	const candidates, fewTerms = 64, 16
	limit := 1 << 12
	if all.count() <= fewTerms {
		limit = 1 << fewTerms
	}
	large, rest := all.splitAt(all.sizeAtRank(candidates))
	queue := slices.Clone(large.varied)
	for _, t := range large.terms {
		queue = append(queue, variedTerm{p: t.p, weight: t.w, count: 1, sizes: oneSize})
	}
	slices.SortStableFunc(queue, func(a, b variedTerm) int { return cmp.Compare(b.largest(), a.largest()) })
	d.atoms = []atom{{0, 1}}
	full := false
	for _, v := range queue {
		o, taken := v.outcomes(nil), v
		// Many like terms stay together, since they share a lattice without rounding.
		full = full || len(o)*len(d.atoms) > limit || v.count > fewTerms
		for taken.count = 0; !full && taken.count < v.count && len(o)*len(d.atoms) <= limit; taken.count++ {
			d.convolve(o, v.largest())
		}
		v.count -= taken.count
		done.add(taken)
		rest.add(v)
	}
	return done, rest
}

// oneSize makes a varied term of a plain one.
var oneSize = []Size{{Share: 1, PerWeight: 1}}

func (p *termSet) add(v variedTerm) {
	switch {
	case v.count == 0:
	case &v.sizes[0] == &oneSize[0]:
		p.terms = append(p.terms, term{v.weight, v.p})
	default:
		p.varied = append(p.varied, v)
	}
}

// sizeAtRank returns the size that at most so many terms exceed, like ones counting once.
func (p termSet) sizeAtRank(rank int) float64 {
	n := len(p.terms) + len(p.varied)
	if n <= rank {
		return 0
	}
	sizes := make([]float64, 0, n)
	for _, t := range p.terms {
		sizes = append(sizes, math.Abs(t.w))
	}
	for _, v := range p.varied {
		sizes = append(sizes, v.largest())
	}
	return order.Ranks(n-rank-1, n-rank, sizes)[0]
}

// convolve adds a term of some size to the atoms, and keeps them sorted.
func (d *Distribution) convolve(o outcomes, size float64) {
	mean := o.mean()
	all := make([]atom, 0, len(o)*len(d.atoms))
	for _, outcome := range o {
		for _, a := range d.atoms {
			all = append(all, atom{a.value + (outcome.value - mean), a.mass * outcome.mass})
		}
	}
	slices.SortFunc(all, func(a, b atom) int { return cmp.Compare(a.value, b.value) })
	d.atoms = all[:0]
	for _, next := range all {
		switch last := len(d.atoms) - 1; {
		case next.mass < 1e-18:
			d.cdfError += next.mass
		case last >= 0 && next.value-d.atoms[last].value < 1e-14*size:
			d.atoms[last].mass += next.mass
		default:
			d.atoms = append(d.atoms, next)
		}
	}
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
	low, high = d.quantile(p-d.cdfError)-d.residual.allBelow, d.quantile(p+d.cdfError)+d.residual.allAbove
	if d.residual.variance > 0 {
		for _, share := range [...]float64{1e-2, 1e-3, 1e-5} {
			chance := share * min(p, 1-p)
			below, above := d.residual.reach(chance)
			low, high = max(low, d.quantile(p-chance-d.cdfError)-below), min(high, d.quantile(p+chance+d.cdfError)+above)
		}
	}
	rounding := 1e-13 * (d.atoms[len(d.atoms)-1].value - d.atoms[0].value) // in adding up the atoms
	return value * d.scale, (low - rounding) * d.scale, (high + rounding) * d.scale
}
