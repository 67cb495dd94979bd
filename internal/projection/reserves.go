package projection

import "github.com/halley/halley/internal/vector"

// scenario is all that decides a reserve.
type scenario struct {
	vector.Steps
	// noDeath and noClosing say that those amounts are all 0.
	noDeath, noClosing bool
	lapsing
	// paid holds the present value of what a lapse is paid at each node, or is nil for nothing.
	paid []float64
	// turnAlive is the chance of being alive at each turn.
	turnAlive []float64
	// weights, if set, are those of a regular line's amounts and lapses.
	weights *weights
}

// scenarioOf returns the line's own scenario with other amounts, in which lapses are paid nothing.
func (l *Line) scenarioOf(a *amounts) scenario {
	s := scenario{lapsing: l.lapsing, turnAlive: l.turnAlive}
	s.Alive, s.Opening, s.Death, s.Closing = l.alive, a.opening.values, a.death.values, a.closing.values
	s.noDeath, s.noClosing = !a.death.written, !a.closing.written
	return s
}

// expectedScenario returns the line's own scenario, having made its reserves.
func (l *Line) expectedScenario() *scenario {
	b := &l.backward
	if b.ready {
		return &b.own
	}
	l.layTurns()
	l.load(&b.all, l.size, l.life.over)
	b.own = l.scenarioOf(&b.all)
	if l.surrender != nil {
		b.paid = resizeByNode(b.paid, len(l.surrender))
		vector.Multiply(b.paid, l.surrender, l.discount)
		b.own.paid = b.paid
	}
	if l.regular {
		b.own.weights = l.weigh(&b.weights, &b.own)
	}
	b.ready, b.opening = true, l.reserves(b.opening, &b.own)
	return &b.own
}

// reserves overwrites a buffer with the reserve at each turn, for a policy then in force.
//
// It carries the reserve times the chance of being alive and the discount factor, which
// needs no division: that grows by each step's expected payments, and shrinks with lapses.
func (l *Line) reserves(buffer []float64, s *scenario) []float64 {
	reserves := resize(buffer, len(l.places))
	if l.regular {
		l.regularReserves(reserves, s)
		return reserves
	}
	node := l.grid.steps
	carried := s.Alive[node] * s.Opening[node]
	for year := len(reserves) - 1; year >= 0; year-- {
		p, alive := l.places[year], s.turnAlive[year]
		carried, node = s.back(carried, node, p.first()), p.first()
		switch {
		case !(alive > 0):
			reserves[year] = s.onCertainDeath(p)
		case p.atNode:
			reserves[year] = carried / alive
		default:
			reserves[year] = s.backTo(carried, p.step, alive) / alive
		}
		reserves[year] *= l.turnGrowth[year]
	}
	return reserves
}

// back carries a value from one node back to an earlier one.
func (s *scenario) back(value float64, from, to int) float64 {
	for step := from - 1; step >= to; step-- {
		value = s.backTo(value, step, s.Alive[step]) + s.Alive[step]*s.Opening[step]
	}
	return value
}

// backTo carries a value from the end of a step back to a time within it, with some chance of being alive then.
func (s *scenario) backTo(value float64, step int, alive float64) float64 {
	if step+1 < len(s.stay) {
		value *= s.stay[step+1]
	}
	left := s.Alive[step+1]
	return value + ((alive-left)*s.Death[step] + left*s.onReaching(step+1))
}

// onReaching returns what those who reach a node are paid on average, before what is due to those who stay.
func (s *scenario) onReaching(node int) float64 {
	if node < len(s.paid) && node < len(s.stay) {
		return s.Closing[node] + (1-s.stay[node])*s.paid[node]
	}
	return s.Closing[node]
}

// onCertainDeath returns the discounted reserve of a life that cannot be alive at a turn, and so
// is taken to die at once.
func (s *scenario) onCertainDeath(p place) float64 {
	if p.atNode {
		return s.Opening[p.step] + s.Death[p.step]
	}
	return s.Death[p.step]
}
