package projection

import "github.com/halley/halley/internal/lifetime"

// turns describes the start of a line, and each whole number of years after it.
type turns struct {
	places []place
	// By turn: the chance of being alive but for lapses, the discount factor, and 1 over that factor.
	turnAlive, turnDiscount, turnGrowth []float64
	// length is the number of years in which the policy may be in force.
	length int
	// regular says that turn i lies in step 12 i, and either all are at its first node or none after turn 0 is.
	regular bool

	// regularPlaces holds the places of every regular line: between nodes, and at them.
	regularPlaces [2][]place
	otherPlaces   []place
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

// turnsAtNodes returns how many of a regular line's turns are at a node. They come first.
func (t *turns) turnsAtNodes() int {
	if t.places[len(t.places)-1].atNode {
		return len(t.places)
	}
	return 1
}

// layTurns finds the years of the line.
func (l *Line) layTurns() {
	g, t := &l.grid, &l.turns
	t.placeTurns(g)
	count := len(t.places)
	t.turnAlive, t.turnDiscount = resize(t.turnAlive, count), resize(t.turnDiscount, count)
	l.life.fillYears(t.turnAlive, g.start)
	l.curve.fillYears(t.turnDiscount, g.start)
	if !t.regular || t.turnsAtNodes() > 1 {
		for year, p := range t.places {
			if p.atNode {
				t.turnAlive[year], t.turnDiscount[year] = l.alive[p.step], l.discount[p.step]
			}
		}
	}
	t.turnAlive[0], t.turnDiscount[0] = l.alive[0], l.discount[0]
	t.turnGrowth = resize(t.turnGrowth, count)
	growth := t.turnGrowth[:len(t.turnDiscount)]
	for year, discount := range t.turnDiscount {
		growth[year] = 1 / discount
	}
	longest := min(l.policy.End-instant-g.start, lifetime.MaxYears-1)
	t.length = min(count, int(longest+1))
	for t.length > 0 && !(t.turnAlive[t.length-1] > 1e-16) {
		t.length--
	}
}

// placeTurns finds the step in which each turn lies.
func (t *turns) placeTurns(g *grid) {
	t.regular = g.monthly && g.month >= 0
	if t.regular {
		t.placeRegularTurns(g)
		return
	}
	t.otherPlaces = append(t.otherPlaces[:0], place{0, true})
	years, step := int(g.time(g.steps)-g.start+instant), 0
	for year := 1; year <= years; year++ {
		turn := g.start + float64(year)
		step = g.nodeFrom(step, turn)
		t.otherPlaces = append(t.otherPlaces, place{step, step == g.steps || turn < g.time(step)+instant})
	}
	t.places = t.otherPlaces
}

func (t *turns) placeRegularTurns(g *grid) {
	known, count := &t.regularPlaces[0], max(g.steps+11, 12)/12
	if g.startsOnMonth {
		known, count = &t.regularPlaces[1], g.steps/12+1
	}
	for year := len(*known); year < count; year++ {
		*known = append(*known, place{12 * year, g.startsOnMonth || year == 0})
	}
	t.places = (*known)[:count]
}
