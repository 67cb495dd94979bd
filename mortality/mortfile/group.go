package mortfile

import (
	"cmp"
	"slices"

	"github.com/halley/halley/internal/tabular"
)

// rowGroup is the rows of a block that share their keys and their caption.
type rowGroup struct {
	name string
	// year is its calendar year or year of birth, or 0.
	year int
	// nameWithoutYear is shared by the groups that differ only in their year.
	nameWithoutYear string
	// rows is cut off at twice the number of possible ages, which is enough to show that one is repeated.
	rows []tabular.Row
}

// yearKey returns the key column of calendar years, or else of years of birth, or -1.
func (b *block) yearKey() int {
	for _, matches := range []func(string) bool{isYearHeader, isBirthHeader} {
		for _, j := range b.keyColumns {
			if slices.ContainsFunc(b.cellsIn(j), matches) {
				return j
			}
		}
	}
	return -1
}

// grouper divides a block's rows.
type grouper struct {
	*block
	groups []*rowGroup
	byName map[string]*rowGroup
	budget tableBudget

	// yearColumn gives a group's year. holdsYears marks the keys that hold years of either kind.
	yearColumn int
	holdsYears []bool
	// captionText and keyCells are the last that were seen, and current is their group.
	captionText string
	keyCells    []string
	current     *rowGroup
}

// groups divides the rows by their keys, and by any captions between them.
func (b *block) groups() ([]*rowGroup, error) {
	g := grouper{
		block:      b,
		byName:     map[string]*rowGroup{},
		yearColumn: b.yearKey(),
		keyCells:   make([]string, len(b.keyColumns)),
	}
	for _, j := range b.keyColumns {
		g.holdsYears = append(g.holdsYears, j == g.yearColumn || slices.ContainsFunc(b.cellsIn(j), isBirthHeader))
	}
	widest := b.widestRow()
	captioned := b.agesRestart()
	for _, row := range b.rows {
		var err error
		switch {
		case b.statedInHeader(row):
		case b.hasValues(row):
			err = g.add(row, widest)
		case !b.matchesRow(row):
			err = g.skip(row, captioned)
		}
		if err != nil {
			return nil, err
		}
	}
	return g.groups, nil
}

func (b *block) statedInHeader(row tabular.Row) bool { return row.Line <= b.opts.HeaderLines.Last }

// agesRestart reports whether the first age comes again, so that a note between
// rows is the caption of another table.
func (b *block) agesRestart() bool {
	age := b.columns[0].ageColumn
	again := func(row tabular.Row) bool {
		return row.Line > b.firstValues.Line && row.Cell(age) == b.firstValues.Cell(age)
	}
	return len(b.keyColumns) == 0 && isAgeRow(b.firstValues, age) && slices.ContainsFunc(b.rows, again)
}

// skip leaves out a row without an age, which must be a note.
func (g *grouper) skip(row tabular.Row, captioned bool) error {
	age := g.columns[0].ageColumn
	var values []int
	for _, c := range g.columns {
		if c.index < len(row.Cells) {
			values = append(values, c.index)
		}
	}
	nextHeader := row.Cell(age) == "" && hasYearsAcross(row)
	if !nextHeader && !row.IsNote(values...) && !row.IsNote(append(values, age)...) {
		return tabular.Bad(g.sheet.Where(row, age), "has %.40q, expected a whole age", row.Cell(age))
	}
	if captioned && row.Width() == 1 {
		g.captionText = row.Text()
		g.current = nil
	}
	g.leftOut.LeaveOut("note", row.Line)
	return nil
}

func (g *grouper) add(row, widest tabular.Row) error {
	if err := g.sheet.CheckMaxWidth(row, widest); err != nil {
		return err
	}
	for i, j := range g.keyColumns {
		// Merged cells leave a key blank below its first row.
		if cell := cmp.Or(row.Cell(j), g.keyCells[i]); cell != g.keyCells[i] {
			g.keyCells[i] = cell
			g.current = nil
		}
	}
	if g.current == nil {
		if err := g.enterGroup(); err != nil {
			return err
		}
	}
	if len(g.current.rows) < 2*(oldestAge+1) {
		g.current.rows = append(g.current.rows, row)
	}
	g.rowsTaken++
	return nil
}

// enterGroup makes the group of the last caption and keys the current one.
func (g *grouper) enterGroup() error {
	name := joinNames(g.captionText, joinNames(g.keyCells...))
	g.current = g.byName[name]
	if g.current != nil {
		return nil
	}
	g.current = &rowGroup{name: name, nameWithoutYear: g.captionText}
	for i, cell := range g.keyCells {
		year, ok := parseYear(cell)
		if ok && g.keyColumns[i] == g.yearColumn {
			g.current.year = year
		}
		if !ok || !g.holdsYears[i] {
			g.current.nameWithoutYear = joinNames(g.current.nameWithoutYear, cell)
		}
	}
	g.byName[name] = g.current
	g.groups = append(g.groups, g.current)
	if len(g.groups)*len(g.columns) > maxTables {
		return tooManyTables()
	}
	return g.budget.count(name)
}
