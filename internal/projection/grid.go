package projection

import (
	"math"
	"slices"
	"sort"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/rates"
)

// grid holds the nodes of a line: its start, and then every date on which something is
// paid or changes. Step s runs from node s to node s + 1.
//
// Most policies have all their dates on whole months from issue. Their grid is monthly,
// and lists no dates: node s after the start lies at (month + s) / 12.
type grid struct {
	start   float64
	steps   int
	monthly bool
	month   int
	// startsOnMonth says that the start of a monthly grid is itself a whole month from issue.
	startsOnMonth bool
	dates         []float64
}

// wholeMonths returns the months up to a time, counting one that ends within an instant of it.
func wholeMonths(t float64) int { return int(math.Floor(12 * (t + instant))) }

func onMonth(t float64) bool { return 12*t-float64(wholeMonths(t)) < 12*instant }

func (g *grid) time(node int) float64 {
	switch {
	case node == 0:
		return g.start
	case g.monthly:
		return float64(g.month+node) / 12
	}
	return g.dates[node]
}

// node returns the last node at or before a time, or 0.
func (g *grid) node(t float64) int {
	if g.monthly {
		return min(max(wholeMonths(t)-g.month, 0), g.steps)
	}
	return max(sort.SearchFloat64s(g.dates, t+instant)-1, 0)
}

// nodeFrom is node for a time that is known to lie at or a little after some node.
func (g *grid) nodeFrom(node int, t float64) int {
	if g.monthly {
		return g.node(t)
	}
	for node < g.steps && g.dates[node+1] < t+instant {
		node++
	}
	return node
}

// setMonthly lays months up to a horizon. The time before issue is one step.
func (g *grid) setMonthly(start, horizon float64) {
	g.start, g.monthly, g.month = start, true, max(wholeMonths(start), -1)
	g.startsOnMonth = g.month >= 0 && start < float64(g.month)/12+instant
	g.steps = max(int(math.Ceil(12*(horizon-instant)))-g.month, 0)
}

// setDates makes a grid of the dates that have been added.
func (g *grid) setDates(start, horizon float64) {
	g.dates = slices.DeleteFunc(g.dates, func(t float64) bool { return t < start+instant || t > horizon+instant })
	g.dates = append(g.dates, start, max(start, horizon))
	slices.Sort(g.dates)
	g.dates = slices.CompactFunc(g.dates, func(a, b float64) bool { return math.Abs(a-b) < instant })
	g.start, g.monthly, g.steps = start, false, len(g.dates)-1
}

// addEvery adds the dates between two times that lie whole periods after an origin.
func (g *grid) addEvery(origin float64, perYear int, from, to float64) {
	for i := math.Floor(max(from-origin, 0) * float64(perYear)); ; i++ {
		t := origin + i/float64(perYear)
		if t > to+instant {
			return
		}
		g.dates = append(g.dates, t)
	}
}

// addLeg adds the dates on which a leg pays, or its amount changes.
func (g *grid) addLeg(l *legs.Leg, from, to float64) {
	g.dates = append(g.dates, l.Start)
	if l.Continuous() {
		g.dates = append(g.dates, l.End, l.Start+l.Guarantee)
		g.addEvery(l.Start, 1, from, min(to, l.End))
		return
	}
	periods := l.Between(from, to)
	for period := periods.First; period <= periods.Last; period++ {
		g.dates = append(g.dates, l.Due(period))
	}
}

// monthsApart holds the months between payments at each frequency, or 0 if they are not whole.
var monthsApart = [...]int{0: 12, 1: 12, 2: 6, 3: 4, 4: 3, 6: 2, 12: 1}

func dividesYear(perYear rates.Frequency) bool {
	return uint(perYear) < uint(len(monthsApart)) && monthsApart[perYear] > 0
}

// fitsMonths reports whether all of a leg's dates are whole months from issue.
func fitsMonths(l *legs.Leg, horizon float64) bool {
	endFits := l.Event != legs.OnDying || l.End > horizon+1 || onMonth(l.End)
	return dividesYear(l.PerYear) && (l.Start == 0 || l.Start > horizon+1 || onMonth(l.Start)) && endFits
}
