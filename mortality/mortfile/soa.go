package mortfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/project"
)

// soaFile is a file of the Society of Actuaries, from either of its formats.
type soaFile struct {
	name, description, content string
	tables                     []soaTable
}

type soaTable struct {
	number      int
	description string
	scaling     float64
	axes        []string // the names, as keys
	cells       []Cell   // without the empty ones
	firstColumn int      // of the second axis, empty cells included
}

// shape is what a table's axes make of it.
type shape int

const (
	otherShape shape = iota
	byAge
	byAgeAndDuration
	byAgeAndYear
)

// normalised returns the table with age as its first axis, and its shape. An
// ultimate table may have a second axis with a single, late duration.
func (t soaTable) normalised() (soaTable, shape) {
	isAge := func(axis string) bool { return strings.Contains(axis, "age") }
	if len(t.cells) == 0 || len(t.axes) == 0 || len(t.axes) > 2 || !slices.ContainsFunc(t.axes, isAge) {
		return t, otherShape
	}
	if len(t.axes) == 1 {
		return t, byAge
	}
	other := t.axes[1]
	if !isAge(t.axes[0]) {
		other, t.cells, t.firstColumn = t.axes[0], slices.Clone(t.cells), math.MaxInt
		for i, c := range t.cells {
			t.cells[i], t.firstColumn = Cell{c.Column, c.Row, c.Value}, min(t.firstColumn, c.Row)
		}
	}
	single := !slices.ContainsFunc(t.cells, func(c Cell) bool { return c.Column != t.cells[0].Column })
	switch {
	case strings.Contains(other, "year") && t.firstColumn >= 1000 && t.firstColumn <= 3000:
		return t, byAgeAndYear
	case !strings.Contains(other, "duration"):
		return t, otherShape
	case single && (t.cells[0].Column > 1 || t.cells[0].Column < t.firstColumn):
		return t, byAge
	case t.firstColumn == 0 || t.firstColumn == 1:
		return t, byAgeAndDuration
	}
	return t, otherShape
}

var (
	mortalityContent = regexp.MustCompile(`mortality|cso|grouplife|lifetable`)
	scaleContent     = regexp.MustCompile(`projection|improvement`)
	// Some tables of factors are filed under mortality. One made with factors is mortality.
	factorsName = regexp.MustCompile(`(?i)\bfactors?\b`)
	madeWith    = regexp.MustCompile(`(?i)\b(with|without|using|by|no)\b.*\bfactors?\b|factors? applied`)
)

func (f soaFile) entries(opts Options) (entries []Entry, err error) {
	if len(f.tables) == 0 {
		return nil, tabular.Bad("file", "holds no table; it may be truncated")
	}
	content := tabular.Key(f.content)
	isScale := scaleContent.MatchString(content)
	isMortality := mortalityContent.MatchString(content) && !isScale && !strings.Contains(content, "factor") && (!factorsName.MatchString(f.name) || madeWith.MatchString(f.name))
	abridged := opts.Abridged || groupsTitle.MatchString(f.name+" "+f.description)
	shapes := make([]shape, len(f.tables)+1)
	tables := make([]soaTable, len(f.tables))
	for i, t := range f.tables {
		tables[i], shapes[i] = t.normalised()
	}
	for i := 0; i < len(tables); {
		t, next := tables[i], i+1
		e := Entry{Name: cmp.Or(t.description, f.name), Description: join(f.name, f.description), Content: f.content, cells: f.tables[i].cells}
		// One table can come in parts, each with its own step between ages.
		for ; isMortality && shapes[next] == shapes[i] && (abridged || shapes[i] == byAgeAndDuration) && shapes[i] != otherShape && tables[next].follows(tables[next-1]); next++ {
			t.cells = append(slices.Clip(t.cells), tables[next].cells...)
		}
		switch {
		case isScale && (shapes[i] == byAge || shapes[i] == byAgeAndYear):
			dated := shapes[i] == byAgeAndYear
			e.Kind, e.scale = ImprovementScale, func() (project.Improvement, error) { return t.improvement(dated) }
		case isMortality && shapes[i] == byAge:
			if measure := t.measure(content); measure != 0 {
				e.Kind, e.table = Aggregate, func() (*mortality.Table, error) { return t.life(measure, abridged) }
			}
		case isMortality && shapes[i] == byAgeAndDuration:
			var ultimate *soaTable
			if shapes[next] == byAge {
				ultimate, next = &tables[next], next+1
			}
			e.Kind, e.sel = Select, func() (*mortality.SelectTable, error) { return t.selectTable(ultimate) }
		case isMortality && shapes[i] == byAgeAndYear:
			entries, i = append(entries, t.byYear(e)...), next
			continue
		}
		entries, i = append(entries, e), next
	}
	if len(entries) == 1 {
		entries[0].Name, entries[0].Description = f.name, f.description
	}
	return entries, nil
}

