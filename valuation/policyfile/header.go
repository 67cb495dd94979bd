package policyfile

import (
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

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
	if err := check.First(l.joinSplitHeader(), l.assignColumns()); err != nil {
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
	_, byPosition := parsePosition(l.opts.Columns[l.purpose.anchor])
	for i, row := range l.sheet.TopRows() {
		if l.anchorColumn(row) < 0 {
			continue
		}
		if i+1 == len(rows) || l.anchorColumn(rows[i+1]) < 0 {
			return i
		}
		// Both rows name the anchor. Either this one is a title, or the next is a policy with a cell
		// such as "annuity". The header has more of the usual names.
		namesInNext := countKnownHeaders(rows[i+1])
		if namesInNext < countKnownHeaders(row) || byPosition && namesInNext == 0 {
			return i
		}
	}
	return -1
}

// anchorColumn returns the column in which a row names the anchor, or -1.
func (l *layout) anchorColumn(row tabular.Row) int {
	if name, given := l.opts.Columns[l.purpose.anchor]; given {
		return findColumn(row, name)
	}
	return slices.IndexFunc(row.Cells, func(cell string) bool { return namesField(cell, l.purpose.anchor) })
}

// countKnownHeaders returns how many cells of a row name a field.
func countKnownHeaders(row tabular.Row) (fields int) {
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
	if stated || l.purpose.anchor != Amount || len(rows) == 0 {
		return false
	}
	return rows[0].Width() == 1 && tabular.LooksNumeric(rows[0].Cells[0])
}

// joinSplitHeader joins a last header such as "Sum insured" in a file whose cells are separated by spaces.
// Its amounts may be split too, as "100 000" is.
func (l *layout) joinSplitHeader() error {
	cells := l.header.Cells
	at := l.anchorColumn(l.header)
	if !l.sheet.SpaceSeparated() || at < 0 || at+1 == len(cells) {
		return nil
	}
	if rest := strings.Join(cells[at:], " "); namesField(rest, Amount) {
		l.amountIsSplit = true
		l.header.Cells = slices.Concat(cells[:at], []string{rest})
		return nil
	}
	if namesField(cells[at]+" "+cells[at+1], Amount) {
		const problem = "has spaces both between and within its columns; separate them with commas or tabs"
		return tabular.Ambiguous(l.sheet.Where(l.header, -1), problem)
	}
	return nil
}

// joinSplitAmount returns a row with its amount in one cell.
func (l *layout) joinSplitAmount(row tabular.Row) tabular.Row {
	if at := l.columns[Amount]; l.amountIsSplit && len(row.Cells) > at+1 {
		row.Cells = append(row.Cells[:at:at], strings.Join(row.Cells[at:], " "))
	}
	return row
}
