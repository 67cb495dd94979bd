package bernoulli

import (
	"cmp"
	"slices"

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

// atom is a value with its probability.
type atom struct{ value, mass float64 }

// Exact returns the distribution of the sum.
func (s Sum) Exact() *Distribution {
	d := &Distribution{scale: s.scale}
	enumerated, rest := d.enumerate(s.termSet)
	if rest.count() > 0 {
		d.cdfError += transformError
		// Too many large terms to enumerate get a lattice of their own, if they would leave most others with next
		// to no resolution. Its points then take the place of the enumerated atoms.
		threshold := 2 * stepFor(rest.extent())
		if large, small := rest.splitAt(threshold); large.count() < small.count() {
			enumeratedLarge, enumeratedSmall := enumerated.splitAt(threshold)
			rest = small.with(enumeratedSmall)
			d.setAtoms(enumeratedLarge.with(large).onLattice(&d.residual))
		}
	}
	d.inner = rest.onLattice(&d.residual)
	for i := 1; i < len(d.inner.mass); i++ {
		d.inner.mass[i] += d.inner.mass[i-1]
	}
	return d
}

// setAtoms replaces the atoms with the points of a lattice.
func (d *Distribution) setAtoms(outer lattice) {
	d.atoms = d.atoms[:0]
	for i, mass := range outer.mass {
		if mass > 0 {
			d.atoms = append(d.atoms, atom{outer.first + float64(i)*outer.step, mass})
		}
	}
}

// enumerate sets the atoms to the distribution of as many of the largest terms as it can afford. It returns those
// terms and the others.
func (d *Distribution) enumerate(all termSet) (done, rest termSet) {
	const candidates, fewTerms = 64, 16
	mostAtoms := 1 << 12
	if all.count() <= fewTerms {
		mostAtoms = 1 << fewTerms
	}
	large, rest := all.splitAt(all.sizeAtRank(candidates))
	queue := slices.Clone(large.varied)
	for _, t := range large.terms {
		queue = append(queue, variedTerm{p: t.p, weight: t.w, count: 1, sizes: oneSize})
	}
	slices.SortStableFunc(queue, func(a, b variedTerm) int { return cmp.Compare(b.largest(), a.largest()) })
	d.atoms = []atom{{0, 1}}
	stopped := false
	for _, v := range queue {
		o := v.outcomes(nil)
		fits := func() bool { return len(o)*len(d.atoms) <= mostAtoms }
		// Many like terms stay together, since they share a lattice without rounding.
		stopped = stopped || !fits() || v.count > fewTerms
		taken := v
		taken.count = 0
		for !stopped && taken.count < v.count && fits() {
			d.convolve(o, v.largest())
			taken.count++
		}
		v.count -= taken.count
		done.add(taken)
		rest.add(v)
	}
	return done, rest
}

// oneSize makes a varied term of a plain one.
var oneSize = []Size{{Share: 1, PerWeight: 1}}

// add adds a varied term, as a plain one again if it was made with oneSize.
func (s *termSet) add(v variedTerm) {
	switch {
	case v.count == 0:
	case &v.sizes[0] == &oneSize[0]:
		s.terms = append(s.terms, term{v.weight, v.p})
	default:
		s.varied = append(s.varied, v)
	}
}

// convolve adds a term with some outcomes to the atoms, and keeps them sorted. It drops atoms of negligible mass,
// and joins those that differ only by rounding beside the term's size.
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
	low = d.quantile(p-d.cdfError) - d.residual.allBelow
	high = d.quantile(p+d.cdfError) + d.residual.allAbove
	if d.residual.variance > 0 {
		for _, share := range [...]float64{1e-2, 1e-3, 1e-5} {
			chance := share * min(p, 1-p)
			below, above := d.residual.reach(chance)
			low = max(low, d.quantile(p-chance-d.cdfError)-below)
			high = min(high, d.quantile(p+chance+d.cdfError)+above)
		}
	}
	rounding := 1e-13 * (d.atoms[len(d.atoms)-1].value - d.atoms[0].value) // in adding up the atoms
	return value * d.scale, (low - rounding) * d.scale, (high + rounding) * d.scale
}
