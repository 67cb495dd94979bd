package projection

import (
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
)

// amounts holds a policy's payments by what sets them off, each at its present value.
type amounts struct {
	// By node: what is paid to those who stay, and to all who reach it.
	opening, closing []float64
	// By step: all that a death in it costs, whenever that is paid.
	death []float64

	guaranteed []float64
}

// backward holds what the pass from the end of a line to its start needs.
type backward struct {
	ready bool
	all   amounts
	// exits is all.closing with what the lapses at each node are paid.
	exits []float64
	turns []turn
	// opening is the reserve at each turn.
	opening []float64

	stretches []stretch
	years     []Year
	claims    []Claim
	shock     shockMemory
}

// turn is the start of the line, or a whole number of years after it.
type turn struct {
	time float64
	// step holds the time. If atNode, that is the step's first node.
	step            int
	atNode          bool
	alive, discount float64
}

// load sets a to the payments of the legs, each times its size. Continuous ones depend on
// when in a step deaths fall, which within says.
func (l *Line) load(a *amounts, size func(*legs.Leg) float64, within func(from, to float64) float64) {
	n := l.grid.steps + 1
	a.opening, a.closing, a.death = zeros(a.opening, n), zeros(a.closing, n), zeros(a.death, n)
	a.guaranteed = a.guaranteed[:0]
	for i := range l.runs {
		if r := &l.runs[i]; size(r.leg) != 0 {
			l.loadRun(a, r, size(r.leg)*r.amount)
		}
	}
	for i := range l.flows {
		c := &l.flows[i]
		amount := size(c.leg) * c.amount
		if amount == 0 {
			continue
		}
		survives, dies := l.stepValue(c, within, l.presentWeight(c.leg))
		a.closing[c.step+1] += amount * survives
		if c.guaranteed {
			a.guarantee(c.step+1, amount*survives)
		} else {
			a.death[c.step] += amount * dies
		}
	}
	// A death leaves all the later guaranteed instalments to be paid.
	owed := 0.0
	for node := len(a.guaranteed) - 1; node > l.guaranteedFrom; node-- {
		owed += a.guaranteed[node]
		a.death[node-1] += owed
	}
}

func (a *amounts) guarantee(node int, value float64) {
	for len(a.guaranteed) <= node {
		a.guaranteed = append(a.guaranteed, 0)
	}
	a.guaranteed[node] += value
}

func (l *Line) loadRun(a *amounts, r *run, amount float64) {
	factors := r.pick(l.discount, &l.factors)
	if l.inflates(r.leg) {
		prices := r.pick(l.prices, &l.chances)
		l.factors = resize(l.factors, r.count)
		vector.Multiply(l.factors, factors, prices)
		factors = l.factors
	}
	living := a.opening
	if r.leg.Arrears {
		living = a.closing
	}
	switch {
	case r.payee == toDead && r.stride == 1 && r.since == r.node-1:
		vector.AddScaled(a.death[r.since:][:r.count], factors, amount)
	case r.payee == toDead:
		step := r.since
		for i, factor := range factors {
			for due := r.node + i*r.stride; step < due; step++ {
				a.death[step] += amount * factor
			}
		}
	case r.stride == 1:
		vector.AddScaled(living[r.node:][:r.count], factors, amount)
	default:
		for i, factor := range factors {
			living[r.node+i*r.stride] += amount * factor
		}
	}
	for i := 0; r.payee == toGuaranteed && i < r.count; i++ {
		a.guarantee(r.node+i*r.stride, amount*factors[i])
	}
}

// withSurrenders overwrites a buffer with closing payments plus what lapses are paid.
func (l *Line) withSurrenders(buffer *[]float64, closing, stay []float64) []float64 {
	if l.surrender == nil {
		return closing
	}
	*buffer = append((*buffer)[:0], closing...)
	exits := *buffer
	for node := 1; node < len(stay); node++ {
		exits[node] += (1 - stay[node]) * l.surrender[node] * l.discount[node]
	}
	return exits
}

// layTurns finds the years of the line.
func (l *Line) layTurns() {
	g := &l.grid
	l.turns = l.turns[:0]
	for t, step, end := g.start, 0, g.time(g.steps); t < end+instant; t = g.start + float64(len(l.turns)) {
		step = g.nodeFrom(step, t)
		next := turn{time: t, step: step, atNode: t < g.time(step)+instant}
		if next.atNode {
			next.alive, next.discount = l.alive[step], l.discount[step]
		} else {
			next.alive, next.discount = l.life.at(t), l.curve.at(t)
		}
		l.turns = append(l.turns, next)
	}
}

// scenario is all that decides a reserve.
type scenario struct {
	// alive is by node, and aliveAtTurns by turn. The second is nil for the line's own.
	alive, aliveAtTurns []float64
	// As in amounts, with what lapses are paid in closing.
	opening, closing, death []float64
	stay                    []float64
}

// reserves overwrites a buffer with the reserve at each turn, for a policy then in force.
//
// It carries the reserve times the chance of being alive and the discount factor, which
// needs no division: that grows by each step's expected payments, and shrinks with lapses.
func (l *Line) reserves(buffer []float64, s *scenario) []float64 {
	buffer = resize(buffer, len(l.turns))
	node := l.grid.steps
	value := s.alive[node] * s.opening[node]
	for year := len(l.turns) - 1; year >= 0; year-- {
		t := &l.turns[year]
		alive, first := t.alive, t.step
		if s.aliveAtTurns != nil {
			alive = s.aliveAtTurns[year]
		}
		if !t.atNode {
			first++
		}
		value, node = s.back(value, node, first), first
		buffer[year] = s.reserve(value, t.step, t.atNode, alive) / t.discount
	}
	return buffer
}

// back carries a value from one node back to an earlier one.
func (s *scenario) back(value float64, from, to int) float64 {
	alive, opening, closing, death := s.alive[:from+1], s.opening[:from], s.closing[:from+1], s.death[:from]
	for step := from - 1; step >= to; step-- {
		if step+1 < len(s.stay) {
			value *= s.stay[step+1]
		}
		value += alive[step]*opening[step] + (alive[step]-alive[step+1])*death[step] + alive[step+1]*closing[step+1]
	}
	return value
}

// reserve returns the discounted reserve at a time in a step, from the value carried to the
// first node at or after it. A life that cannot be alive then is taken to die at once.
func (s *scenario) reserve(value float64, step int, atNode bool, alive float64) float64 {
	switch {
	case !(alive > 0) && atNode:
		return s.opening[step] + s.death[step]
	case !(alive > 0):
		return s.death[step]
	case atNode:
		return value / alive
	}
	if step+1 < len(s.stay) {
		value *= s.stay[step+1]
	}
	return (value + (alive-s.alive[step+1])*s.death[step] + s.alive[step+1]*s.closing[step+1]) / alive
}

// expectedScenario returns the line's own scenario, having made its reserves.
func (l *Line) expectedScenario() scenario {
	b := &l.backward
	if !b.ready {
		l.layTurns()
		l.load(&b.all, l.size, l.life.over)
		b.exits = l.withSurrenders(&b.shock.expectedExits, b.all.closing, l.stay)
	}
	s := scenario{alive: l.alive, opening: b.all.opening, closing: b.exits, death: b.all.death, stay: l.stay}
	if !b.ready {
		b.ready, b.opening = true, l.reserves(b.opening, &s)
	}
	return s
}
