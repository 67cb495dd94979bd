package policyfile

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// purpose is what a list is read for.
type purpose struct {
	// anchor is the field whose column marks the header.
	anchor Field
	// example is a usual header for it.
	example string
	// fields are those that are read, or nil for all.
	fields []Field
}

var (
	forPolicies = &purpose{anchor: Amount, example: "sum_insured"}
	forSums     = &purpose{anchor: Amount, example: "sum_insured", fields: []Field{
		ID, Amount, Count, PolicyStatus, Currency, IssueDate, MaturityDate, ExitDate, DeathDate, LapseDate,
	}}
	forCensus = &purpose{anchor: BirthDate, example: "date_of_birth", fields: []Field{
		ID, Sex, Amount, Count, PolicyStatus, Currency, BirthDate, IssueDate, MaturityDate, ExitDate, DeathDate, LapseDate,
	}}
)

func (p *purpose) reads(f Field) bool { return p.fields == nil || slices.Contains(p.fields, f) }

// layout says where a sheet has each field.
type layout struct {
	opts    *Options
	purpose *purpose
	sheet   *tabular.Sheet
	header  tabular.Row
	units   tabular.Row // below the header, if there
	// cut says that the file's spaces also cut up the last column, of amounts.
	cut bool

	columns [fieldCount]int // -1 for none
	labels  []int           // for each of Options.Labels
	ignored map[int]bool
	// numeric lists the columns of numbers, and needed is the cells that a row must have.
	numeric []int
	needed  int

	notation
	log tabular.Log
}

func (l *layout) has(f Field) bool { return l.columns[f] >= 0 }

// heading returns the header of a field's column, with any unit below it.
func (l *layout) heading(f Field) string {
	return tabular.Heading(l.header.Cell(l.columns[f]), l.units.Cell(l.columns[f]))
}

// stated reports whether the options give a field's column, or say that it has none.
func (l *layout) stated(f Field) bool {
	_, given := l.opts.Columns[f]
	return given
}

// reads reports whether a column is read.
func (l *layout) reads(column int) bool {
	f := slices.Index(l.columns[:], column)
	return f >= 0 && l.purpose.reads(Field(f)) || slices.Contains(l.labels, column)
}

// unread returns the columns that are neither read nor ignored.
func (l *layout) unread() (columns []int) {
	for column := range l.header.Cells {
		if !l.reads(column) && !l.ignored[column] {
			columns = append(columns, column)
		}
	}
	return columns
}

// samples returns the first rows below the header.
func (l *layout) samples() []tabular.Row {
	first := slices.IndexFunc(l.sheet.Rows, func(row tabular.Row) bool { return row.Line > l.lastHeaderLine() })
	if first < 0 {
		return nil
	}
	return l.sheet.Rows[first:]
}

func (l *layout) lastHeaderLine() int { return max(l.header.Line, l.units.Line) }

// findLayout returns the layout of a sheet, or nil if it has no header.
func findLayout(sheet *tabular.Sheet, opts *Options, p *purpose) (*layout, error) {
	l := &layout{opts: opts, purpose: p, sheet: sheet}
	at := l.findHeader()
	switch {
	case at >= 0:
		l.header = sheet.Rows[at]
		if at+1 < len(sheet.Rows) && sheet.Rows[at+1].IsUnits() {
			l.units = sheet.Rows[at+1]
		}
	case l.isBareList():
		l.header = tabular.Row{Cells: []string{Amount.String()}}
		l.log.Decided("bare list")
	default:
		return nil, nil
	}
	if err := check.First(l.joinCutHeader(), l.assignColumns()); err != nil {
		return nil, err
	}
	return l, nil
}

