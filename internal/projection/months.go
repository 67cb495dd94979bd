package projection

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
)

// monthOf returns the month from now that a node's payments belong to. On the turn of a
// month, those that close a period belong to the old one.
func (l *Line) monthOf(node int, closes bool) int {
	t := l.grid.time(node) - l.grid.start
	if closes {
		return max(int(math.Ceil(12*(t-instant)))-1, 0)
	}
	return wholeMonths(t)
}

// AddTo adds so many copies of the policy to totals, and returns the present values of one.
// The line was opened for months.
func (l *Line) AddTo(t *Totals, count float64) (values Values, err error) {
	l.decrement()
	t.reach(l.monthOf(l.grid.steps, true) + 2)
	for i := range l.runs {
		r := &l.runs[i]
		amount, month := l.size(r.leg)*r.amount, l.monthOf(r.node, r.leg.Closes())
		chances, factors := l.expected(r), r.pick(l.discount, &l.factors)
		values[r.leg.Role] += amount * t.post(r.leg.Role, month, r.stride, chances, factors, count*amount)
	}
	for i := range l.flows {
		c := &l.flows[i]
		amount, month := l.size(c.leg)*c.amount, l.monthOf(c.step, false)
		value := amount * l.expectedFlow(c, l.presentWeight(c.leg))
		t.Months[c.leg.Role][month] += count * amount * l.expectedFlow(c, l.cashWeight(c.leg))
		t.Months[PresentValue][month] += count * value
		values[c.leg.Role] += value
	}
	values[legs.Surrender] = l.addLapses(t, count)
	l.addPolicies(t, count)
	t.AddValues(count, &values)
	_, err = check.Result("present value", count*values.Total())
	return values, err
}

// addLapses adds the lapses and what they are paid, and returns its present value.
func (l *Line) addLapses(t *Totals, count float64) (value float64) {
	var paid []float64
	if l.surrender != nil {
		paid = l.expectedSurrenders()
	}
	for node := 1; node < len(l.Lapses); {
		month, next := l.monthOf(node, true), node+1
		if l.grid.monthly && l.grid.time(node) > 0 {
			next = len(l.Lapses)
		}
		vector.AddScaled(t.Months[Lapsed][month:][:next-node], l.Lapses[node:], count)
		if paid != nil {
			value += t.post(legs.Surrender, month, 1, paid[node:next], l.discount[node:], count)
		}
		node = next
	}
	return value
}

// addPolicies adds the numbers issued, in force and matured.
func (l *Line) addPolicies(t *Totals, count float64) {
	g, first := &l.grid, 0
	if g.start > instant {
		t.Opening += count
	} else {
		first = wholeMonths(-g.start)
		t.Months[Issued][first] += count
	}
	last := l.monthOf(g.steps, true)
	if g.time(g.steps) > l.policy.End-instant {
		t.Months[Matured][last] += count * l.InForce[g.steps]
	}
	if first < last {
		vector.AddScaled(t.Months[InForce][first:last], l.inForceMonthly(first, last-first), count)
	}
}

// inForceMonthly returns the chance of being in force at the end of n months, from some first.
func (l *Line) inForceMonthly(first, n int) []float64 {
	g := &l.grid
	start := g.start + float64(first+1)/12
	node := g.node(start)
	if g.monthly && onMonth(g.start) {
		return l.InForce[node:][:n]
	}
	if g.monthly && l.life.table != nil {
		ends := l.life.table.fill(&l.monthEnds, l.life.offset+start-1.0/12, n+1, l.life.scale)[1:]
		lapsing := min(max(len(l.persisting)-node, 0), n)
		if lapsing > 0 {
			vector.Multiply(ends[:lapsing], ends, l.persisting[node:])
			vector.Scale(ends[:lapsing], ends, l.persistingScale)
		}
		vector.Scale(ends[lapsing:], ends[lapsing:], l.persistingAt(g.steps))
		return ends
	}
	l.monthEnds = resize(l.monthEnds, n)
	for i := range l.monthEnds {
		t := g.start + float64(first+1+i)/12
		node = g.nodeFrom(node, t)
		l.monthEnds[i] = l.life.at(t) * l.persistingAt(node)
	}
	return l.monthEnds
}
