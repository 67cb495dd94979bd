package mortfile

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// addBlocks adds the tables of a sheet with ages down its rows.
func (c *catalogue) addBlocks(sheet *tabular.Sheet) error {
	blocks, footnotes, err := findBlocks(sheet, c.opts)
	if err != nil {
		return err
	}
	lines := captionLines(blocks)
	for _, b := range blocks {
		b.setUnits(blocks[0], footnotes)
		b.setPeriods(blocks[0], footnotes)
		if err := c.addBlock(b, b.caption(lines)); err != nil {
			return err
		}
	}
	return nil
}

func (c *catalogue) addBlock(b *block, caption string) error {
	if b.firstValues.Width() > maxColumns {
		return tooManyColumns(b.sheet.Where(b.firstValues, -1))
	}
	groups, err := b.groups()
	switch {
	case err != nil:
		return err
	case b.isScale:
		return c.addScales(b, caption, groups)
	case b.selectRuns != nil:
		return c.addSelects(b, caption, groups)
	}
	return c.addLifeTables(b, caption, groups)
}

// addLifeTables adds a block's aggregate tables, and links those that differ only in their year.
func (c *catalogue) addLifeTables(b *block, caption string, groups []*rowGroup) error {
	title := b.title()
	families := map[string]*yearTables{}
	for _, g := range groups {
		for _, p := range b.partsOf(g) {
			e := p.entry(caption, title)
			if year, rest := p.year(); year != 0 && e.Kind == Aggregate {
				if families[rest] == nil {
					families[rest] = b.newYearTables(joinNames(c.prefix, caption, rest), title)
				}
				e.byYear = families[rest]
				e.byYear.add(year, e)
			}
			if err := c.add(e); err != nil {
				return err
			}
		}
	}
	return nil
}

// tablePart is the rows and columns of one table. An aggregate table has one column, unless
// it is continued side by side.
type tablePart struct {
	*block
	group   *rowGroup
	columns []valueColumn
}

func (b *block) partsOf(g *rowGroup) (parts []tablePart) {
	if b.isContinued(g.rows) {
		return []tablePart{{b, g, b.columns}}
	}
	for column := range slices.Chunk(b.columns, 1) {
		parts = append(parts, tablePart{b, g, column})
	}
	return parts
}

// isContinued reports whether each column takes up where the one before it ends.
func (b *block) isContinued(rows []tabular.Row) bool {
	for i, c := range b.columns[1:] {
		before := b.columns[i]
		end, ended := parseAges(rows[len(rows)-1].Cell(before.ageColumn))
		start, _ := parseAges(rows[0].Cell(c.ageColumn))
		if !ended || c.label != before.label || start.first != end.last+1 {
			return false
		}
	}
	return len(b.columns) > 1
}

func (p tablePart) entry(caption, title string) Entry {
	c := p.columns[0]
	e := Entry{Name: joinNames(caption, p.group.name, c.label), Description: title}
	e.aliases = p.aliases()
	e.describe = p.describe
	if heading := p.main.Cell(c.index); headsOtherDecrement(heading) {
		e.Content = heading
		e.describe = func(log *tableLog, alone bool) {
			p.describe(log, alone)
			log.changeRole(c.measure.name(), "rates of another decrement")
			log.decided(otherDecrement)
		}
		return e
	}
	e.Kind = Aggregate
	e.buildTable = p.table
	return e
}

// aliases returns the words of the column's header. A lone letter is more likely a symbol than a sex.
func (p tablePart) aliases() string {
	c := p.columns[0]
	words := tabular.Words(clip(strings.Join(p.cellsIn(c.index), " ")))
	words = slices.DeleteFunc(words, func(word string) bool { return len(word) == 1 })
	return joinNames(strings.Join(words, " "), c.sex.String())
}

var yearInLabel = regexp.MustCompile(`(?:^|\D)([12]\d{3})(?:[.,]0\b)?(?:\D|$)`)

// year returns the year in the part's keys or label, or 0, and what else tells it from the others.
func (p tablePart) year() (year int, rest string) {
	label := p.columns[0].label
	if p.group.year != 0 {
		return p.group.year, joinNames(p.group.nameWithoutYear, label)
	}
	at := yearInLabel.FindStringSubmatchIndex(label)
	if at == nil {
		return 0, ""
	}
	before, digits, after := label[:at[2]], label[at[2]:at[3]], label[at[3]:]
	if yearInLabel.MatchString(after) { // a range such as 2018-2020
		return 0, ""
	}
	if !isYearCell(label) {
		rest = strings.Trim(before+strings.TrimPrefix(after, ".0"), " ,+()_")
	}
	return wholeNumber(digits), joinNames(p.group.name, rest)
}

