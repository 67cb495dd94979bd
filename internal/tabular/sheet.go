package tabular

import (
	"fmt"
	"time"

	"github.com/halley/halley"
)

// Row is a row that is not blank. Its cells are trimmed.
type Row struct {
	// Line counts from 1.
	Line  int
	Cells []string
}

// Cell returns a cell, which is empty past the end of the row.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Width returns the number of cells up to the last that is not empty.
func (r Row) Width() int {
	n := len(r.Cells)
	for n > 0 && r.Cells[n-1] == "" {
		n--
	}
	return n
}

// size returns the bytes of text in the row.
func (r Row) size() (n int) {
	for _, cell := range r.Cells {
		n += len(cell)
	}
	return n
}

// Sheet is one sheet of a workbook, or a text file.
type Sheet struct {
	Name string
	// Rows holds all rows after Load, and the first ones for Stream.
	Rows []Row
	// Numeric, if set, lists the only columns that show the decimal mark.
	Numeric []int

	stored    *worksheet // nil for text
	separator byte
	decimal   halley.Decimal
	evidence  *halley.Decimal
}

// Workbook reports whether the sheet is from a workbook.
func (s *Sheet) Workbook() bool { return s.stored != nil }

// Date returns the day that a workbook stores as a number.
func (s *Sheet) Date(serial int) time.Time {
	if s.Workbook() && s.stored.book.from1904 {
		return time.Date(1904, 1, 1+serial, 0, 0, 0, 0, time.UTC)
	}
	return time.Date(1899, 12, 30+serial, 0, 0, 0, 0, time.UTC)
}

// Aligned reports whether cells are told apart by spaces, so that none can be empty.
func (s *Sheet) Aligned() bool { return s.separator == spaces || s.separator == wideSpaces }

// Where names a cell for an error, or the row if column is negative.
func (s *Sheet) Where(row Row, column int) string {
	switch {
	case s.Workbook() && column >= 0:
		return fmt.Sprintf("sheet %q, cell %s", s.Name, cellName(column, row.Line))
	case s.Workbook():
		return fmt.Sprintf("sheet %q, row %d", s.Name, row.Line)
	case column >= 0:
		return fmt.Sprintf("line %d, column %d", row.Line, column+1)
	}
	return fmt.Sprintf("line %d", row.Line)
}
