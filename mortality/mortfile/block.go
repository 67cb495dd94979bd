package mortfile

import (
	"slices"
	"sync"

	"github.com/halley/halley/internal/tabular"
)

// block is a header with the rows below it, up to the next. It holds life tables with
// ages down their rows.
type block struct {
	header
	sheet *tabular.Sheet
	opts  Options
	// rows has all that follows the main row, and first is the first with values.
	rows  []tabular.Row
	first tabular.Row

	ages    ageColumns
	keys    []int // columns that tell tables apart, such as the year
	columns []valueColumn
	// selects has the columns of each select table, if the block holds those.
	selects [][]valueColumn
	isScale bool
	mixed   bool // it has both q and m, so that a title may mean either
	rules   []rule

	leftOut reading // the rows that no table takes
	taken   int     // the number of the others
	// columnNames and unread are worked out only for a report.
	columnNames func() []string
	unread      func() reading
}

// headerReach is how many rows before its first values a header's main row may be.
const headerReach = 5

// blockFinder walks down a sheet.
type blockFinder struct {
	sheet  *tabular.Sheet
	opts   Options
	blocks []*block
	// start is the first row of the last block, and notes the first row after its values.
	start, notes int
	// candidates are the notes within reach that may be a header's main row.
	candidates []int
}

// findBlocks returns a sheet's blocks, and the notes below the last.
func findBlocks(sheet *tabular.Sheet, opts Options) (blocks []*block, footnotes []tabular.Row, err error) {
	f := &blockFinder{sheet: sheet, opts: opts}
	if opts.statesHeader() {
		f.findStated()
	}
	for i := f.notes; i < len(sheet.Rows); i++ {
		if !opts.statesHeader() {
			f.tryHeaderBefore(i)
		}
		if len(f.blocks) > mostTables {
			return nil, nil, tooManyTables()
		}
		f.pass(i)
	}
	return f.blocks, sheet.Rows[f.notes:], nil
}

// pass moves over a row, as values or as a note.
func (f *blockFinder) pass(i int) {
	row := f.sheet.Rows[i]
	if n := len(f.blocks); n > 0 && f.blocks[n-1].hasValues(row) {
		f.notes, f.candidates = i+1, nil
		return
	}
	f.candidates = slices.DeleteFunc(f.candidates, func(at int) bool { return at <= i-headerReach })
	if f.mayBeMain(row) {
		f.candidates = append(f.candidates, i)
	}
}

func (f *blockFinder) mayBeMain(row tabular.Row) bool {
	if row.Width() < 2 || isAgeRow(row, 0) || tabular.LooksNumeric(row.Cells[0]) {
		return false
	}
	return row.Cells[0] == "" || slices.ContainsFunc(row.Cells, f.opts.mayHeadAges)
}

// tryHeaderBefore starts a block if a row has the first values under a header.
func (f *blockFinder) tryHeaderBefore(i int) {
	if len(f.candidates) > 0 && mayHaveValues(f.sheet.Rows[i]) {
		for _, main := range f.likeliestFirst(f.candidates) {
			unnamedAges := f.sheet.Rows[main].Cells[0] == "" && f.namesValues(main)
			if f.try(f.headerAt(main, i), main+1, i, unnamedAges) {
				return
			}
		}
	}
	stated := f.opts.Measure != 0 || f.opts.AgeColumn != ""
	if len(f.blocks) == 0 && stated && startsValues(f.sheet.Rows[i], f.opts) {
		f.tryUnknownHeader(i)
	}
}

func mayHaveValues(row tabular.Row) bool { return hasAge(row) || isAgeRow(row, 0) }

