package projection

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/rates"
)

// Lapses says who leaves, and when.
type Lapses struct {
	// ByYear holds the yearly rate of each policy year. The last goes on.
	ByYear []float64
	// PerYear is the number of evenly spaced dates in each policy year, unless Dates
	// lists them as shares of it.
	PerYear rates.Frequency
	Dates   []float64
}

// Any reports whether anyone ever lapses.
func (l *Lapses) Any() bool {
	for _, rate := range l.ByYear {
		if rate > 0 {
			return true
		}
	}
	return false
}

// fitMonths reports whether all lapse dates are whole months from issue.
func (l *Lapses) fitMonths() bool { return len(l.Dates) == 0 && dividesYear(l.PerYear) }

// each calls visit for every lapse date after one time and up to another, with the share who stay.
func (l *Lapses) each(from, to float64, visit func(t, stay float64)) {
	count := len(l.Dates)
	if count == 0 {
		count = int(l.PerYear)
	}
	for year := max(int(from), 0); float64(year) < to; year++ {
		yearly := 1 - l.ByYear[min(year, len(l.ByYear)-1)]
		even := math.Pow(yearly, 1/float64(count))
		for i := range count {
			at, stay := float64(i+1)/float64(count), even
			if len(l.Dates) > 0 {
				at, stay = l.Dates[i], math.Pow(yearly, l.share(i))
			}
			if t := float64(year) + at; t > from+instant && t < to+instant {
				visit(t, stay)
			}
		}
	}
}

// share returns the part of a year's lapses that falls on a listed date: the time since
// the date before, which for the first is the last of the year before.
func (l *Lapses) share(i int) float64 {
	if i == 0 {
		return l.Dates[0] + 1 - l.Dates[len(l.Dates)-1]
	}
	return l.Dates[i] - l.Dates[i-1]
}

// lastLapse returns the time up to which the policy's lapse dates count. Nobody lapses
// on the day that it can no longer do so.
func (p *Policy) lastLapse(horizon float64) float64 { return min(p.LapsesUntil-2*instant, horizon) }

// Staying returns the share that does not lapse in so many years from now.
func (p *Policy) Staying(years int) float64 {
	staying := 1.0
	if years > 0 && p.Lapses.Any() {
		p.Lapses.each(p.Now, p.lastLapse(p.Now+float64(years)), func(_, stay float64) { staying *= stay })
	}
	return staying
}

// lapseTable holds what lapse rates come to at each whole month from issue.
type lapseTable struct {
	Lapses
	// stay is the share who do so, and persisting the share that has never lapsed.
	stay, persisting []float64
	// lapsing is the share of all who lapse a month later.
	lapsing []float64
	// For each month of the year, sinceTurn holds the share that has stayed since that month last
	// came, and through the share that stays from each time that it comes to the next.
	sinceTurn, through [12][]float64
}

// lapseTable returns the table of some rates, up to some last month.
func (c *cache) lapseTable(l *Lapses, last int) *lapseTable {
	const most = 32
	at := slices.IndexFunc(c.lapses, func(t *lapseTable) bool {
		return t.PerYear == l.PerYear && slices.Equal(t.ByYear, l.ByYear)
	})
	if at < 0 {
		if len(c.lapses) == most {
			c.lapses = c.lapses[:0]
		}
		at = len(c.lapses)
		c.lapses = append(c.lapses, &lapseTable{Lapses: Lapses{ByYear: slices.Clone(l.ByYear), PerYear: l.PerYear}})
	}
	table := c.lapses[at]
	if len(table.stay) <= last {
		table.fill(last/12 + 30)
	}
	return table
}

func (t *lapseTable) fill(years int) {
	months := 12*years + 1
	t.stay, t.persisting = slices.Repeat([]float64{1}, months), make([]float64, months)
	t.each(0, float64(years), func(at, stay float64) { t.stay[wholeMonths(at)] = stay })
	persisting := 1.0
	for month, stay := range t.stay {
		persisting *= stay
		t.persisting[month] = persisting
	}
	t.lapsing = make([]float64, months-1)
	vector.Subtract(t.lapsing, t.persisting, t.persisting[1:])
	t.through, t.sinceTurn = [12][]float64{}, [12][]float64{}
}

// byYear returns, from some month on, the shares that have stayed since the last whole number of
// years after it, and the shares that stay through each of those years.
func (t *lapseTable) byYear(month int) (sinceTurn, through []float64) {
	phase := month % 12
	if t.sinceTurn[phase] == nil {
		shares := slices.Repeat([]float64{1}, len(t.stay))
		for m := phase + 1; m < len(shares); m++ {
			if stayed := shares[m-1] * t.stay[m]; m%12 == phase {
				t.through[phase] = append(t.through[phase], stayed)
			} else {
				shares[m] = stayed
			}
		}
		t.sinceTurn[phase] = shares
	}
	return t.sinceTurn[phase][month:], t.through[phase][month/12:]
}

// lapsing says who stays on a line.
type lapsing struct {
	// stay holds the share who stay at each node up to the last at which anyone may lapse. The
	// value at node 0 has no meaning. It must not be changed.
	stay []float64
	// table, if set, is what stay is a part of, from the grid's month on.
	table *lapseTable
}

func (l *Line) lapsingOf(lapses *Lapses, buffer *[]float64) lapsing {
	g := &l.grid
	last := l.policy.lastLapse(g.time(g.steps))
	if !lapses.Any() || last <= g.start {
		return lapsing{}
	}
	nodes := g.node(last) + 1
	if g.monthly && g.month >= 0 {
		table := l.cache.lapseTable(lapses, g.month+nodes)
		return lapsing{table.stay[g.month:][:nodes], table}
	}
	*buffer = resize(*buffer, nodes)
	stay, node := *buffer, 0
	if g.monthly {
		copy(stay[1:], l.cache.lapseTable(lapses, nodes).stay)
		return lapsing{stay: stay}
	}
	for i := range stay {
		stay[i] = 1
	}
	lapses.each(g.start, last, func(t, share float64) {
		node = g.nodeFrom(node, t)
		stay[node] = share
	})
	return lapsing{stay: stay}
}
