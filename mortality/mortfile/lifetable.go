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
	if b.first.Width() > mostColumns {
		return tooManyColumns(b.sheet.Where(b.first, -1))
	}
	groups, err := b.groups()
	switch {
	case err != nil:
		return err
	case b.isScale:
		return c.addScales(b, caption, groups)
	case b.selects != nil:
		return c.addSelects(b, caption, groups)
	}
	title, families := b.title(), map[string]*yearTables{}
	for _, g := range groups {
		for _, p := range b.partsOf(g) {
			e := p.entry(caption, title)
			if year, rest := p.year(); year != 0 && e.Kind == Aggregate {
				if families[rest] == nil {
					families[rest] = b.newYearTables(join(c.prefix, caption, rest), title)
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

// part is the rows and columns of one table. An aggregate table has one column, unless
// it is continued side by side.
type part struct {
	*block
	group   *group
	columns []valueColumn
}

func (b *block) partsOf(g *group) (parts []part) {
	if b.continued(g.rows) {
		return []part{{b, g, b.columns}}
	}
	for column := range slices.Chunk(b.columns, 1) {
		parts = append(parts, part{b, g, column})
	}
	return parts
}

// continued reports whether each column takes up where the one before it ends.
func (b *block) continued(rows []tabular.Row) bool {
	for i, c := range b.columns[1:] {
		before := b.columns[i]
		end, ended := agesOf(rows[len(rows)-1].Cell(before.age))
		start, _ := agesOf(rows[0].Cell(c.age))
		if !ended || c.label != before.label || start.first != end.last+1 {
			return false
		}
	}
	return len(b.columns) > 1
}

func (p part) entry(caption, title string) Entry {
	c := p.columns[0]
	e := Entry{Name: join(caption, p.group.name, c.label), Description: title}
	e.aliases, e.describe = p.aliases(), p.describe
	if heading := p.main.Cell(c.index); headsOtherDecrement(heading) {
		e.Content = heading
		e.describe = func(r *reading, alone bool) {
			p.describe(r, alone)
			r.retake(c.measure.name(), "rates of another decrement")
			r.decided(otherDecrement)
		}
		return e
	}
	e.Kind, e.table = Aggregate, p.table
	return e
}

// aliases returns the words of the column's header. A lone letter is more likely a symbol than a sex.
func (p part) aliases() string {
	c := p.columns[0]
	words := tabular.Words(clip(strings.Join(p.cells(c.index), " ")))
	words = slices.DeleteFunc(words, func(word string) bool { return len(word) == 1 })
	return join(strings.Join(words, " "), c.sex.String())
}

var yearInLabel = regexp.MustCompile(`(?:^|\D)([12]\d{3})(?:[.,]0\b)?(?:\D|$)`)

// year returns the year in the part's keys or label, or 0, and what else tells it from the others.
func (p part) year() (year int, rest string) {
	label := p.columns[0].label
	if p.group.year != 0 {
		return p.group.year, join(p.group.rest, label)
	}
	at := yearInLabel.FindStringSubmatchIndex(label)
	if at == nil || yearInLabel.MatchString(label[at[3]:]) {
		return 0, ""
	}
	before, after := label[:at[2]], strings.TrimPrefix(label[at[3]:], ".0")
	rest = strings.Trim(before+after, " ,+()_")
	if isYearCell(label) {
		rest = ""
	}
	return wholeNumber(label[at[2]:at[3]]), join(p.group.name, rest)
}

func (p part) table(r *reading) (*mortality.Table, error) {
	s, err := p.series(r)
	if err != nil {
		return nil, err
	}
	if len(p.columns) > 1 {
		r.decided(continuedTable)
	}
	return s.table(r)
}

// series returns the values of the part's columns, one after another.
func (p part) series(r *reading) (series, error) {
	first := p.columns[0]
	s := series{measure: first.measure, period: first.period}
	s.setGroups(p.opts, p.text(), r)
	for _, c := range p.columns {
		points, err := p.points(c, p.settledUnit(c, r), r)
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
func (p part) points(c valueColumn, unit tabular.Stated, r *reading) (points []point, err error) {
	if err := check.First(p.ages.doubt, checkAgesInYears(p.sheet, p.header, c.age)); err != nil {
		return nil, err
	}
	r.noteUnit(c, unit)
	for _, row := range p.group.rows {
		a, ok := agesOf(row.Cell(c.age))
		if !ok && row.Cell(c.age) == "" && tabular.Missing(row.Cell(c.index)) { // a shorter table beside a longer
			continue
		}
		if !ok {
			return nil, tabular.Bad(p.sheet.Where(row, c.age), "has %.40q, expected a whole age", row.Cell(c.age))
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

func (p part) value(row tabular.Row, c valueColumn, unit tabular.Stated) (float64, error) {
	if err := p.sheet.Whole(row, p.main); err != nil {
		return 0, err
	}
	cell := row.Cell(c.index)
	amongOthers := len(p.block.columns) > 1 || len(p.keys) > 0 && cell != ""
	if tabular.Missing(cell) && amongOthers {
		return math.NaN(), nil
	}
	return readValue(p.sheet, row, c.index, c.measure, unit)
}

// describe notes where the part lies, and what was left.
func (p part) describe(r *reading, alone bool) {
	r.Sheet, r.Header, r.Rows = p.sheet.Name, p.lines(), len(p.group.rows)
	r.LeftOut = slices.Clone(p.leftOut.LeftOut)
	p.noteColumns(r, p.columns)
	r.decided(p.ages.by)
	r.decided(p.rules...)
	if !alone {
		r.Unread = p.unread().Unread
		return
	}
	noteUnread(r, p.columnNames(), p.first)
	byLine := func(row tabular.Row, line int) int { return row.Line - line }
	for _, row := range p.rows {
		_, own := slices.BinarySearchFunc(p.group.rows, row.Line, byLine)
		if !own && p.taken > r.Rows && p.hasValues(row) {
			r.LeaveOut("other tables", row.Line)
		}
	}
}

// noteColumns notes the keys, and some columns of values with their ages.
func (b *block) noteColumns(r *reading, columns []valueColumn) {
	names := b.columnNames()
	name := func(j int) string { return tabular.Row{Cells: names}.Cell(j) }
	for _, j := range b.keys {
		r.Read(j, name(j), keyRole, "")
	}
	for i, c := range columns {
		if i == 0 || c.age != columns[i-1].age {
			r.Read(c.age, name(c.age), "ages", "")
		}
		as := c.measure.name()
		if b.isScale {
			as = "rates of improvement"
		}
		r.Read(c.index, name(c.index), as, "")
	}
}

// findUnread returns the columns that none of the block's tables reads.
func (b *block) findUnread() (r reading) {
	b.noteColumns(&r, b.columns)
	noteUnread(&r, b.columnNames(), b.first)
	return r
}
