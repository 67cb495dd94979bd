package mortfile

import (
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// header is the rows that name a sheet's columns, with the title above them.
type header struct {
	// above holds the rows before the main one: the title, and then any rows of labels.
	above []tabular.Row
	// main says what the columns hold, and lower has any units or labels below it.
	main  tabular.Row
	lower []tabular.Row
	// statedLine is the first line of the header, if an option gives it.
	statedLine int
	// spaceSeparated says that spaces separate the cells, so that a title has one for each word.
	spaceSeparated bool
}

// maxTitleLines is how far above a header its title is looked for.
const maxTitleLines = 12

// newHeader returns the header whose main row is one of the rows before some values.
func newHeader(sheet *tabular.Sheet, rows []tabular.Row, main int, opts Options) header {
	h := header{
		above:          rows[max(main-maxTitleLines, 0):main],
		main:           rows[main],
		statedLine:     opts.HeaderLines.First,
		spaceSeparated: sheet.SpaceSeparated(),
	}
	for _, row := range rows[main+1:] {
		if opts.statesHeader() || isLabelRow(row) || row.IsUnits() {
			h.lower = append(h.lower, row)
		}
	}
	return h
}

// statedHeader returns the bounds of the rows that Options.HeaderLines gives.
func statedHeader(sheet *tabular.Sheet, opts Options) (first, end int) {
	for end < len(sheet.Rows) && sheet.Rows[end].Line <= opts.HeaderLines.Last {
		if sheet.Rows[end].Line < opts.HeaderLines.First {
			first++
		}
		end++
	}
	return first, end
}

// isLabelRow reports whether a row has labels, which may be years or durations, in place of values.
func isLabelRow(row tabular.Row) bool {
	if row.Width() < 2 {
		return false
	}
	if !slices.ContainsFunc(row.Cells, tabular.LooksNumeric) {
		return true
	}
	belowAges := row.Cells[0] == "" || mentionsAge(row.Cells[0])
	return hasYearsAcross(row) || belowAges && hasDurationsAcross(row)
}

// hasYearsAcross reports whether a row has several years, and no other number.
func hasYearsAcross(row tabular.Row) bool {
	years := 0
	for _, cell := range row.Cells {
		if isYearCell(cell) {
			years++
		} else if tabular.LooksNumeric(cell) || isAge(cell) {
			return false
		}
	}
	return years > 1
}

// mainAndLower returns the main row and those below it.
func (h header) mainAndLower() []tabular.Row { return append([]tabular.Row{h.main}, h.lower...) }

// upperRows returns the rows of labels above the main row, from the nearest.
func (h header) upperRows() (rows []tabular.Row) {
	for _, row := range slices.Backward(h.above) {
		if !h.isUpperRow(row) {
			break
		}
		rows = append(rows, row)
	}
	return rows
}

// isUpperRow reports whether a row above the main one has labels. A title starts in the first column and
// is short.
func (h header) isUpperRow(row tabular.Row) bool {
	if h.statedLine != 0 {
		return row.Line >= h.statedLine
	}
	if row.Width() < 2 {
		return false
	}
	namesAges := slices.ContainsFunc(row.Cells, isAgeHeader)
	asWide := row.Width() == h.main.Width()
	if h.spaceSeparated {
		return namesAges && asWide
	}
	if row.Cells[0] == "" || asWide && row.Width() > 2 {
		return true
	}
	fits := len(row.Cells) <= len(h.main.Cells) || row.Width() <= h.main.Width()+1
	return namesAges && fits
}

// rows returns all the rows of the header, from the top.
func (h header) rows() []tabular.Row {
	rows := h.upperRows()
	slices.Reverse(rows)
	return append(rows, h.mainAndLower()...)
}

// matchesRow reports whether a row is part of the header, or repeats it at a page break.
func (h header) matchesRow(row tabular.Row) bool {
	same := func(own tabular.Row) bool { return slices.Equal(row.Cells[:row.Width()], own.Cells[:own.Width()]) }
	return same(h.main) || slices.ContainsFunc(h.lower, same)
}

// cellsIn returns what the main row and those below it have in a column.
func (h header) cellsIn(column int) (cells []string) {
	for _, row := range h.mainAndLower() {
		if cell := row.Cell(column); cell != "" {
			cells = append(cells, cell)
		}
	}
	return cells
}

// name returns a column's header as the file writes it, with its lines together.
func (h header) name(column int) string {
	var cells []string
	for _, row := range h.rows() {
		if cell := row.Cell(column); cell != "" {
			cells = append(cells, clip(cell))
		}
	}
	return strings.Join(slices.Compact(cells), " ")
}

// mergedName is like name, but adds cells that are merged over the column from its left, back to the column
// of ages. A cell counts as merged only over a column that has a label lower down.
func (h header) mergedName(column, age int) string {
	var cells []string
	for _, row := range slices.Backward(h.rows()) {
		j := column
		for len(cells) > 0 && j > age+1 && row.Cell(j) == "" {
			j--
		}
		if cell := row.Cell(j); cell != "" {
			cells = append(cells, clip(cell))
		}
	}
	slices.Reverse(cells)
	return strings.Join(cells, " ")
}

// widestRow returns the row with the most cells, which no row of values may exceed.
func (h header) widestRow() tabular.Row {
	return slices.MaxFunc(h.rows(), func(a, b tabular.Row) int { return len(a.Cells) - len(b.Cells) })
}

// width returns the number of columns up to the last with a name.
func (h header) width() (width int) {
	for _, row := range h.rows() {
		width = max(width, row.Width())
	}
	return width
}

func (h header) title() string { return strings.Join(tabular.Lines(h.above), " ") }

// text returns the title and the header together.
func (h header) text() string {
	return h.title() + " " + strings.Join(tabular.Lines(h.mainAndLower()), " ")
}

// lines returns the header's line numbers. A table without a header has a blank main row.
func (h header) lines() (lines []int) {
	for _, row := range h.rows() {
		if row.Width() > 0 {
			lines = append(lines, row.Line)
		}
	}
	return lines
}

// names returns the name of each column that the header or the first row of values has.
func (h header) names(first tabular.Row) []string {
	rows := h.rows()
	flat := header{main: rows[0], lower: rows[1:]}
	names := make([]string, max(h.width(), first.Width()))
	for j := range names {
		names[j] = flat.name(j)
	}
	return names
}
