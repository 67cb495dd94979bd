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
	// By node: those who reach it, who died on the way from the node before, and who stay.
	survivors, deaths, inForce []float64
	// lapses is as long as Line.stay, and so is persisting: the share that has not lapsed so far.
	lapses, persisting []float64

	chances, factors, monthEnds []float64
	memory                      struct{ survivors, inForce []float64 }
}

// decrement works out who is in force, once for each policy.
func (l *Line) decrement() {
	f := &l.forward
	if f.ready {
		return
	}
	n, lapsing := len(l.alive), len(l.stay)
	f.ready, f.survivors, f.inForce = true, l.alive, l.alive
	f.lapses, f.persisting = resize(f.lapses, lapsing), resize(f.persisting, lapsing)
	if lapsing > 0 {
		f.memory.survivors, f.memory.inForce = resize(f.memory.survivors, n), resize(f.memory.inForce, n)
		f.survivors, f.inForce = f.memory.survivors, f.memory.inForce
		f.survivors[0], f.persisting[0] = 1, 1
		vector.RunningProduct(f.persisting[1:], l.stay[1:])
		vector.Multiply(f.inForce[:lapsing], l.alive, f.persisting)
		vector.Multiply(f.survivors[1:lapsing], l.alive[1:], f.persisting)
		vector.Subtract(f.lapses, f.survivors, f.inForce)
		vector.Scale(f.inForce[lapsing:], l.alive[lapsing:], f.persisting[lapsing-1])
		copy(f.survivors[lapsing:], f.inForce[lapsing:])
	}
	f.deaths = resize(f.deaths, n)
	f.deaths[0] = 0
	vector.Subtract(f.deaths[1:], f.inForce, f.survivors[1:])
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

// pick returns the values at a run's nodes.
func (r *run) pick(values []float64, buffer *[]float64) []float64 {
	return every(values, r.node, r.stride, r.count, buffer)
}

func (l *Line) inflates(leg *legs.Leg) bool { return leg.Inflates && l.prices != nil }

// expected returns the chance of each payment of a run, times its index of prices.
func (l *Line) expected(r *run) []float64 {
	f := &l.forward
	var chances []float64
	switch {
	case r.payee == toInForce:
		chances = r.pick(f.inForce, &f.chances)
	case r.payee == toSurvivors:
		chances = r.pick(f.survivors, &f.chances)
	case r.payee == toDead && r.stride == 1 && r.since == r.node-1:
		chances = f.deaths[r.node:][:r.count]
	default:
		f.chances = resize(f.chances, r.count)
		chances = f.chances
		f.gather(r, l.guaranteedFrom)
	}
	if l.inflates(r.leg) {
		f.chances = resize(f.chances, r.count)
		vector.Multiply(f.chances, chances, r.pick(l.prices, &f.factors))
		return f.chances
	}
	return chances
}

// gather sets the chances of a run that is guaranteed, or pays the deaths of several steps.
func (f *forward) gather(r *run, guaranteedFrom int) {
	step := r.since
	for i := range f.chances {
		if r.payee == toGuaranteed {
			f.chances[i] = f.inForce[guaranteedFrom]
			continue
		}
		deaths := 0.0
		for due := r.node + i*r.stride; step < due; step++ {
			deaths += f.deaths[step+1]
		}
		f.chances[i] = deaths
	}
}

// expectedFlow returns what a flow of 1 is expected to be worth.
func (l *Line) expectedFlow(c *flow, weight func(t float64) float64) float64 {
	f := &l.forward
	if !c.guaranteed && f.inForce[c.step] == 0 {
		return 0
	}
	survives, dies := l.stepValue(c, l.life.over, weight)
	if c.guaranteed {
		return survives * f.inForce[l.guaranteedFrom]
	}
	return survives*f.survivors[c.step+1] + dies*f.deaths[c.step+1]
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
	late := func(c flow) bool { return c.step+1 >= node && (c.guaranteed || f.inForce[c.step] > 0) }
	lapsesLate := node < len(l.stay) && f.survivors[node] > 0 && l.policy.Surrender.Any()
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
	for i := range l.runs {
		r := &l.runs[i]
		value := vector.Dot(l.expected(r), r.pick(l.discount, &l.factors))
		values[r.leg.Role] += l.size(r.leg) * r.amount * value
	}
	for i := range l.flows {
		c := &l.flows[i]
		values[c.leg.Role] += l.size(c.leg) * c.amount * l.expectedFlow(c, l.presentWeight(c.leg))
	}
	if l.surrender != nil {
		values[legs.Surrender] = vector.Dot(l.expectedSurrenders(), l.discount)
	}
	_, err = check.Result("present value", values.Total())
	return values, err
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
	vector.Multiply(l.chances, l.lapses, l.surrender)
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
