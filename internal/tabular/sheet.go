package tabular

import (
	"fmt"
	"time"

	"github.com/halley/halley"
)

// Sheet is one sheet of a workbook, or a text file.
type Sheet struct {
	Name string
	// Rows holds all rows after Load, and the first ones for Stream.
	Rows []Row
	// Numeric, if set, lists the only columns that show the decimal mark.
	Numeric []int

	worksheet *worksheet // nil for text
	separator byte
	decimal   halley.Decimal  // from the options
	shownMark *halley.Decimal // what the numbers show, once that has been worked out
}

// IsWorkbook reports whether the sheet is from a workbook.
func (s *Sheet) IsWorkbook() bool { return s.worksheet != nil }

// Date returns the day that a workbook stores as a number.
func (s *Sheet) Date(serial int) time.Time {
	if s.IsWorkbook() && s.worksheet.book.from1904 {
		return time.Date(1904, 1, 1+serial, 0, 0, 0, 0, time.UTC)
	}
	return time.Date(1899, 12, 30+serial, 0, 0, 0, 0, time.UTC)
}

// SpaceSeparated reports whether cells are told apart by spaces, so that none can be empty.
func (s *Sheet) SpaceSeparated() bool { return s.separator == spaces || s.separator == wideSpaces }

// Where names a cell for an error, or the row if column is negative.
func (s *Sheet) Where(row Row, column int) string {
	switch {
	case s.IsWorkbook() && column >= 0:
		return fmt.Sprintf("sheet %q, cell %s", s.Name, cellName(column, row.Line))
	case s.IsWorkbook():
		return fmt.Sprintf("sheet %q, row %d", s.Name, row.Line)
	case column >= 0:
		return fmt.Sprintf("line %d, column %d", row.Line, column+1)
	}
	return fmt.Sprintf("line %d", row.Line)
}
