package mortfile

import (
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// header is the rows that name a sheet's columns, with the title above them.
type header struct {
	// above ends with any rows of labels, and starts with the title.
	above []tabular.Row
	// main says what the columns hold, and lower has any units or labels below it.
	main  tabular.Row
	lower []tabular.Row
	// stated is the first line of the header, if an option gives it.
	stated int
	// aligned says that spaces separate the cells, so that a title has one for each word.
	aligned bool
}

// mostTitleLines is how far above a header its title is looked for.
const mostTitleLines = 12

// newHeader returns the header whose main row is one of the rows before some values.
func newHeader(sheet *tabular.Sheet, rows []tabular.Row, main int, opts Options) header {
	h := header{above: rows[max(main-mostTitleLines, 0):main], main: rows[main]}
	h.stated, h.aligned = opts.HeaderLines.First, sheet.Aligned()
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

// own returns the main row and those below it.
func (h header) own() []tabular.Row { return append([]tabular.Row{h.main}, h.lower...) }

// upper returns the rows of labels above the main row, from the nearest.
func (h header) upper() (rows []tabular.Row) {
	for _, row := range slices.Backward(h.above) {
		if h.stated != 0 && row.Line < h.stated || h.stated == 0 && !h.isUpper(row) {
			break
		}
		rows = append(rows, row)
	}
	return rows
}

// isUpper tells a row of labels from a title, which starts in the first column and is short.
func (h header) isUpper(row tabular.Row) bool {
	if row.Width() < 2 {
		return false
	}
	namesAges, asWide := slices.ContainsFunc(row.Cells, isAgeHeader), row.Width() == h.main.Width()
	if h.aligned {
		return namesAges && asWide
	}
	fits := len(row.Cells) <= len(h.main.Cells) || row.Width() <= h.main.Width()+1
	return row.Cells[0] == "" || namesAges && fits || asWide && row.Width() > 2
}

// rows returns all the rows of the header, from the top.
func (h header) rows() []tabular.Row {
	rows := h.upper()
	slices.Reverse(rows)
	return append(rows, h.own()...)
}

// holds reports whether a row is part of the header, or repeats it at a page break.
func (h header) holds(row tabular.Row) bool {
	same := func(own tabular.Row) bool { return slices.Equal(row.Cells[:row.Width()], own.Cells[:own.Width()]) }
	return same(h.main) || slices.ContainsFunc(h.lower, same)
}

// cells returns what the main row and those below it have in a column.
func (h header) cells(column int) (cells []string) {
	for _, row := range h.own() {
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

// mergedName is name with the cells that are merged over a column from its left, back to the ages.
// A cell can be merged only over a column that has a label lower down.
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

// widest returns the row with the most cells, which no row of values may exceed.
func (h header) widest() tabular.Row {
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
func (h header) text() string { return h.title() + " " + strings.Join(tabular.Lines(h.own()), " ") }

// lines returns the header's line numbers. A table without a header has a blank main row.
func (h header) lines() (lines []int) {
	for _, row := range h.rows() {
		if row.Width() > 0 {
			lines = append(lines, row.Line)
		}
	}
	return lines
}

// names returns the name of each column, for a table that starts with a row.
func (h header) names(first tabular.Row) []string {
	rows := h.rows()
	flat := header{main: rows[0], lower: rows[1:]}
	names := make([]string, max(h.width(), first.Width()))
	for j := range names {
		names[j] = flat.name(j)
	}
	return names
}
