package tabular

import "slices"

// Heading returns a header with the text below it, which may be its unit.
func Heading(header, below string) string { return header + " (" + below + ")" }

// TopRows returns the rows among which to look for a header.
func (s *Sheet) TopRows() []Row { return s.Rows[:min(len(s.Rows), 50)] }

// RowsAbove returns the rows before a header, as far as they are among those of [Sheet.TopRows].
func (s *Sheet) RowsAbove(header Row) []Row {
	rows := s.TopRows()
	if i := slices.IndexFunc(rows, func(row Row) bool { return row.Line >= header.Line }); i >= 0 {
		return rows[:i]
	}
	return rows
}
