package projection

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/vector"
)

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
	if s.noDeath {
		w.memory.onDeath = zeros(w.memory.onDeath, len(l.places))
	} else {
		every(s.Death, 0, 12, len(l.places), &w.memory.onDeath)
	}
	onDeath := w.memory.onDeath
	for year := range l.turnsAtNodes() {
		onDeath[year] += s.Opening[12*year]
	}
	w.onDeath = onDeath
	l.weighNodes(w, s, l.grid.steps)
	return w
}

// weighNodes sets the weights that depend on lapses, for the first steps. Those reach the turn after the last lapse.
func (l *Line) weighNodes(w *weights, s *scenario, steps int) {
	lapsing := max(len(s.stay)-1, 0)
	ones, zeros := l.cache.constants(l.grid.steps + 1)
	w.staying = ones[:len(l.places)]
	if lapsing == 0 && s.noDeath && s.noClosing {
		w.byNode = s.Opening[1:]
		return
	}
	w.memory.byNode = resize(w.memory.byNode, steps)
	w.byNode = w.memory.byNode
	if afterLapses := w.byNode[lapsing:]; s.noDeath {
		copy(afterLapses, s.Opening[lapsing+1:])
		if !s.noClosing {
			vector.AddScaled(afterLapses, s.Closing[lapsing+1:], 1)
		}
	} else {
		s.ByNode(afterLapses, lapsing, &vector.Lapsing{Reaching: ones, Stay: ones, Paid: zeros})
	}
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
	turns := &vector.Turns{OnDeath: w.onDeath, Staying: w.staying, Alive: s.turnAlive, Growth: l.turnGrowth}
	turns.Reserves(reserves, s.Alive[1:l.grid.steps+1], w.byNode, 0)
}

// regularWithLapses sets the reserves of a regular line's own scenario with other lapses. They change only
// for the years in which anyone may lapse, which for a deferred annuity are the fewer.
func (l *Line) regularWithLapses(reserves []float64, s *scenario) {
	own, w := s.weights, &l.shock.weights
	years, steps, later := len(reserves), l.grid.steps, 0.0
	if same := (len(l.stay)-1)/12 + 1; same < years && check.IsFinite(l.opening[same]) {
		copy(reserves[same:], l.opening[same:])
		years, steps = same, 12*same
		later = (l.opening[same]*l.turnDiscount[same] - own.onDeath[same]) * l.turnAlive[same]
	}
	l.weighNodes(w, s, steps)
	turns := &vector.Turns{OnDeath: own.onDeath, Staying: w.staying, Alive: s.turnAlive, Growth: l.turnGrowth}
	turns.Reserves(reserves[:years], s.Alive[1:steps+1], w.byNode, later)
}
