package projection

import "github.com/halley/halley/internal/vector"

// weights holds the reserves of a regular line as a linear function of its survival. A reserve is
// what a death at once would cost, plus the chance of reaching each later node times what reaching
// it adds. Each further mortality then costs one product a month.
type weights struct {
	// byNode holds what each node after the first adds, times the share that has not lapsed since its year's turn.
	byNode []float64
	// By turn: the present value of a death at once, and the share that stays until the next turn.
	onDeath, staying []float64
	// The slices above may belong to others, and only these may be written to.
	memory struct{ byNode, onDeath, staying []float64 }
}

// weigh sets the weights of a scenario's amounts and lapses, and returns them.
func (l *Line) weigh(w *weights, s *scenario) *weights {
	onDeath := every(s.Death, 0, 12, len(l.places), &w.memory.onDeath)
	for year := range l.turnsAtNodes() {
		onDeath[year] += s.Opening[12*year]
	}
	w.onDeath = onDeath
	l.weighNodes(w, s)
	return w
}

// weighNodes sets the weights that depend on lapses.
func (l *Line) weighNodes(w *weights, s *scenario) {
	steps, lapsing := l.grid.steps, max(len(s.stay)-1, 0)
	ones, zeros := l.cache.constants(steps + 1)
	w.staying = ones[:len(l.places)]
	if lapsing == 0 && s.onlyOpening {
		w.byNode = s.Opening[1:]
		return
	}
	w.memory.byNode = resize(w.memory.byNode, steps)
	w.byNode = w.memory.byNode
	s.ByNode(w.byNode[lapsing:], lapsing, &vector.Lapsing{Reaching: ones, Stay: ones, Paid: zeros})
	if lapsing == 0 {
		return
	}
	sinceTurn, through := s.table.byYear(l.grid.month)
	paid := zeros
	if s.paid != nil {
		paid = s.paid[1:]
	}
	s.ByNode(w.byNode[:lapsing], 0, &vector.Lapsing{Reaching: sinceTurn, Stay: s.stay[1:], Paid: paid})

	// Lapses may end within a year, whose other nodes then keep the share that has stayed.
	last := lapsing / 12
	w.memory.staying = append(append(w.memory.staying[:0], through[:last]...), w.staying[last:]...)
	w.staying = w.memory.staying
	if lapsing%12 > 0 {
		w.staying[last] = sinceTurn[lapsing]
		for node := lapsing; node < min(12*last+12, steps); node++ {
			w.byNode[node] *= sinceTurn[lapsing]
		}
	}
}

// regularReserves sets the reserves of a regular line.
func (l *Line) regularReserves(reserves []float64, s *scenario) {
	w := s.weights
	if w == nil {
		w = l.weigh(&l.shock.weights, s)
	}
	turns := vector.Turns{OnDeath: w.onDeath, Staying: w.staying, Alive: s.turnAlive, Growth: l.turnGrowth}
	turns.Reserves(reserves, s.Alive[1:l.grid.steps+1], w.byNode)
}
