package bernoulli

import (
	"math"
	"math/bits"
	"slices"
)

const (
	fewestCells, mostCells = 1 << 16, 1 << 20
	// wrapChance is the probability left outside the lattice on each side.
	wrapChance = 1e-13
	// transformError bounds what wrapping and rounding do to a cumulative probability.
	transformError = 1e-10
)

// lattice is a distribution on evenly spaced points.
type lattice struct {
	first, step float64
	mass        []float64
}

// extent returns the spread of terms, and about how many are not at their
// likeliest outcome.
func (p termSet) extent() (s tailBound, events float64) {
	for _, t := range p.terms {
		s.add(t)
		events += t.p * (1 - t.p)
	}
	var o outcomes
	for _, v := range p.varied {
		o = v.outcomes(o)
		s.addOutcomes(o, v.count)
		usual := o.likeliest().mass
		events += float64(v.count) * usual * (1 - usual)
	}
	return s, events
}

// stepFor returns a spacing for terms that makes the rounding of all their
// weights worth about 0.1% of the standard deviation, within the limits on size.
func stepFor(s tailBound, events float64) float64 {
	below, above := s.reach(wrapChance)
	step := 1.05 * (below + above) / fewestCells
	for cells := fewestCells; cells < mostCells && step*math.Sqrt(events/12) > 1e-3*math.Sqrt(s.variance); cells *= 2 {
		step /= 2
	}
	return step
}

// commonUnit returns the largest number, no less than floor, of which all
// weights are multiples, or else floor.
func (p termSet) commonUnit(floor float64) float64 {
	unit := 0.0
	divide := func(weight float64) {
		if unit == 0 {
			unit = math.Abs(weight)
		}
		for rest := weight; unit >= floor; {
			if rest = math.Abs(rest - unit*math.Round(rest/unit)); rest < 1e-4*floor {
				break
			}
			unit, rest = rest, unit
		}
	}
	for _, t := range p.terms {
		divide(t.w)
	}
	for _, v := range p.varied {
		for _, s := range v.sizes {
			divide(v.size(s))
		}
	}
	return max(unit, floor)
}

// rounded is a part in whole steps.
type rounded struct {
	terms   []term // those of the part first
	factors []latticeFactor
	tailBound
	mean       float64
	covariance float64 // the covariance with the part
	work       int     // the outcomes of the factors that are multiplied in
}

// inSteps overwrites a buffer with outcomes in whole steps from the first.
func (o outcomes) inSteps(step float64, buffer outcomes) outcomes {
	buffer = buffer[:0]
	for _, a := range o {
		buffer = append(buffer, atom{math.Round((a.value - o[0].value) / step), a.mass})
	}
	return buffer
}

func (p termSet) round(step float64) *rounded {
	r := &rounded{terms: make([]term, len(p.terms))}
	for i, t := range p.terms {
		whole := term{math.Round(t.w / step), t.p}
		r.terms[i] = whole
		r.add(whole)
		r.mean += whole.w * whole.p
		r.covariance += whole.w * t.w * t.p * (1 - t.p)
	}
	var exact, whole outcomes
	for _, v := range p.varied {
		exact = v.outcomes(exact)
		whole = exact.inSteps(step, whole)
		mean, n := whole.mean(), float64(v.count)
		r.addOutcomes(whole, v.count)
		r.mean += n * mean
		for i, a := range exact {
			r.covariance += n * a.mass * (a.value - exact[0].value) * (whole[i].value - mean)
		}
		r.include(whole, v.count)
	}
	return r
}

// include adds count terms with whole outcomes, which it overwrites. Rounding often
// leaves two outcomes, or the same as before, and either is far quicker.
func (r *rounded) include(whole outcomes, count int) {
	distinct := whole[:1]
	for _, a := range whole[1:] {
		if last := &distinct[len(distinct)-1]; last.value == a.value {
			last.mass += a.mass
		} else {
			distinct = append(distinct, a)
		}
	}
	switch last := len(r.factors) - 1; {
	case len(distinct) == 1:
	case len(distinct) == 2:
		for range count {
			r.terms = append(r.terms, term{distinct[1].value, distinct[1].mass})
		}
	case last >= 0 && slices.Equal(r.factors[last].outcomes, distinct):
		r.factors[last].count += count
	default:
		f := latticeFactor{slices.Clone(distinct), count}
		r.factors = append(r.factors, f)
		if !f.expands() {
			r.work += len(distinct)
		}
	}
}

// roundAffordably rounds a part as finely as time allows. With few events every frequency
// counts for every factor, so many factors need a coarser lattice; its rounding may
// be worth up to 1% of the standard deviation.
func (p termSet) roundAffordably() (r *rounded, step float64) {
	const fewEvents, mostWork = 60, 1e8
	s, events := p.extent()
	step = p.commonUnit(max(stepFor(s, events), 1e-290))
	for coarsest := 1e-2 * math.Sqrt(12*s.variance/max(events, 1)); ; step *= 2 {
		r = p.round(step)
		if below, above := r.reach(wrapChance); events > fewEvents || float64(r.work)*(below+above) <= mostWork || 2*step > coarsest {
			return r, step
		}
	}
}

// onLattice returns the distribution of the terms with their weights rounded,
// and adds what the rounding left over to residual.
func (p termSet) onLattice(residual *tailBound) lattice {
	if p.count() == 0 {
		return lattice{step: 1, mass: []float64{1}}
	}
	r, nominal := p.roundAffordably()
	// The least-squares spacing leaves a residual that is uncorrelated with the
	// lattice, so that it moves quantiles only in the second order.
	step := nominal
	if r.covariance > 0 && r.variance > 0 {
		step = r.covariance / r.variance
	}
	for i, t := range p.terms {
		residual.add(term{t.w - step*r.terms[i].w, t.p})
	}
	var left, whole outcomes
	for _, v := range p.varied {
		left = v.outcomes(left)
		whole = left.inSteps(nominal, whole)
		for i := range left {
			left[i].value -= step * whole[i].value
		}
		residual.addOutcomes(left, v.count)
	}
	below, above := r.reach(wrapChance)
	first, last := math.Floor(r.mean-below), math.Ceil(r.mean+above)
	cells := 1 << max(bits.Len(uint(last-first)), 1)
	wrapped := transform(r.terms, r.factors, cells)
	mass := make([]float64, int(last-first)+1)
	start := wrap(first, cells)
	for i := range mass {
		if m := wrapped[(start+i)&(cells-1)]; m > 1e-16 { // the rest is rounding noise
			mass[i] = m
		}
	}
	return lattice{first: (first - r.mean) * step, step: step, mass: mass}
}
