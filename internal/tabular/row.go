package tabular

import (
	"regexp"
	"slices"
	"strings"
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

// Text returns a row's cells as one line.
func (r Row) Text() string { return strings.Join(strings.Fields(strings.Join(r.Cells, " ")), " ") }

// Lines returns each row's Text.
func Lines(rows []Row) (lines []string) {
	for _, row := range rows {
		lines = append(lines, row.Text())
	}
	return lines
}

// Filled returns the cells that are not empty.
func (r Row) Filled() []string {
	return slices.DeleteFunc(slices.Clone(r.Cells), func(cell string) bool { return cell == "" })
}

// IsNote reports whether a row is a title, footnote or comment rather than
// data, given the columns that data has numbers in.
func (r Row) IsNote(columns ...int) bool {
	first := r.Cells[slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" })]
	if first == "#" || first[0] == '#' && first != strings.ToUpper(first) {
		return true // and not a spreadsheet's #N/A or #REF!
	}
	isProse := strings.Contains(first, ":") || strings.Count(first, " ") > 1 && !r.hasValuesAfterPhrase(columns)
	inPlaceOfNumber := first == r.Cells[0] && slices.Contains(columns, 0)
	if isProse && inPlaceOfNumber && !LooksNumeric(first) {
		return true
	}
	if slices.ContainsFunc(columns, func(c int) bool { return LooksNumeric(r.Cell(c)) }) {
		return false
	}
	if !slices.ContainsFunc(columns, func(c int) bool { return IsUnsaved(r.Cell(c)) }) {
		return true
	}
	// A formula without a stored value may be a number, so its row is data unless it plainly is not.
	return summaryLabel.MatchString(first) || len(columns) > 1 && len(r.Filled()) == 1
}

var summaryLabel = regexp.MustCompile(`(?i)^(grand |sub-?)?(totale?|sum|summe|gesamt|average|mean)\b`)

// ageOrTime starts a phrase such as "90 ans ou plus", "under 1 year" or "end of May".
var ageOrTime = regexp.MustCompile(`(?i)^(\d|[<>≥]|` +
	`(ages?|aged|under|over|less|more|from|up|unter|über|ab|moins|plus|fino|meno|oltre|end|start|mid)\s|` +
	`(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\pL*\.? \d)`)

// hasValuesAfterPhrase reports whether a row starts with an age or a time in words, and has numbers beside it.
func (r Row) hasValuesAfterPhrase(columns []int) bool {
	first, last := r.Cells[0], r.Cells[r.Width()-1]
	isSentence := strings.Count(first, " ") >= 6 || strings.Count(last, " ") >= 2
	if isSentence || !ageOrTime.MatchString(first) {
		return false
	}
	return slices.ContainsFunc(columns, func(c int) bool { return c > 0 && LooksNumeric(r.Cell(c)) })
}

// CheckMaxWidth checks that a row of data has no more cells than its header, as it would
// with an unquoted thousands separator or decimal comma.
func (s *Sheet) CheckMaxWidth(row, header Row) error {
	if !s.IsWorkbook() && len(row.Cells) > len(header.Cells) && row.Width() > len(header.Cells) {
		return Bad(s.Where(row, -1),
			"has %d cells, but the header on line %d has %d; put quotes around a cell that holds the separator",
			row.Width(), header.Line, len(header.Cells))
	}
	return nil
}

// CheckComplete checks that a row of a loaded sheet was not cut short. Only the last can be,
// unless spaces separate the cells, so that none can be left empty.
func (s *Sheet) CheckComplete(row, header Row) error {
	if s.IsWorkbook() || len(row.Cells) >= header.Width() {
		return nil
	}
	if s.SpaceSeparated() || row.Line == s.Rows[len(s.Rows)-1].Line {
		return Bad(s.Where(row, -1), "has %d cells of %d; the file may be truncated", len(row.Cells), header.Width())
	}
	return nil
}
