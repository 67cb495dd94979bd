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
	// rows has all that follows the header's main row, and firstValues is the first of them with values.
	rows        []tabular.Row
	firstValues tabular.Row

	ages       ageColumns
	keyColumns []int // columns that tell tables apart, such as the year
	columns    []valueColumn
	// selectRuns has the columns of each select table, if the block holds those.
	selectRuns [][]valueColumn
	isScale    bool
	hasQAndM   bool   // if so, a unit in the title may be that of either
	rules      []rule // those that decided the columns

	leftOut   tableLog // the rows that no table takes
	rowsTaken int      // the number of rows that some table takes
	// columnNames and unreadColumns are worked out only for a report.
	columnNames   func() []string
	unreadColumns func() tableLog
}

// headerReach is how many rows before its first values a header's main row may be.
const headerReach = 5

// blockFinder walks down a sheet, and starts a block wherever values follow a header.
type blockFinder struct {
	sheet  *tabular.Sheet
	opts   Options
	blocks []*block
	// blockStart is the index of the last block's first row.
	blockStart int
	// notesStart is the index of the first row after the last values.
	notesStart int
	// candidates are the rows since then, within headerReach, that may be a header's main row.
	candidates []int
}

// findBlocks returns a sheet's blocks, and the notes below the last.
func findBlocks(sheet *tabular.Sheet, opts Options) (blocks []*block, footnotes []tabular.Row, err error) {
	f := &blockFinder{sheet: sheet, opts: opts}
	if opts.statesHeader() {
		f.findStated()
	}
	for i := f.notesStart; i < len(sheet.Rows); i++ {
		if !opts.statesHeader() {
			f.tryHeaderBefore(i)
		}
		if len(f.blocks) > maxTables {
			return nil, nil, tooManyTables()
		}
		f.advance(i)
	}
	return f.blocks, sheet.Rows[f.notesStart:], nil
}

// advance moves over a row, as values or as a note.
func (f *blockFinder) advance(i int) {
	row := f.sheet.Rows[i]
	if n := len(f.blocks); n > 0 && f.blocks[n-1].hasValues(row) {
		f.notesStart = i + 1
		f.candidates = nil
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
			if f.tryBlock(f.headerAt(main, i), main+1, i, unnamedAges) {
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
			f.tryBlock(f.headerAt(i-1, i), i, i, true)
		}
		return
	}
	blank := tabular.Row{Line: row.Line, Cells: make([]string, row.Width())}
	title := f.sheet.Rows[max(i-maxTitleLines, 0):i]
	f.tryBlock(header{above: title, main: blank, spaceSeparated: f.sheet.SpaceSeparated()}, i, i, true)
}

// findStated starts the one block under the lines that the options give.
func (f *blockFinder) findStated() {
	first, end := statedHeader(f.sheet, f.opts)
	var candidates []int
	for i := first; i < end; i++ {
		candidates = append(candidates, i)
	}
	for _, main := range f.likeliestFirst(candidates) {
		for values := end; values < min(end+headerReach, len(f.sheet.Rows)); values++ {
			if f.tryBlock(f.headerAt(main, end), main+1, values, true) {
				f.notesStart = end
				return
			}
		}
	}
	f.notesStart = len(f.sheet.Rows)
}

// headerAt returns the header with its main row at one index, and its last row before another.
func (f *blockFinder) headerAt(main, end int) header {
	return newHeader(f.sheet, f.sheet.Rows[f.notesStart:end], main-f.notesStart, f.opts)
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

// tryBlock starts a block under a header, and reports whether that fits. start is the index of the row
// after the header's main one, and values that of the first row of values. unnamedAges lets the first column
// hold the ages though no header says so.
func (f *blockFinder) tryBlock(h header, start, values int, unnamedAges bool) bool {
	rows := f.sheet.Rows
	if !mayHaveValues(rows[values]) {
		return false
	}
	b := &block{header: h, sheet: f.sheet, opts: f.opts, rows: rows[start:], firstValues: rows[values]}
	b.ages = findAges(f.sheet, h, rows[values:], f.opts)
	mayTakeFirst := unnamedAges && f.opts.AgeColumn == ""
	if b.ages.columns == nil && mayTakeFirst && isAgeRow(b.firstValues, 0) {
		b.ages = agesInFirstColumn(f.sheet, h, rows[values:])
	}
	if b.ages.columns == nil {
		return false
	}
	found := b.findColumns(sampleOf(rows[values:]))
	if !found || !b.hasValues(b.firstValues) {
		return false
	}
	if n := len(f.blocks); n > 0 {
		last := f.blocks[n-1]
		if len(h.above) == 0 && last.matchesRow(h.main) { // a page break
			return true
		}
		last.rows = rows[f.blockStart : start-1]
	}
	b.columnNames = sync.OnceValue(func() []string { return b.names(b.firstValues) })
	b.unreadColumns = sync.OnceValue(b.findUnread)
	f.blocks = append(f.blocks, b)
	f.blockStart = start
	return true
}

// hasValues reports whether a row has an age for any of the block's tables.
func (b *block) hasValues(row tabular.Row) bool {
	return slices.ContainsFunc(b.ages.columns, func(column int) bool { return isAgeRow(row, column) })
}