// tryUnknownHeader starts a block that only the options explain. The row before its values
// is its header if it is as wide.
func (f *blockFinder) tryUnknownHeader(i int) {
	row := f.sheet.Rows[i]
	if i > 0 && f.sheet.Rows[i-1].Width() == row.Width() {
		if !startsValues(f.sheet.Rows[i-1], f.opts) {
			f.try(f.headerAt(i-1, i), i, i, true)
		}
		return
	}
	blank := tabular.Row{Line: row.Line, Cells: make([]string, row.Width())}
	title := f.sheet.Rows[max(i-mostTitleLines, 0):i]
	f.try(header{above: title, main: blank, aligned: f.sheet.Aligned()}, i, i, true)
}

// findStated starts the one block under the lines that the options give.
func (f *blockFinder) findStated() {
	first, end := statedHeader(f.sheet, f.opts)
	var candidates []int
	for i := first; i < end && end < len(f.sheet.Rows); i++ {
		candidates = append(candidates, i)
	}
	for _, main := range f.likeliestFirst(candidates) {
		for values := end; values < min(end+headerReach, len(f.sheet.Rows)); values++ {
			if f.try(f.headerAt(main, end), main+1, values, true) {
				f.notes = end
				return
			}
		}
	}
	f.notes = len(f.sheet.Rows)
}

func (f *blockFinder) headerAt(main, end int) header {
	return newHeader(f.sheet, f.sheet.Rows[f.notes:end], main-f.notes, f.opts)
}

// likeliestFirst orders candidates for the main row: those that name a measure, those that
// name the ages, and the rest, each from the lowest up.
func (f *blockFinder) likeliestFirst(candidates []int) []int {
	var measures, ages, rest []int
	for _, i := range slices.Backward(candidates) {
		switch row := f.sheet.Rows[i]; {
		case namesMeasure(row):
			measures = append(measures, i)
		case slices.ContainsFunc(row.Cells, f.opts.mayHeadAges):
			ages = append(ages, i)
		default:
			rest = append(rest, i)
		}
	}
	return slices.Concat(measures, ages, rest)
}

// namesValues reports whether a row is surely a header, even with no name for the ages.
func (f *blockFinder) namesValues(i int) bool {
	row := f.sheet.Rows[i]
	return namesMeasure(row) || hasYearsAcross(row) || hasDurationsAcross(row)
}

// startsValues reports whether a row has an age and a number, where those lie without a header.
func startsValues(row tabular.Row, opts Options) bool {
	column, given := opts.agePosition()
	if !isAgeRow(row, column) {
		return false
	}
	return tabular.LooksNumeric(row.Cell(column+1)) || given && tabular.LooksNumeric(row.Cell(column-1))
}

// try starts a block at one row if its first values are in another. unnamedAges lets the
// first column hold the ages.
func (f *blockFinder) try(h header, start, values int, unnamedAges bool) bool {
	rows := f.sheet.Rows
	if !mayHaveValues(rows[values]) {
		return false
	}
	b := &block{header: h, sheet: f.sheet, opts: f.opts, rows: rows[start:], first: rows[values]}
	b.ages = findAges(f.sheet, h, rows[values:], f.opts)
	if b.ages.columns == nil && unnamedAges && f.opts.AgeColumn == "" && isAgeRow(b.first, 0) {
		b.ages = agesInFirstColumn(f.sheet, h, rows[values:])
	}
	if b.ages.columns == nil || !b.findColumns(sampleOf(rows[values:])) || !b.hasValues(b.first) {
		return false
	}
	if n := len(f.blocks); n > 0 {
		last := f.blocks[n-1]
		if len(h.above) == 0 && last.holds(h.main) { // a page break
			return true
		}
		last.rows = rows[f.start : start-1]
	}
	b.columnNames = sync.OnceValue(func() []string { return b.names(b.first) })
	b.unread = sync.OnceValue(b.findUnread)
	f.blocks, f.start = append(f.blocks, b), start
	return true
}

// hasValues reports whether a row has an age for any of the block's tables.
func (b *block) hasValues(row tabular.Row) bool {
	return slices.ContainsFunc(b.ages.columns, func(column int) bool { return isAgeRow(row, column) })
}
