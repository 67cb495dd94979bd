package mortfile

import (
	"cmp"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// point is one age's value, or NaN, with where the file has it.
type point struct {
	ages
	value float64
	where func() string
}

// column is a life table as a file has it.
type column struct {
	points   []point
	measure  Measure
	abridged bool
}

func (c column) table() (*mortality.Table, error) {
	slices.SortStableFunc(c.points, func(a, b point) int { return cmp.Compare(a.first, b.first) })
	c.shortenRanges()
	open := len(c.points) > 0 && c.points[len(c.points)-1].open
	points, err := c.known(open)
	if err != nil {
		return nil, err
	}
	widths, err := c.widths(points)
	if err != nil {
		return nil, err
	}
	if c.measure == CentralRates && open {
		rates := mortality.CentralRates{FirstAge: points[0].first, Widths: widths, Open: true}
		for _, p := range points {
			rates.Rates = append(rates.Rates, p.value)
		}
		life, err := mortality.NewLifeTable(rates)
		return life.Table, err
	}
	var q []float64
	alive := 1.0
	for i, p := range points {
		whole, width := p.value, float64(widths[i])
		switch last := i == len(points)-1; {
		case c.measure == Survivors && (last || p.value == 0):
			return mortality.NewTable(points[0].first, q)
		case c.measure == Survivors:
			whole = (p.value - points[i+1].value) / p.value
		case c.measure == CentralRates:
			whole = -math.Expm1(-width * p.value)
		case last && i > 0 && (widths[i-1] > 1 || p.open && p.first < 100 && q[len(q)-1] < 0.25) && whole == 1 && alive > 0.05:
			// This only says that the many in an open group die some time. Ending
			// them all within a year would look like a result.
			return mortality.NewTable(points[0].first, q)
		}
		each := whole
		if whole < 1 && width > 1 {
			each = -math.Expm1(math.Log1p(-whole) / width)
		}
		for year := range widths[i] {
			if q = append(q, each); whole == 1 { // evenly over the group
				q[len(q)-1] = 1 / (width - float64(year))
			}
		}
		alive *= 1 - whole
	}
	return mortality.NewTable(points[0].first, q)
}

// shortenRanges reads 0-1, 1-2 as ranges that end before their second age.
func (c column) shortenRanges() {
	touching := 0
	for i := 1; i < len(c.points); i++ {
		if before := c.points[i-1]; before.last > before.first && before.last == c.points[i].first {
			touching++
		}
	}
	for i := 0; touching > 0 && touching == len(c.points)-1 && i < len(c.points); i++ {
		c.points[i].last = max(c.points[i].last-1, c.points[i].first)
	}
}

// known checks the points, and returns them without empty ones at either end.
func (c column) known(open bool) ([]point, error) {
	points := c.points
	for i, p := range points {
		if i > 0 && p.first <= points[i-1].last {
			return nil, tabular.Bad(p.where(), "repeats the age %d of %s", p.first, points[i-1].where())
		}
	}
	empty := func(p point) bool { return math.IsNaN(p.value) }
	if c.measure == CentralRates && open { // the HMD has no rate where nobody is left
		if at := slices.IndexFunc(points, func(p point) bool { return p.first >= 90 && empty(p) }); at >= 0 {
			points = points[:at]
		}
		empty = func(p point) bool { return p.value == 0 || math.IsNaN(p.value) }
	}
	for len(points) > 0 && empty(points[len(points)-1]) {
		points = points[:len(points)-1]
	}
	for len(points) > 0 && math.IsNaN(points[0].value) {
		points = points[1:]
	}
	if len(points) == 0 || c.measure == Survivors && (len(points) < 2 || points[0].value == 0) {
		return nil, tabular.Bad("file", "has too few values under its header; it may be truncated")
	}
	for i, p := range points {
		switch {
		case math.IsNaN(p.value):
			return nil, tabular.Bad(p.where(), "is missing the value at age %d", p.first)
		case c.measure == Probabilities && !check.IsProbability(p.value):
			return nil, check.Invalid(p.where(), "has q = %v at age %d, outside [0, 1]; if it is per mille or in percent, say so in the header or set Options.Unit", p.value, p.first)
		case p.value < 0:
			return nil, check.Invalid(p.where(), "has the negative value %v at age %d", p.value, p.first)
		case c.measure == Survivors && i > 0 && p.value > points[i-1].value:
			return nil, check.Invalid(p.where(), "has survivors that increase at age %d, from %v to %v", p.first, points[i-1].value, p.value)
		}
	}
	return points, nil
}

// widths returns the years of age of each point, having checked that none is left out.
func (c column) widths(points []point) ([]int, error) {
	widths := make([]int, len(points))
	for i, p := range points {
		widths[i] = p.last - p.first + 1
		switch last := i == len(points)-1; {
		case last && c.abridged && i > 0 && widths[i] == 1 && !p.open:
			widths[i] = widths[i-1]
		case last || points[i+1].first == p.last+1:
		case c.abridged && p.first == p.last:
			widths[i] = points[i+1].first - p.first
		default:
			return nil, tabular.Bad(points[i+1].where(), "is missing the age %d: it goes from %d to %d; if the ages start groups, set Options.Abridged", p.last+1, p.last, points[i+1].first)
		}
	}
	return widths, nil
}
