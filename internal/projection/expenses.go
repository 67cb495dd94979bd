package projection

import (
	"slices"

	"github.com/halley/halley/internal/legs"
)

// ExpensePool gathers the expenses of lines that start at one time on one curve. What a shock to them costs is
// linear in them, so the pool works that out once in place of [Line.ExpenseRise] for each. Its zero value is empty.
type ExpensePool struct {
	byRate []pooledExpenses
	// growth holds 1 over the discount factor at each turn.
	growth []float64
}

// pooledExpenses holds those whose inflation a shock raises by one rate.
type pooledExpenses struct {
	rate float64
	// index is that rate as an index of prices, at each month of a year.
	index [13]float64
	// expected holds present values by the whole months until they are due. shocked also has the rise in their
	// level, and the extra inflation of the rest of a month.
	expected, shocked []float64
}

// Reset empties the pool, and keeps its memory.
func (p *ExpensePool) Reset() { p.byRate, p.growth = p.byRate[:0], p.growth[:0] }

// Add adds so many policies of a line, with the shock of ExpenseRise. It takes only a regular line whose expenses
// are all paid in advance, and reports whether it did.
func (p *ExpensePool) Add(l *Line, policies, share, points float64) bool {
	l.expectedScenario()
	first := 1 // the first node that is a whole month from issue
	if l.grid.startsOnMonth {
		first = 0
	}
	if !l.regular || !l.expensesArePlainFrom(first) {
		return false
	}
	l.decrement()
	p.growth = append(p.growth, l.turnGrowth[min(len(p.growth), len(l.turnGrowth)):]...)
	for i := range l.runs {
		r := &l.runs[i]
		if r.leg.Role != legs.Expense {
			continue
		}
		rate := l.extraInflation(r.leg.Inflates, points)
		index := l.cache.prices(rate, l.grid.start)
		into := p.atRate(rate, index.yearly, r.last()-first+1)
		present, amount := l.presentChances(r), policies*l.size(r.leg)*r.amount
		addEvery(into.expected[r.node-first:], r.stride, present, amount)
		addEvery(into.shocked[r.node-first:], r.stride, present, amount*(1+share)*index.at(l.grid.time(first)))
	}
	return true
}

// expensesArePlainFrom reports whether all expenses open a period, at some first node or later ones. That of a
// maturity does not: it may lie on a turn at which the policy has ended.
func (l *Line) expensesArePlainFrom(first int) bool {
	for i := range l.runs {
		if r := &l.runs[i]; r.leg.Role == legs.Expense && (r.leg.Closes() || r.node < first) {
			return false
		}
	}
	return !slices.ContainsFunc(l.flows, func(c flow) bool { return c.leg.Role == legs.Expense })
}

// atRate returns the expenses of a rate with some index, in whole years that cover so many months.
func (p *ExpensePool) atRate(rate float64, index *yearly, months int) *pooledExpenses {
	i := 0
	for i < len(p.byRate) && p.byRate[i].rate != rate {
		i++
	}
	if i == len(p.byRate) {
		p.byRate = slices.Grow(p.byRate, 1)[:i+1]
		e := &p.byRate[i]
		e.rate, e.index, e.expected, e.shocked = rate, [13]float64(index.byMonth(13)), e.expected[:0], e.shocked[:0]
	}
	e := &p.byRate[i]
	if more := (months+11)/12*12 - len(e.expected); more > 0 {
		e.expected, e.shocked = append(e.expected, make([]float64, more)...), append(e.shocked, make([]float64, more)...)
	}
	return e
}

// AddRises adds, for as many years as there are losses, the total rise in the opening reserves of the policies that
// are expected to be in force.
func (p *ExpensePool) AddRises(losses []float64) {
	for _, e := range p.byRate {
		var expected, shocked float64
		for year := len(e.expected)/12 - 1; year >= 0; year-- {
			var yearExpected, yearShocked float64
			for month, prices := range e.index[:12] {
				yearExpected += e.expected[12*year+month]
				yearShocked += e.shocked[12*year+month] * prices
			}
			expected, shocked = yearExpected+expected, yearShocked+e.index[12]*shocked
			if year < len(losses) {
				losses[year] += (shocked - expected) * p.growth[year]
			}
		}
	}
}