// findHeader returns the position of the first row that names the anchor's column, or -1.
func (l *layout) findHeader() int {
	rows := l.sheet.Rows
	if line := l.opts.HeaderLine; line > 0 {
		return slices.IndexFunc(rows, func(row tabular.Row) bool { return row.Line == line })
	}
	for i, row := range l.sheet.Top() {
		if l.anchorIn(row) < 0 {
			continue
		}
		// A title may name it too, and so may a first policy that is an annuity.
		if i+1 == len(rows) || l.anchorIn(rows[i+1]) < 0 || recognised(rows[i+1]) < recognised(row) {
			return i
		}
		if _, byPosition := position(l.opts.Columns[l.purpose.anchor]); byPosition && recognised(rows[i+1]) == 0 {
			return i
		}
	}
	return -1
}

func (l *layout) anchorIn(row tabular.Row) int {
	if name, given := l.opts.Columns[l.purpose.anchor]; given {
		return find(row, name)
	}
	return slices.IndexFunc(row.Cells, func(cell string) bool { return names(cell, l.purpose.anchor) })
}

// find returns the column of a header that an option names, or -1.
func find(header tabular.Row, name string) int {
	if column, ok := position(name); ok && column < len(header.Cells) {
		return column
	}
	if column := slices.Index(header.Cells, name); column >= 0 && name != "" {
		return column
	}
	return slices.IndexFunc(header.Cells, func(cell string) bool { return isNamed(cell, name) })
}

func isNamed(header, name string) bool {
	key := tabular.Key(name)
	return name != "" && header == name || key != "" && tabular.Key(header) == key
}

// position returns the column, from 0, of a name such as "#3".
func position(name string) (column int, ok bool) {
	digits, marked := strings.CutPrefix(name, "#")
	n, err := strconv.Atoi(digits)
	return n - 1, marked && err == nil && n > 0
}

func recognised(row tabular.Row) (fields int) {
	for _, cell := range row.Cells {
		if _, known := meaningOf(cell); known {
			fields++
		}
	}
	return fields
}

// isBareList reports whether the sheet is a column of sums without a header.
func (l *layout) isBareList() bool {
	rows := l.sheet.Rows
	stated := len(l.opts.Columns) > 0 || l.opts.HeaderLine > 0
	return l.purpose.anchor == Amount && !stated && len(rows) > 0 && rows[0].Width() == 1 && tabular.LooksNumeric(rows[0].Cells[0])
}

// joinCutHeader joins a header such as "Sum insured" that was cut at its spaces, as its
// amounts then are: "100 000".
func (l *layout) joinCutHeader() error {
	cells, at := l.header.Cells, l.anchorIn(l.header)
	joined := func(end int) bool { return names(strings.Join(cells[at:end], " "), Amount) }
	switch {
	case !l.sheet.Aligned() || at < 0 || at+1 == len(cells):
	case joined(len(cells)):
		l.cut, l.header.Cells = true, slices.Concat(cells[:at], []string{strings.Join(cells[at:], " ")})
	case joined(at + 2):
		const problem = "has spaces both between and within its columns; separate them with commas or tabs"
		return tabular.Ambiguous(l.sheet.Where(l.header, -1), problem)
	}
	return nil
}

// rejoined returns a row with its amount in one cell.
func (l *layout) rejoined(row tabular.Row) tabular.Row {
	if at := l.columns[Amount]; l.cut && len(row.Cells) > at+1 {
		row.Cells = append(row.Cells[:at:at], strings.Join(row.Cells[at:], " "))
	}
	return row
}

// assignColumns takes the columns that the options name, and then those with usual headers.
func (l *layout) assignColumns() error {
	copy(l.columns[:], slices.Repeat([]int{-1}, int(fieldCount)))
	if err := check.First(l.assignStated(), l.assignUsual(false), l.assignUsual(true)); err != nil {
		return err
	}
	if anchor := l.purpose.anchor; !l.has(anchor) {
		return tabular.Bad(l.sheet.Where(l.header, -1), "has no column for the %v; set Options.Columns", anchor)
	}
	for field, column := range l.columns {
		if column >= 0 && Field(field).isNumber() {
			l.numeric = append(l.numeric, column)
		}
		l.needed = max(l.needed, column+1)
	}
	for _, column := range l.labels {
		l.needed = max(l.needed, column+1)
	}
	l.sheet.Numeric = l.numeric
	return nil
}

