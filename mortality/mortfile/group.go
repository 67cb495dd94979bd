package mortfile

import (
	"cmp"
	"slices"

	"github.com/halley/halley/internal/tabular"
)

// group is the rows of a block that share their keys and their caption.
type group struct {
	name string
	// year is its calendar year or year of birth, or 0, and rest its name without that.
	year int
	rest string
	// rows stops at twice the number of ages, by when one has been repeated.
	rows []tabular.Row
}

// yearKey returns the key column of calendar years, or else of years of birth, or -1.
func (b *block) yearKey() int {
	for _, matches := range []func(string) bool{isYearHeader, isBirthHeader} {
		for _, j := range b.keys {
			if slices.ContainsFunc(b.cells(j), matches) {
				return j
			}
		}
	}
	return -1
}

// grouper divides a block's rows.
type grouper struct {
	*block
	groups []*group
	byName map[string]*group
	spent  budget

	// yearColumn gives a group's year. dated marks the keys that hold years of either kind.
	yearColumn int
	dated      []bool
	// captionText and keyCells are the last that were seen, and current is their group.
	captionText string
	keyCells    []string
	current     *group
}

// groups divides the rows by their keys, and by any captions between them.
func (b *block) groups() ([]*group, error) {
	g := grouper{block: b, byName: map[string]*group{}, yearColumn: b.yearKey(), keyCells: make([]string, len(b.keys))}
	for _, j := range b.keys {
		g.dated = append(g.dated, j == g.yearColumn || slices.ContainsFunc(b.cells(j), isBirthHeader))
	}
	widest, captioned := b.widest(), b.restarts()
	for _, row := range b.rows {
		var err error
		switch {
		case b.statedInHeader(row):
		case b.hasValues(row):
			err = g.add(row, widest)
		case !b.holds(row):
			err = g.skip(row, captioned)
		}
		if err != nil {
			return nil, err
		}
	}
	return g.groups, nil
}

func (b *block) statedInHeader(row tabular.Row) bool { return row.Line <= b.opts.HeaderLines.Last }

// restarts reports whether the first age comes again, so that a note between
// rows is the caption of another table.
func (b *block) restarts() bool {
	age := b.columns[0].age
	again := func(row tabular.Row) bool { return row.Line > b.first.Line && row.Cell(age) == b.first.Cell(age) }
	return len(b.keys) == 0 && isAgeRow(b.first, age) && slices.ContainsFunc(b.rows, again)
}

// skip leaves out a row without an age, which must be a note.
func (g *grouper) skip(row tabular.Row, captioned bool) error {
	age := g.columns[0].age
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
		g.captionText, g.current = row.Text(), nil
	}
	g.leftOut.LeaveOut("note", row.Line)
	return nil
}

func (g *grouper) add(row, widest tabular.Row) error {
	if err := g.sheet.Fits(row, widest); err != nil {
		return err
	}
	for i, j := range g.keys {
		// Merged cells leave a key blank below its first row.
		if cell := cmp.Or(row.Cell(j), g.keyCells[i]); cell != g.keyCells[i] {
			g.keyCells[i], g.current = cell, nil
		}
	}
	if g.current == nil {
		if err := g.enter(); err != nil {
			return err
		}
	}
	if len(g.current.rows) < 2*(oldestAge+1) {
		g.current.rows = append(g.current.rows, row)
	}
	g.taken++
	return nil
}

// enter makes the group of the last caption and keys the current one.
func (g *grouper) enter() error {
	name := join(g.captionText, join(g.keyCells...))
	g.current = g.byName[name]
	if g.current != nil {
		return nil
	}
	g.current = &group{name: name, rest: g.captionText}
	for i, cell := range g.keyCells {
		year, ok := yearOf(cell)
		if ok && g.keys[i] == g.yearColumn {
			g.current.year = year
		}
		if !ok || !g.dated[i] {
			g.current.rest = join(g.current.rest, cell)
		}
	}
	g.byName[name] = g.current
	g.groups = append(g.groups, g.current)
	if len(g.groups)*len(g.columns) > mostTables {
		return tooManyTables()
	}
	return g.spent.spend(name)
}
