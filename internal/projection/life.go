package projection

import (
	"math"

	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
)

// leastSurvival is the least share that a shock leaves alive of those who would survive
// a year without it. It keeps reserves at later ages defined.
const leastSurvival = 1e-12

// life gives the chance of being alive, by time from issue.
type life struct {
	lifetime.Life
	from float64 // the time at which the life is known to be alive
	// table holds the survivors of a life table from its first age, or is nil for any
	// other model. Then offset is the time in it at issue, and scale 1 over its value at from.
	table         *yearly
	offset, scale float64
}

func (l *life) at(t float64) float64 {
	switch {
	case t <= l.from+instant:
		return 1
	case l.table != nil:
		return l.table.at(l.offset+t) * l.scale
	}
	return l.Survival(t - l.from)
}

// useTable takes survival from a table's survivors, if any are left at the life's age.
func (l *life) useTable(survivors *yearly, firstAge float64) {
	if alive := survivors.at(l.Age - firstAge); alive > 0 {
		l.table, l.offset, l.scale = survivors, l.Age-firstAge-l.from, 1/alive
	}
}

// fill returns the chance of being alive at each node.
func (l *life) fill(buffer *[]float64, g *grid) ([]float64, error) {
	if g.monthly && l.table != nil {
		alive := l.table.fill(buffer, l.offset+float64(g.month)/12, g.steps+1, l.scale)
		alive[0] = 1
		if g.month < 0 {
			alive[1] = 1
		}
		return alive, nil
	}
	*buffer = resize(*buffer, g.steps+1)
	alive, before := *buffer, 1.0
	for node := range alive {
		t := g.time(node)
		now := l.at(t)
		if l.table == nil && !lifetime.Follows(now, before) {
			return nil, l.Fault(t-l.from, now)
		}
		alive[node], before = now, now
	}
	return alive, nil
}

// fillYears sets the chances of being alive at times a year apart, from some start.
func (l *life) fillYears(alive []float64, start float64) {
	if l.table != nil && start >= l.from {
		l.table.fillYears(alive, l.offset+start, l.scale)
		return
	}
	for year := range alive {
		alive[year] = l.at(start + float64(year))
	}
}

// over returns the chance of surviving from one time to another, for a life alive at the first.
func (l *life) over(from, to float64) float64 {
	if from = max(from, l.from); to <= from {
		return 1
	}
	return l.Model.Survival(l.Age+from-l.from, min(to, l.from+l.End)-from)
}

// scaledModel is [mortality.Scale], except that a table under Balducci's assumption keeps leastSurvival
// alive, as tableSurvivors sees to for the others. Its later ages then keep their own q.
func scaledModel(m mortality.Model, factor float64) mortality.Model {
	t, isTable := m.(*mortality.Table)
	if !isTable || t.Fractional() != mortality.Balducci {
		return mortality.Scale(m, factor)
	}
	span := t.Span()
	q := make([]float64, span.Len())
	for i := range q {
		if q[i] = t.Q(span.First + i); q[i] < 1 {
			q[i] = min(q[i]*factor, 1-leastSurvival)
		}
	}
	scaled, err := mortality.NewTable(span.First, q)
	if err == nil {
		scaled, err = scaled.WithFractional(mortality.Balducci)
	}
	if err != nil { // a bad factor, which Scale reports where it is used
		return mortality.Scale(m, factor)
	}
	return scaled
}

// tableSurvivors returns the survivors of a table with each q scaled as by
// [mortality.Scale], or nil if they are not a yearly function. Past the end there are none.
func tableSurvivors(t *mortality.Table, factor float64) *yearly {
	if t.Fractional() == mortality.Balducci {
		return nil
	}
	span, linear, alive := t.Span(), t.Fractional() == mortality.UniformDeaths, 1.0
	return newYearly(linear, func(year int) (end, force float64) {
		q := t.Q(span.First + year)
		if !(q < 1) {
			alive = 0
			return 0, math.Inf(1)
		}
		q = min(q*factor, 1)
		if factor == 1 {
			alive *= 1 - q
		} else {
			alive *= max(1-q, leastSurvival)
		}
		if linear {
			return alive, 0
		}
		return alive, -math.Log1p(-q)
	})
}