func (l *layout) assignStated() error {
	where := l.sheet.Where(l.header, -1)
	for _, field := range slices.Sorted(maps.Keys(l.opts.Columns)) {
		name := l.opts.Columns[field]
		if l.columns[field] = find(l.header, name); name != "" && !l.has(field) {
			return tabular.Bad(where, "has no column %q, which Options.Columns gives for the %v", name, field)
		}
		if l.has(field) && field.isDate() && !l.readsDates() {
			return check.Invalid("Options.ValuationDate", "is not set, and the %v needs it", field)
		}
	}
	for _, name := range l.opts.Labels {
		if l.labels = append(l.labels, find(l.header, name)); slices.Contains(l.labels, -1) {
			return tabular.Bad(where, "has no column %q, which Options.Labels names", name)
		}
	}
	l.ignored = map[int]bool{}
	for column, cell := range l.header.Cells {
		m, known := meaningOf(cell)
		if m.field == PremiumPerYear && !l.stated(m.field) { // it is also a PerYear
			m.field = PerYear
		}
		leftUnread := known && l.stated(m.field) && l.opts.Columns[m.field] == ""
		named := slices.ContainsFunc(l.opts.Ignore, func(name string) bool { return isNamed(cell, name) })
		l.ignored[column] = leftUnread || named || l.ignoresPosition(column)
	}
	return nil
}

func (l *layout) ignoresPosition(column int) bool {
	return slices.Contains(l.opts.Ignore, "#"+strconv.Itoa(column+1))
}

func (l *layout) readsDates() bool { return l.purpose == forCensus || !l.opts.ValuationDate.IsZero() }

// assignUsual takes the columns with usual headers of the first rank, or of the second.
func (l *layout) assignUsual(secondary bool) error {
	before := l.columns
	for column, cell := range l.header.Cells {
		m, known := meaningOf(cell)
		taken := l.ignored[column] || slices.Contains(l.columns[:], column)
		if !known || m.secondary != secondary || taken || l.stated(m.field) || before[m.field] >= 0 {
			continue
		}
		if m.field.isDate() && !l.readsDates() || !l.confirms(m, column) {
			continue
		}
		if other := l.columns[m.field]; other >= 0 && m.field != ID {
			if m.field > Count && !l.purpose.reads(m.field) {
				continue
			}
			const problem = "%q and %q could both be the %v; set Options.Columns"
			return tabular.Ambiguous(l.sheet.Where(l.header, column), problem, l.header.Cells[other], cell, m.field)
		}
		l.columns[m.field] = column
	}
	return nil
}

// confirms reports whether a column holds what its header names, for the headers that are
// also used for other things, such as "mode" for the way that a policy was sold.
func (l *layout) confirms(m meaning, column int) bool {
	first := ""
	for _, row := range l.samples() {
		if first = row.Cell(column); first != "" {
			break
		}
	}
	switch {
	case m.field == PerYear && m.secondary:
		_, known := frequencyWords[tabular.Key(first)]
		return known || tabular.LooksNumeric(first)
	case m.field == PremiumType:
		_, known := singleWords[tabular.Key(first)]
		return known
	case m.field == Kind && m.secondary:
		return l.opts.Product == 0 || l.opts.Products != nil
	case m.field == FirstPaymentDate:
		return first == "" || !tabular.LooksNumeric(first) || l.sheet.Dates(first, 0) != tabular.DateReadings{}
	}
	return true
}

// asWritten reports whether a field has the header that [Write] gives it.
func (l *layout) asWritten(f Field) bool { return l.header.Cell(l.columns[f]) == f.String() }
