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

// extent returns the tail bound of the terms, and about how many of them are not at their likeliest outcome.
func (s termSet) extent() (bound tailBound, events float64) {
	for _, t := range s.terms {
		bound.add(t)
		events += t.p * (1 - t.p)
	}
	var o outcomes
	for _, v := range s.varied {
		o = v.outcomes(o)
		bound.addOutcomes(o, v.count)
		usual := o.likeliest().mass
		events += float64(v.count) * usual * (1 - usual)
	}
	return bound, events
}

// stepFor returns a spacing for terms that makes the rounding of all their
// weights worth about 0.1% of the standard deviation, within the limits on size.
func stepFor(bound tailBound, events float64) float64 {
	below, above := bound.reach(wrapChance)
	step := 1.05 * (below + above) / fewestCells
	// Each event's rounding is about uniform within a step, so its variance is a twelfth of the step's square.
	roundingPerStep := math.Sqrt(events / 12)
	allowed := 1e-3 * math.Sqrt(bound.variance)
	for cells := fewestCells; cells < mostCells && step*roundingPerStep > allowed; cells *= 2 {
		step /= 2
	}
	return step
}

// commonUnit returns the largest number, no less than floor, of which all
// weights are multiples, or else floor.
func (s termSet) commonUnit(floor float64) float64 {
	unit := 0.0
	divide := func(weight float64) {
		if unit == 0 {
			unit = math.Abs(weight)
		}
		for rest := weight; unit >= floor; { // Euclid's algorithm
			rest = math.Abs(rest - unit*math.Round(rest/unit))
			if rest < 1e-4*floor {
				break
			}
			unit, rest = rest, unit
		}
	}
	for _, t := range s.terms {
		divide(t.w)
	}
	for _, v := range s.varied {
		for _, size := range v.sizes {
			divide(v.size(size))
		}
	}
	return max(unit, floor)
}

// rounded is a termSet with its weights in whole steps of a lattice.
type rounded struct {
	// terms starts with the set's own plain terms, in their order. Varied ones left with two outcomes follow.
	terms   []term
	factors []latticeFactor
	tailBound
	mean       float64
	covariance float64 // with the sum before rounding
	work       int     // the number of outcomes that transform has to multiply in one by one
}

// inSteps overwrites a buffer with outcomes in whole steps from the first.
func (o outcomes) inSteps(step float64, buffer outcomes) outcomes {
	buffer = buffer[:0]
	for _, a := range o {
		buffer = append(buffer, atom{math.Round((a.value - o[0].value) / step), a.mass})
	}
	return buffer
}

func (s termSet) round(step float64) *rounded {
	r := &rounded{terms: make([]term, len(s.terms), len(s.terms)+len(s.varied))}
	for i, t := range s.terms {
		whole := term{math.Round(t.w / step), t.p}
		r.terms[i] = whole
		r.add(whole)
		r.mean += whole.w * whole.p
		r.covariance += whole.w * t.w * t.p * (1 - t.p)
	}
	var exact, whole outcomes
	for _, v := range s.varied {
		exact = v.outcomes(exact)
		whole = exact.inSteps(step, whole)
		mean := whole.mean()
		n := float64(v.count)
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
	case len(distinct) == 1: // a constant, which the mean already holds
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

// roundAffordably rounds the terms as finely as time allows. With few events every frequency counts for every
// factor, so many factors need a coarser lattice; its rounding may be worth up to 1% of the standard deviation.
func (s termSet) roundAffordably() (r *rounded, step float64) {
	const fewEvents, mostWork = 60, 1e8
	bound, events := s.extent()
	coarsest := 1e-2 * math.Sqrt(12*bound.variance/max(events, 1))
	for step = s.commonUnit(max(stepFor(bound, events), 1e-290)); ; step *= 2 {
		r = s.round(step)
		below, above := r.reach(wrapChance)
		affordable := events > fewEvents || float64(r.work)*(below+above) <= mostWork
		if affordable || 2*step > coarsest {
			return r, step
		}
	}
}

// onLattice returns the distribution of the terms with their weights rounded,
// and adds what the rounding left over to residual.
func (s termSet) onLattice(residual *tailBound) lattice {
	if s.count() == 0 {
		return lattice{step: 1, mass: []float64{1}}
	}
	r, nominal := s.roundAffordably()
	// The least-squares spacing leaves a residual that is uncorrelated with the
	// lattice, so that it moves quantiles only in the second order.
	step := nominal
	if r.covariance > 0 && r.variance > 0 {
		step = r.covariance / r.variance
	}
	for i, t := range s.terms {
		residual.add(term{t.w - step*r.terms[i].w, t.p})
	}
	var leftOver, whole outcomes
	for _, v := range s.varied {
		leftOver = v.outcomes(leftOver)
		whole = leftOver.inSteps(nominal, whole)
		for i := range leftOver {
			leftOver[i].value -= step * whole[i].value
		}
		residual.addOutcomes(leftOver, v.count)
	}
	return r.distribution(step)
}

// distribution returns that of the rounded terms less their mean, with some distance between the points.
func (r *rounded) distribution(step float64) lattice {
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
