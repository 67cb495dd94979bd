package projection

import (
	"slices"

	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/vector"
)

// turns describes the start of a line, and each whole number of years after it.
type turns struct {
	places []place
	// By turn: the chance of being alive but for lapses, the discount factor, and 1 over their product.
	turnAlive, turnDiscount, turnInverse []float64
	// length is the number of years in which the policy may be in force.
	length int
	// regular says that turn i lies in step 12 i, and either all are at its first node or none after turn 0 is.
	regular bool
	// sums and ones are buffers.
	sums, ones []float64
}

// place is where a turn lies: in a step, and perhaps at its first node.
type place struct {
	step   int
	atNode bool
}

// first returns the first node at or after the turn.
func (p place) first() int {
	if p.atNode {
		return p.step
	}
	return p.step + 1
}

func (l *Line) turnTime(year int) float64 { return l.grid.start + float64(year) }

// layTurns finds the years of the line.
func (l *Line) layTurns() {
	g, t := &l.grid, &l.turns
	t.placeTurns(g)
	count := len(t.places)
	t.turnAlive, t.turnDiscount = resize(t.turnAlive, count), resize(t.turnDiscount, count)
	l.life.fillYears(t.turnAlive, g.start)
	l.curve.fillYears(t.turnDiscount, g.start)
	t.turnInverse, t.length = resize(t.turnInverse, count), 0
	longest := min(l.policy.End-instant-g.start, lifetime.MaxYears-1)
	for year, p := range t.places {
		if p.atNode {
			t.turnAlive[year], t.turnDiscount[year] = l.alive[p.step], l.discount[p.step]
		}
		t.turnInverse[year] = 1 / (t.turnAlive[year] * t.turnDiscount[year])
		if t.length == year && float64(year) <= longest && t.turnAlive[year] > 1e-16 {
			t.length++
		}
	}
}

// placeTurns finds the step in which each turn lies.
func (t *turns) placeTurns(g *grid) {
	t.regular, t.places = g.monthly && g.month >= 0, append(t.places[:0], place{0, true})
	if t.regular {
		atNodes := g.start < float64(g.month)/12+instant
		for p := (place{12, atNodes}); p.first() <= g.steps; p.step += 12 {
			t.places = append(t.places, p)
		}
		return
	}
	years, step := int(g.time(g.steps)-g.start+instant), 0
	for year := 1; year <= years; year++ {
		turn := g.start + float64(year)
		step = g.nodeFrom(step, turn)
		t.places = append(t.places, place{step, step == g.steps || turn < g.time(step)+instant})
	}
}

// onesFor returns so many ones.
func (t *turns) onesFor(n int) []float64 {
	if len(t.ones) < n {
		t.ones = slices.Repeat([]float64{1}, 2*n)
	}
	return t.ones[:n]
}

// scenario is all that decides a reserve.
type scenario struct {
	// Steps has what lapses are paid in Closing.
	vector.Steps
	lapsing
	// turnAlive is nil for the line's own.
	turnAlive []float64
}

// scenarioOf returns the line's own scenario with other amounts, in which lapses are paid nothing.
func (l *Line) scenarioOf(a *amounts) scenario {
	return scenario{Steps: vector.Steps{Alive: l.alive, Opening: a.opening, Death: a.death, Closing: a.closing}, lapsing: l.lapsing}
}

// paySurrenders makes Closing a buffer with closing payments, plus what lapses are paid.
func (l *Line) paySurrenders(s *scenario, closing []float64, buffer *[]float64) {
	if s.Closing = closing; l.surrender == nil || s.stay == nil {
		return
	}
	*buffer = resize(*buffer, len(closing))
	s.Closing = *buffer
	lapsing := len(s.stay)
	copy(s.Closing[lapsing:], closing[lapsing:])
	if s.table != nil {
		vector.AddProduct(s.Closing[:lapsing], closing, s.table.leave[l.grid.month:], l.paid)
		return
	}
	for node, stay := range s.stay {
		s.Closing[node] = closing[node] + (1-stay)*l.paid[node]
	}
}

