package projection

import (
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/rates"
)

// forward holds the decrements of one policy that is in force at the start of its line.
type forward struct {
	ready bool
	// Lapses is as long as Line.stay. Deaths is complete only if the line needs them.
	vector.Decrements
	// persisting is as long as Lapses, and holds the share that has not lapsed so far, over persistingScale.
	persisting      []float64
	persistingScale float64

	chances, factors, indices, monthEnds []float64
	memory                               struct{ survivors, inForce, persisting []float64 }
}

// decrement works out who is in force, once for each policy.
func (l *Line) decrement() {
	f := &l.forward
	if f.ready {
		return
	}
	n, lapsing := len(l.alive), len(l.stay)
	f.ready, f.Survivors, f.InForce, f.persisting = true, l.alive, l.alive, nil
	f.Lapses, f.Deaths = resizeByNode(f.Lapses, lapsing), resizeByNode(f.Deaths, n)
	f.Deaths[0] = 0
	if lapsing > 0 {
		l.persist()
		f.memory.survivors, f.memory.inForce = resizeByNode(f.memory.survivors, n), resizeByNode(f.memory.inForce, n)
		f.Survivors, f.InForce = f.memory.survivors, f.memory.inForce
		f.Survivors[0], f.InForce[0], f.Lapses[0] = 1, 1, 0
		f.Fill(l.alive, f.persisting, f.persistingScale)
		// From then on nobody lapses.
		vector.Scale(f.InForce[lapsing:], l.alive[lapsing:], l.persistingAt(n))
		copy(f.Survivors[lapsing:], f.InForce[lapsing:])
	}
	if from := max(lapsing, 1); l.needsDeaths {
		vector.Subtract(f.Deaths[from:], f.InForce[from-1:], f.InForce[from:])
	}
}

// persist sets the share that has not lapsed.
func (l *Line) persist() {
	f := &l.forward
	if table := l.table; table != nil && table.persisting[l.grid.month] > 1e-100 {
		f.persisting = table.persisting[l.grid.month:][:len(l.stay)]
		f.persistingScale = 1 / f.persisting[0]
		return
	}
	f.memory.persisting = resize(f.memory.persisting, len(l.stay))
	f.persisting, f.persistingScale = f.memory.persisting, 1
	f.persisting[0] = 1
	vector.RunningProduct(f.persisting[1:], l.stay[1:])
}

func (l *Line) persistingAt(node int) float64 {
	if len(l.persisting) == 0 {
		return 1
	}
	return l.persistingScale * l.persisting[min(node, len(l.persisting)-1)]
}

// every returns so many values that are a stride apart, in a buffer unless they are neighbours.
func every(values []float64, first, stride, count int, buffer *[]float64) []float64 {
	if stride == 1 {
		return values[first:][:count]
	}
	*buffer = resize(*buffer, count)
	picked := *buffer
	for i := range picked {
		picked[i] = values[first+i*stride]
	}
	return picked
}

// addEvery adds a factor times some values to those of dst that are a stride apart.
func addEvery(dst []float64, stride int, values []float64, factor float64) {
	if stride == 1 {
		vector.AddScaled(dst[:len(values)], values, factor)
		return
	}
	for i, value := range values {
		dst[i*stride] += factor * value
	}
}

// pick returns the values at a run's nodes.
func (r *run) pick(values []float64, buffer *[]float64) []float64 {
	return every(values, r.node, r.stride, r.count, buffer)
}

func (l *Line) inflates(leg *legs.Leg) bool { return leg.Inflates && l.prices != nil }

// chancesOf returns the chance of each payment of a run.
func (l *Line) chancesOf(r *run) []float64 {
	f := &l.forward
	switch {
	case r.payee == toInForce:
		return r.pick(f.InForce, &f.chances)
	case r.payee == toSurvivors:
		return r.pick(f.Survivors, &f.chances)
	case r.paysEachDeath():
		return f.Deaths[r.node:][:r.count]
	}
	f.chances = resize(f.chances, r.count)
	f.gather(r, l.guaranteedFrom)
	return f.chances
}

// expected is chancesOf, times the index of prices if the run inflates.
func (l *Line) expected(r *run) []float64 {
	chances := l.chancesOf(r)
	if !l.inflates(r.leg) {
		return chances
	}
	l.chances = resize(l.chances, r.count)
	vector.Multiply(l.chances, chances, r.pick(l.prices, &l.indices))
	return l.chances
}

// presentChances is expected, times the discount factor.
func (l *Line) presentChances(r *run) []float64 {
	chances := l.chancesOf(r)
	l.chances = resize(l.chances, r.count)
	vector.Multiply(l.chances, chances, l.presentFactors(r))
	return l.chances
}

