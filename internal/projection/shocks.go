package projection

import (
	"math"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/mortality"
)

// shockMemory holds the buffers of changed scenarios.
type shockMemory struct {
	amounts                                amounts
	weights                                weights
	alive, turnAlive, stay, discount       []float64
	reserves, rates, prices, rise, certain []float64
}

// WithMortality returns the reserves with every q scaled as by [mortality.Scale]. No
// surrender value changes.
func (l *Line) WithMortality(factor float64) []float64 {
	years, s, m := l.Len(), *l.expectedScenario(), &l.shock
	scaled := life{Life: l.life.Life, from: l.life.from}
	if table, ok := l.life.Model.(*mortality.Table); ok && l.life.table != nil {
		scaled.useTable(l.cache.survivors(table, factor), float64(table.Span().First))
	}
	if scaled.table == nil || len(l.flows) > 0 {
		scaled.Model = scaledModel(l.life.Model, factor)
	}
	m.turnAlive = resize(m.turnAlive, len(l.places))
	s.turnAlive = m.turnAlive
	if scaled.table != nil {
		s.Alive, _ = scaled.fill(&m.alive, &l.grid) // a table has no faults
		scaled.fillYears(s.turnAlive, l.grid.start)
	} else {
		s.Alive = l.fillStepwise(&scaled)
	}
	if len(l.flows) > 0 {
		l.load(&m.amounts, l.size, scaled.over)
		s.Opening, s.Death, s.Closing = m.amounts.opening.values, m.amounts.death.values, m.amounts.closing.values
		s.weights = nil
	}
	m.reserves = l.reserves(m.reserves, &s)
	return m.reserves[:years]
}

// OnlyPaysTheLiving reports whether all that is left are payments by the insurer on survival, as for an
// annuity in payment. Then higher mortality raises no reserve.
func (l *Line) OnlyPaysTheLiving() bool {
	for i := range l.runs {
		if r := &l.runs[i]; r.payee == toDead || r.payee == toGuaranteed || l.size(r.leg)*r.amount < 0 {
			return false
		}
	}
	return len(l.flows) == 0 && l.surrender == nil
}

// fillStepwise returns a scaled life's survival to each node, and sets that to each turn.
// A scaled model works year by year, so it is asked for one step at a time.
func (l *Line) fillStepwise(scaled *life) []float64 {
	g, m := &l.grid, &l.shock
	over := func(step int, to, unscaled float64) float64 {
		if p := scaled.over(g.time(step), to); p > leastSurvival && unscaled > 0 {
			return m.alive[step] * p
		} else if unscaled > 0 {
			return m.alive[step] * leastSurvival
		}
		return 0
	}
	m.alive = resize(m.alive, g.steps+1)
	m.alive[0] = 1
	for step := range g.steps {
		m.alive[step+1] = over(step, g.time(step+1), l.alive[step+1])
	}
	for year, p := range l.places {
		m.turnAlive[year] = m.alive[p.step]
		if !p.atNode {
			m.turnAlive[year] = over(p.step, l.turnTime(year), l.turnAlive[year])
		}
	}
	return m.alive
}

// MayLapse reports whether anyone may still lapse.
func (l *Line) MayLapse() bool { return len(l.stay) > 1 }

// WithLapses returns the reserves with every yearly lapse rate changed. It needs MayLapse.
func (l *Line) WithLapses(change func(rate float64) float64) []float64 {
	years, s, m := l.Len(), *l.expectedScenario(), &l.shock
	changed := l.policy.Lapses
	m.rates = m.rates[:0]
	for _, rate := range changed.ByYear {
		m.rates = append(m.rates, change(rate))
	}
	changed.ByYear = m.rates
	s.lapsing = l.lapsingOf(&changed, &m.stay)
	if l.regular {
		m.reserves = resize(m.reserves, len(l.places))
		l.regularWithLapses(m.reserves, &s)
	} else {
		m.reserves = l.reserves(m.reserves, &s)
	}
	return m.reserves[:years]
}

// ExpenseRise returns how much each year's opening reserve rises if, from then on, expenses
// are higher by some share and their inflation by some points.
func (l *Line) ExpenseRise(share, points float64) []float64 {
	m := &l.shock
	m.rise = zeros(m.rise, l.Len())
	for _, inflates := range [...]bool{false, true} {
		keep := func(leg *legs.Leg) bool { return leg.Role == legs.Expense && leg.Inflates == inflates }
		if !l.has(keep) {
			continue
		}
		vector.AddScaled(m.rise, l.Part(keep), -1)
		vector.AddScaled(m.rise, l.partInflated(keep, l.extraInflation(inflates, points)), 1+share)
	}
	return m.rise
}

// extraInflation returns the rate at which payments gain on their own prices, if inflation is some points higher.
func (l *Line) extraInflation(inflates bool, points float64) float64 {
	if inflates {
		return points / (1 + l.policy.Inflation)
	}
	return points
}

func (l *Line) has(keep func(*legs.Leg) bool) bool {
	for _, leg := range l.active {
		if keep(leg) {
			return true
		}
	}
	return false
}

// partInflated is Part, which has just been called for the same legs, with the payments growing
// at an extra rate from each year's start. That is the same as discounting at a lower one.
func (l *Line) partInflated(keep func(*legs.Leg) bool, rate float64) (reserves []float64) {
	m, index := &l.shock, l.cache.prices(rate, l.grid.start)
	growth, scale := index.inProportion(&m.prices, &l.grid)
	if l.has(func(leg *legs.Leg) bool { return keep(leg) && !isPlainDue(leg) }) {
		discount, curve := l.discount, l.curve
		m.discount = resize(m.discount, len(discount))
		vector.Multiply(m.discount, discount, growth)
		vector.Scale(m.discount, m.discount, scale)
		l.setDiscount(m.discount)
		l.curve, scale = inflatedCurve(curve, index), 1
		reserves = l.Part(keep)
		l.setDiscount(discount)
		l.curve = curve
	} else {
		opening := m.amounts.opening.edit()
		vector.Multiply(opening, opening, growth)
		reserves = l.reservesOf(&m.amounts)
	}
	index.yearly.reach(len(reserves))
	for year, atTurn := range index.yearly.values[:len(reserves)] {
		reserves[year] *= scale / atTurn
	}
	return reserves
}

// isPlainDue reports whether a leg pays only at nodes, to those who stay there.
func isPlainDue(leg *legs.Leg) bool {
	return leg.Event != legs.OnDying && !leg.Arrears && !leg.Continuous() && leg.Guarantee == 0
}

type curveFunc func(t float64) float64

func (f curveFunc) Discount(t float64) float64 { return f(t) }

func inflatedCurve(c, index curve) curve {
	discount := func(t float64) float64 { return c.at(c.origin+t) * index.at(c.origin+t) }
	return curve{origin: c.origin, Curve: curveFunc(discount)}
}

// OnLapse returns how much more than its opening reserve a policy is paid if it lapses at
// the start of each year, for as long as it can.
func (l *Line) OnLapse() ([]float64, error) {
	// No policy lapses before its issue, or from the time that it no longer can.
	years := int(min(math.Ceil(max(l.policy.LapsesUntil-instant-l.grid.start, 0)), float64(l.Len())))
	first := min(int(math.Ceil(max(-l.grid.start-instant, 0))), years)
	m := &l.shock
	m.rise = zeros(m.rise, years)
	if l.policy.Surrender.Any() {
		if err := l.surrendersAtTurns(m.rise); err != nil {
			return nil, err
		}
	}
	vector.Subtract(m.rise, m.rise, l.opening)
	clear(m.rise[:first])
	return m.rise, nil
}
