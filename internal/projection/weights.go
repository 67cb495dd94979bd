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
}

// weigh sets the weights of a scenario's amounts and lapses, and returns them.
func (l *Line) weigh(w *weights, s *scenario) *weights {
	steps, years := l.grid.steps, len(l.places)
	w.byNode, w.onDeath = resize(w.byNode, steps), resize(w.onDeath, years)
	onDeath := w.onDeath
	for year := range onDeath {
		onDeath[year] = s.Death[12*year]
	}
	for year := 0; year < years && l.places[year].atNode; year++ {
		onDeath[year] += s.Opening[12*year]
	}

	ones, zeros := l.cache.constants(steps + 1)
	w.staying = append(w.staying[:0], ones[:years]...)
	lapsing := max(len(s.stay)-1, 0)
	s.ByNode(w.byNode[lapsing:], lapsing, &vector.Lapsing{Reaching: ones, Stay: ones, Paid: zeros})
	if lapsing == 0 {
		return w
	}
	sinceTurn, through := s.table.byYear(l.grid.month)
	paid := zeros
	if s.paid != nil {
		paid = s.paid[1:]
	}
	s.ByNode(w.byNode[:lapsing], 0, &vector.Lapsing{Reaching: sinceTurn, Stay: s.stay[1:], Paid: paid})

	// Lapses may end within a year, whose other nodes then keep the share that has stayed.
	last := lapsing / 12
	copy(w.staying[:last], through)
	if lapsing%12 > 0 {
		w.staying[last] = sinceTurn[lapsing]
		for node := lapsing; node < min(12*last+12, steps); node++ {
			w.byNode[node] *= sinceTurn[lapsing]
		}
	}
	return w
}

// regularReserves sets the reserves of a regular line.
func (l *Line) regularReserves(reserves []float64, s *scenario) {
	w := s.weights
	if w == nil {
		w = l.weigh(&l.shock.weights, s)
	}
	vector.YearDots(reserves, s.Alive[1:l.grid.steps+1], w.byNode)
	years := len(reserves)
	onDeath, staying, alive, growth := w.onDeath[:years], w.staying[:years], s.turnAlive[:years], l.turnGrowth[:years]
	carried := 0.0
	for year := years - 1; year >= 0; year-- {
		carried = reserves[year] + staying[year]*carried
		value := onDeath[year]
		if alive[year] > 0 {
			value += carried / alive[year]
		}
		reserves[year] = value * growth[year]
	}
}