// gather sets the chances of a run that is guaranteed, or pays the deaths of several steps.
func (f *forward) gather(r *run, guaranteedFrom int) {
	step := r.since
	for i := range f.chances {
		if r.payee == toGuaranteed {
			f.chances[i] = f.InForce[guaranteedFrom]
			continue
		}
		deaths := 0.0
		for due := r.node + i*r.stride; step < due; step++ {
			deaths += f.Deaths[step+1]
		}
		f.chances[i] = deaths
	}
}

// expectedFlow returns what a flow of 1 is expected to be worth.
func (l *Line) expectedFlow(c *flow, weight func(t float64) float64) float64 {
	f := &l.forward
	if !c.guaranteed && f.InForce[c.step] == 0 {
		return 0
	}
	survives, dies := l.stepValue(c, l.life.over, weight)
	if c.guaranteed {
		return survives * f.InForce[l.guaranteedFrom]
	}
	return survives*f.Survivors[c.step+1] + dies*f.Deaths[c.step+1]
}

// paysFrom reports whether any payment can fall at or after a node.
func (l *Line) paysFrom(node int) bool {
	l.decrement()
	f := &l.forward
	for i := range l.runs {
		r := &l.runs[i]
		for k, chance := range l.expected(r) {
			if chance != 0 && r.amount != 0 && r.node+k*r.stride >= node {
				return true
			}
		}
	}
	late := func(c flow) bool { return c.step+1 >= node && (c.guaranteed || f.InForce[c.step] > 0) }
	lapsesLate := node < len(l.stay) && f.Survivors[node] > 0 && l.policy.Surrender.Any()
	return lapsesLate || slices.ContainsFunc(l.flows, late)
}

// Values holds a figure for each kind of cash flow. Premiums are negative.
type Values [legs.Roles]float64

// Total returns their sum.
func (v *Values) Total() (total float64) {
	for _, value := range v {
		total += value
	}
	return total
}

func (l *Line) size(leg *legs.Leg) float64 { return l.policy.Sizes[leg.Scale] }

// PresentValues returns the value of each kind of cash flow, where the curve starts.
func (l *Line) PresentValues() (values Values, err error) {
	l.decrement()
	unit := 0.0
	for i := range l.runs {
		r := &l.runs[i]
		if i == 0 || !r.sameChances(&l.runs[i-1]) { // as premiums and their commission have
			unit = l.presentValue(r)
		}
		values[r.leg.Role] += l.size(r.leg) * r.amount * unit
	}
	for i := range l.flows {
		c := &l.flows[i]
		values[c.leg.Role] += l.size(c.leg) * c.amount * l.expectedFlow(c, l.presentWeight(c.leg))
	}
	if l.surrender != nil {
		values[legs.Surrender] = vector.WeightedDot(l.surrender[1:], l.Lapses[1:], l.discount[1:])
	}
	_, err = check.Result("present value", values.Total())
	return values, err
}

// presentValue returns that of a run's payments of 1.
func (l *Line) presentValue(r *run) (value float64) {
	switch {
	case l.inflates(r.leg):
		return vector.WeightedDot(l.chancesOf(r), r.pick(l.discount, &l.factors), r.pick(l.prices, &l.indices))
	case r.payee != toInForce || r.stride == 1:
		return vector.Dot(l.chancesOf(r), r.pick(l.discount, &l.factors))
	}
	inForce, discount := l.InForce[:r.last()+1], l.discount[:r.last()+1]
	for node := r.node; node < len(inForce); node += r.stride {
		value += inForce[node] * discount[node]
	}
	return value
}

// PresentValuesOn is PresentValues on another curve, which the line then keeps. No surrender
// value changes.
func (l *Line) PresentValuesOn(c rates.Curve) (Values, error) {
	l.curve, l.backward.ready = l.cache.curve(c, l.curve.origin), false
	l.fillDiscount()
	if err := l.checkCovered(); err != nil {
		return Values{}, err
	}
	return l.PresentValues()
}

// expectedSurrenders returns what is paid on lapses at each node.
func (l *Line) expectedSurrenders() []float64 {
	l.chances = resize(l.chances, len(l.surrender))
	vector.Multiply(l.chances, l.Lapses, l.surrender)
	return l.chances
}

// DollarDuration returns the present value of one kind of benefit, and the sum of each of
// its payments' present value times its time.
func (l *Line) DollarDuration(role legs.Role) (value, timed float64) {
	l.decrement()
	for i := range l.runs {
		r := &l.runs[i]
		if r.leg.Role != role {
			continue
		}
		for k, chance := range l.expected(r) {
			node := r.node + k*r.stride
			present := l.size(r.leg) * r.amount * chance * l.discount[node]
			value += present
			timed += present * (l.grid.time(node) - l.grid.start)
		}
	}
	for i := range l.flows {
		c := &l.flows[i]
		if c.leg.Role != role {
			continue
		}
		amount, present := l.size(c.leg)*c.amount, l.presentWeight(c.leg)
		value += amount * l.expectedFlow(c, present)
		timed += amount * l.expectedFlow(c, func(t float64) float64 { return present(t) * (t - l.grid.start) })
	}
	return value, timed
}
