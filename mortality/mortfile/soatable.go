package mortfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// soaTable is one table in a file of the Society of Actuaries.
type soaTable struct {
	number      int
	description string
	scaling     float64
	axes        []string // the names
	cells       []Cell   // without the empty ones
	firstColumn int      // of the second axis, empty cells included
	headerLine  int      // in a CSV file

	// The rest are set by normalised.
	shape    shape
	misspelt bool
}

// shape is what a table's axes make of it.
type shape int

const (
	otherShape shape = iota
	byAge
	byAgeAndDuration
	byAgeAndYear
)

func (t soaTable) where() string { return fmt.Sprintf("table %d", t.number) }

func isAgeAxis(name string) bool { return strings.Contains(tabular.Key(name), "age") }

// normalised returns the table with age as its first axis, and with its shape. An
// ultimate table may have a second axis with a single, late duration.
func (t soaTable) normalised() soaTable {
	if len(t.cells) == 0 || len(t.axes) > 2 || !slices.ContainsFunc(t.axes, isAgeAxis) {
		return t
	}
	if len(t.axes) == 1 {
		t.shape = byAge
		return t
	}
	if !isAgeAxis(t.axes[0]) {
		t = t.transposed()
	}
	axis := tabular.Key(t.axes[1])
	saysDuration := strings.Contains(axis, "duration")
	t.misspelt = !saysDuration && withinEdits(axis, "duration", 2)
	ofDurations := saysDuration || t.misspelt || axis == "policyyear" || axis == "dur"
	ofYears := strings.Contains(axis, "year") || isBirthHeader(axis)
	column := t.cells[0].Column
	oneColumn := !slices.ContainsFunc(t.cells, func(c Cell) bool { return c.Column != column })
	switch {
	case ofYears && isYear(t.firstColumn):
		t.shape = byAgeAndYear
	case !ofDurations:
		t.shape = otherShape
	case oneColumn && (column > 1 || column < t.firstColumn):
		t.shape = byAge
	case t.firstColumn == 0 || t.firstColumn == 1:
		t.shape = byAgeAndDuration
	}
	return t
}

func (t soaTable) transposed() soaTable {
	t.axes = []string{t.axes[1], t.axes[0]}
	t.cells = slices.Clone(t.cells)
	t.firstColumn = math.MaxInt
	for i, c := range t.cells {
		t.cells[i] = Cell{c.Column, c.Row, c.Value}
		t.firstColumn = min(t.firstColumn, c.Row)
	}
	return t
}

// withinEdits reports whether adding, dropping or changing so many letters turns one word into another.
func withinEdits(a, b string, edits int) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if a == "" || b == "" {
		return len(a)+len(b) <= edits
	}
	if edits == 0 {
		return false
	}
	return withinEdits(a[1:], b, edits-1) || withinEdits(a, b[1:], edits-1) || withinEdits(a[1:], b[1:], edits-1)
}

// follows reports whether a table takes up the ages where another ends.
func (t soaTable) follows(before soaTable) bool {
	alike := t.shape == before.shape && t.scaling == before.scaling
	return alike && t.cells[0].Row > before.cells[len(before.cells)-1].Row
}

// falls reports whether values by age never rise, and end below their start.
func falls(cells []Cell) bool {
	sorted := slices.IsSortedFunc(cells, func(a, b Cell) int { return cmp.Compare(b.Value, a.Value) })
	return sorted && cells[len(cells)-1].Value < cells[0].Value
}

// measure returns what the values of a table by age are, or 0. Those that fall from 1 or from
// a larger radix cannot be q. A "Life Table" may also hold columns that give no table.
func (t soaTable) measure(isLifeTable bool) Measure {
	cells := t.cells
	for len(cells) > 1 && cells[0].Value == 0 && !isLifeTable {
		cells = cells[1:]
	}
	first, last := cells[0].Value, cells[len(cells)-1].Value
	exceeds := func(size float64) bool {
		return slices.ContainsFunc(cells, func(c Cell) bool { return c.Value > size })
	}
	switch {
	case falls(cells) && (first == 1 || first >= 100 && t.scaling == 0):
		return Survivors
	case !isLifeTable:
		return Probabilities
	case first >= 100 && last < first && !exceeds(first):
		return Survivors
	case last > first && !exceeds(1):
		return Probabilities
	}
	return 0
}

// unit returns what the values are multiplied by.
func (t soaTable) unit() (float64, error) {
	if t.scaling == 0 {
		return 1, nil
	}
	isPower := t.scaling == math.Round(t.scaling) && t.scaling >= 1 && t.scaling <= 9
	if !isPower || !slices.ContainsFunc(t.cells, func(c Cell) bool { return math.Abs(c.Value) > 1 }) {
		return 0, tabular.Ambiguous(t.where(), "has the scaling factor %v, which its values do not bear out "+
			"as a power of ten; rescale them and set it to 0", t.scaling)
	}
	return math.Pow(10, t.scaling), nil
}

// points returns the values of a table by age. Beyond the number of ages one must repeat, so it stops there.
func (t soaTable) points() (points []point, err error) {
	unit, err := t.unit()
	if err != nil {
		return nil, err
	}
	where := t.where
	for _, cell := range t.cells[:min(len(t.cells), oldestAge+2)] {
		p := point{oneAge(cell.Row), tabular.Divide(cell.Value, unit), where}
		if err := p.check(where); err != nil {
			return nil, err
		}
		points = append(points, p)
	}
	return points, nil
}

func (t soaTable) matrix() (m matrix, err error) {
	unit, err := t.unit()
	if err != nil {
		return matrix{}, err
	}
	where := t.where
	for _, c := range t.cells {
		column := 0
		if t.shape != byAge {
			column = c.Column - t.firstColumn
		}
		if err := m.set(c.Row, column, tabular.Divide(c.Value, unit), where); err != nil {
			return matrix{}, err
		}
	}
	return m, nil
}

// years divides a table by age and year into one for each year, in the file's order.
func (t soaTable) years() (tables []soaTable, err error) {
	position := map[int]int{}
	for _, c := range t.cells {
		if !isYear(c.Column) {
			return nil, check.OutOfRange(t.where(), "has the year %d, expected one from 1000 to 2999", c.Column)
		}
		if _, seen := position[c.Column]; !seen {
			position[c.Column] = len(tables)
			tables = append(tables, t)
			tables[len(tables)-1].cells = nil
		}
		year := &tables[position[c.Column]]
		year.cells = append(year.cells, c)
	}
	return tables, nil
}

func (t soaTable) rowCount() int {
	rows := map[int]bool{}
	for _, c := range t.cells {
		rows[c.Row] = true
	}
	return len(rows)
}