// expectedScenario returns the line's own scenario, having made its reserves.
func (l *Line) expectedScenario() *scenario {
	b := &l.backward
	if b.ready {
		return &b.own
	}
	l.layTurns()
	l.load(&b.all, l.size, l.life.over)
	b.paid = resize(b.paid, len(l.surrender))
	vector.Multiply(b.paid, l.surrender, l.discount)
	b.own = l.scenarioOf(&b.all)
	l.paySurrenders(&b.own, b.all.closing, &b.shock.expectedExits)
	b.ready, b.opening = true, l.reserves(b.opening, &b.own)
	return &b.own
}

// reserves overwrites a buffer with the reserve at each turn, for a policy then in force.
//
// It carries the reserve times the chance of being alive and the discount factor, which
// needs no division: that grows by each step's expected payments, and shrinks with lapses.
func (l *Line) reserves(buffer []float64, s *scenario) []float64 {
	reserves := l.carry(resize(buffer, len(l.places)), s)
	turnAlive, inverse := l.turnAlive[:len(reserves)], l.turnInverse[:len(reserves)]
	if s.turnAlive != nil {
		turnAlive = s.turnAlive[:len(reserves)]
	}
	for year, p := range l.places {
		value, alive := reserves[year], turnAlive[year]
		if !p.atNode {
			value = s.backTo(value, p.step, alive)
		}
		switch {
		case !(alive > 0):
			reserves[year] = s.onCertainDeath(p) / l.turnDiscount[year]
		case s.turnAlive == nil:
			reserves[year] = value * inverse[year]
		default:
			reserves[year] = value / (alive * l.turnDiscount[year])
		}
	}
	return reserves
}

// carry sets what is carried to the first node at or after each turn.
func (l *Line) carry(values []float64, s *scenario) []float64 {
	node := l.grid.steps
	value := s.Alive[node] * s.Opening[node]
	w := l.wholeYears(s)
	for year := len(values) - 1; year >= 0; year-- {
		first := l.places[year].first()
		switch {
		case year < w.lapsing:
			value = w.sums[year] + w.through[12*year]*value
		case year >= w.steady && year < len(w.sums):
			value += w.sums[year]
		default:
			value = s.back(value, node, max(first, w.first))
		}
		values[year], node = value, max(first, w.first)
	}
	if node > 0 {
		values[0] = s.back(value, node, 0)
	}
	return values
}

// wholeYears holds the sums of the steps from each turn's first node to the next turn's.
type wholeYears struct {
	sums []float64
	// first is the node at which year 0 starts here, so that it has twelve steps too.
	first int
	// Policies may lapse throughout the years before lapsing, and not at all from steady on. Any
	// year between has no sum. through is by node from first, as in lapseTable.
	lapsing, steady int
	through         []float64
}

// wholeYears sums twelve months at a time, if the line is regular.
func (l *Line) wholeYears(s *scenario) (w wholeYears) {
	if !l.regular || len(l.places) < 2 {
		return w
	}
	w.first = l.places[1].first() - 12
	years := len(l.places) - 1
	l.sums = resize(l.sums, years)
	w.sums = l.sums
	if lastLapse := len(s.stay) - 1 - w.first; lastLapse > 0 {
		var sinceTurn []float64
		w.lapsing, w.steady = min(lastLapse/12, years), min((lastLapse+11)/12, years)
		sinceTurn, w.through = s.table.byYear(l.grid.month + w.first)
		s.YearSums(w.sums[:w.lapsing], w.first, sinceTurn)
	}
	if w.steady < years {
		s.YearSums(w.sums[w.steady:], w.first+12*w.steady, l.onesFor(12*years))
	}
	return w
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
	return value + ((alive-left)*s.Death[step] + left*s.Closing[step+1])
}

// onCertainDeath returns the discounted reserve of a life that cannot be alive at a turn, and so
// is taken to die at once.
func (s *scenario) onCertainDeath(p place) float64 {
	if p.atNode {
		return s.Opening[p.step] + s.Death[p.step]
	}
	return s.Death[p.step]
}