func (p tablePart) table(log *tableLog) (*mortality.Table, error) {
	s, err := p.series(log)
	if err != nil {
		return nil, err
	}
	if len(p.columns) > 1 {
		log.decided(continuedTable)
	}
	return s.table(log)
}

// series returns the values of the part's columns, one after another.
func (p tablePart) series(log *tableLog) (series, error) {
	first := p.columns[0]
	s := series{measure: first.measure, period: first.period}
	s.setGroups(p.opts, p.text(), log)
	for _, c := range p.columns {
		points, err := p.points(c, p.settledUnit(c, log), log)
		if err != nil {
			return series{}, err
		}
		s.points = append(s.points, points...)
	}
	n := len(s.points)
	singleAges := n > 2 && s.points[n-2].first-s.points[n-3].first == 1
	if singleAges && severalYears.MatchString(p.main.Cell(first.index)) {
		return series{}, tabular.Bad(p.sheet.Where(p.main, first.index),
			"has probabilities over several years at single ages; give those of one year")
	}
	return s, nil
}

// points reads a column, with NaN for a value that may be missing.
func (p tablePart) points(c valueColumn, unit tabular.StatedUnit, log *tableLog) (points []point, err error) {
	if err := check.First(p.ages.doubt, checkAgesInYears(p.sheet, p.header, c.ageColumn)); err != nil {
		return nil, err
	}
	log.noteUnit(c, unit)
	for _, row := range p.group.rows {
		a, ok := parseAges(row.Cell(c.ageColumn))
		if !ok && row.Cell(c.ageColumn) == "" && tabular.IsMissing(row.Cell(c.index)) { // a shorter table beside a longer
			continue
		}
		if !ok {
			return nil, tabular.Bad(p.sheet.Where(row, c.ageColumn), "has %.40q, expected a whole age", row.Cell(c.ageColumn))
		}
		where := func() string { return p.sheet.Where(row, -1) }
		value, err := p.value(row, c, unit)
		if err := check.First(err, a.check(where)); err != nil {
			return nil, err
		}
		points = append(points, point{a, value, where})
	}
	return points, nil
}

func (p tablePart) value(row tabular.Row, c valueColumn, unit tabular.StatedUnit) (float64, error) {
	if err := p.sheet.CheckComplete(row, p.main); err != nil {
		return 0, err
	}
	cell := row.Cell(c.index)
	// A lone table has a value in every row, but one of several may cover fewer ages than the others.
	amongOthers := len(p.block.columns) > 1 || len(p.keyColumns) > 0 && cell != ""
	if tabular.IsMissing(cell) && amongOthers {
		return math.NaN(), nil
	}
	return readValue(p.sheet, row, c.index, c.measure, unit)
}

// describe notes where the part lies, and what was left.
func (p tablePart) describe(log *tableLog, alone bool) {
	log.Sheet = p.sheet.Name
	log.Header = p.lines()
	log.Rows = len(p.group.rows)
	log.LeftOut = slices.Clone(p.leftOut.LeftOut)
	p.noteColumns(log, p.columns)
	log.decided(p.ages.by)
	log.decided(p.rules...)
	if !alone {
		log.Unread = p.unreadColumns().Unread
		return
	}
	noteUnread(log, p.columnNames(), p.firstValues)
	byLine := func(row tabular.Row, line int) int { return row.Line - line }
	for _, row := range p.rows {
		_, own := slices.BinarySearchFunc(p.group.rows, row.Line, byLine)
		if !own && p.rowsTaken > log.Rows && p.hasValues(row) {
			log.LeaveOut("other tables", row.Line)
		}
	}
}

// noteColumns notes the keys, and some columns of values with their ages.
func (b *block) noteColumns(log *tableLog, columns []valueColumn) {
	names := b.columnNames()
	name := func(j int) string { return tabular.Row{Cells: names}.Cell(j) }
	for _, j := range b.keyColumns {
		log.NoteColumn(j, name(j), keyRole, "")
	}
	for i, c := range columns {
		if i == 0 || c.ageColumn != columns[i-1].ageColumn {
			log.NoteColumn(c.ageColumn, name(c.ageColumn), "ages", "")
		}
		as := c.measure.name()
		if b.isScale {
			as = "rates of improvement"
		}
		log.NoteColumn(c.index, name(c.index), as, "")
	}
}

// findUnread returns the columns that none of the block's tables reads.
func (b *block) findUnread() (log tableLog) {
	b.noteColumns(&log, b.columns)
	noteUnread(&log, b.columnNames(), b.firstValues)
	return log
}