func (t soaTable) follows(before soaTable) bool {
	return t.scaling == before.scaling && t.cells[0].Row > before.cells[len(before.cells)-1].Row
}

// measure returns what the values are. Only a "Life Table" may hold survivors,
// or other columns that give no table.
func (t soaTable) measure(content string) Measure {
	byValue := func(a, b Cell) int { return cmp.Compare(a.Value, b.Value) }
	falling := slices.IsSortedFunc(t.cells, func(a, b Cell) int { return byValue(b, a) })
	switch first := t.cells[0].Value; {
	case content != "lifetable":
		return Probabilities
	case falling && first == 1 || first >= 100 && t.cells[len(t.cells)-1].Value < first && slices.MaxFunc(t.cells, byValue).Value == first:
		return Survivors
	case !falling && t.cells[len(t.cells)-1].Value > first && !slices.ContainsFunc(t.cells, func(c Cell) bool { return c.Value > 1 }):
		return Probabilities
	}
	return 0
}

// unit returns what the values are multiplied by.
func (t soaTable) unit() (float64, error) {
	if t.scaling == 0 {
		return 1, nil
	}
	if t.scaling != math.Round(t.scaling) || t.scaling < 1 || t.scaling > 9 || !slices.ContainsFunc(t.cells, func(c Cell) bool { return math.Abs(c.Value) > 1 }) {
		return 0, tabular.Ambiguous(t.where(), "has the scaling factor %v, which its values do not bear out as a power of ten; rescale them and set it to 0", t.scaling)
	}
	return math.Pow(10, t.scaling), nil
}

func (t soaTable) where() string { return fmt.Sprintf("table %d", t.number) }

func (t soaTable) life(measure Measure, abridged bool) (*mortality.Table, error) {
	unit, err := t.unit()
	c := column{measure: measure, abridged: abridged}
	for _, cell := range t.cells {
		p := point{ages{first: cell.Row, last: cell.Row}, tabular.Divide(cell.Value, unit), t.where}
		c.points, err = append(c.points, p), check.First(err, p.check(t.where))
	}
	if err != nil {
		return nil, err
	}
	return c.table()
}

// byYear returns a life table for each year of a table by age and year.
func (t soaTable) byYear(e Entry) (entries []Entry) {
	columns, years := map[int][]Cell{}, []int(nil)
	for _, c := range t.cells {
		if columns[c.Column] == nil {
			years = append(years, c.Column)
		}
		columns[c.Column] = append(columns[c.Column], c)
	}
	for _, year := range years {
		part, entry := t, e
		part.cells = columns[year]
		entry.Name, entry.Kind, entry.cells = fmt.Sprintf("%s, year %d", e.Name, year), Aggregate, part.cells
		entry.table = func() (*mortality.Table, error) { return part.life(Probabilities, false) }
		entries = append(entries, entry)
	}
	return entries
}

// matrix returns the rows from the first age on, with NaN in the empty cells.
func (t soaTable) matrix(hasColumns bool) (firstAge int, rows [][]float64, err error) {
	unit, err := t.unit()
	if err != nil {
		return 0, nil, err
	}
	firstAge = slices.MinFunc(t.cells, func(a, b Cell) int { return cmp.Compare(a.Row, b.Row) }).Row
	for _, c := range t.cells {
		column := 0
		if hasColumns {
			column = c.Column - t.firstColumn
		}
		if err := (ages{first: c.Row, last: c.Row}).check(t.where); err != nil || firstAge < 0 || column < 0 || column >= mostColumns {
			return 0, nil, check.First(err, check.OutOfRange(t.where(), "has a value at age %d in column %d, far outside the others", c.Row, c.Column))
		}
		for len(rows) <= c.Row-firstAge {
			rows = append(rows, nil)
		}
		row := &rows[c.Row-firstAge]
		for len(*row) <= column {
			*row = append(*row, math.NaN())
		}
		if !math.IsNaN((*row)[column]) {
			return 0, nil, tabular.Bad(t.where(), "repeats the age %d in column %d", c.Row, c.Column)
		}
		(*row)[column] = tabular.Divide(c.Value, unit)
	}
	return firstAge, rows, nil
}

func (t soaTable) selectTable(ultimate *soaTable) (*mortality.SelectTable, error) {
	firstAge, rows, err := t.matrix(true)
	var after *mortality.Table
	if err == nil && ultimate != nil {
		after, err = ultimate.life(Probabilities, false)
	}
	if err != nil {
		return nil, err
	}
	return mortality.NewSelectTable(firstAge, rows, after)
}

func (t soaTable) improvement(dated bool) (project.Improvement, error) {
	firstAge, rows, err := t.matrix(dated)
	m := project.Improvement{FirstAge: firstAge, Rates: rows}
	if dated {
		m.FirstYear = t.firstColumn
	}
	if err := check.First(err, m.Validate()); err != nil {
		return project.Improvement{}, err
	}
	return m, nil
}
