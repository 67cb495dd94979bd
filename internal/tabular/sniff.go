package tabular

import (
	"bytes"
	"regexp"
	"slices"
)

// headRows returns the first rows of a text up to any error, or all of them if count is negative.
func headRows(head []byte, separator byte, count int) (kept []Row) {
	for row, err := range splitRows(bytes.NewReader(head), separator) {
		if err != nil || len(kept) == count {
			break
		}
		kept = append(kept, Row{row.Line, slices.Clone(row.Cells)})
	}
	return kept
}

// sniffSeparator returns the separator under which the start of a file makes most sense.
func sniffSeparator(head []byte) (separator byte) {
	_, first, _ := scanLines(head, true)
	if stated := separatorLine.FindSubmatch(first); stated != nil {
		return stated[1][0]
	}
	const sampleRows = 120
	best := -1
	for _, candidate := range []byte{'\t', ';', '|', noSeparator, ',', spaces, wideSpaces} { // ties go to the first
		isCharacter := candidate != noSeparator && candidate != wideSpaces
		if isCharacter && bytes.IndexByte(head, candidate) < 0 {
			continue
		}
		// If the best so far gives a table with a full header, any spaces lie within its cells.
		if candidate == spaces && hasFullHeader(headRows(head, separator, sampleRows)) {
			break
		}
		if score := separatorScore(headRows(head, candidate, sampleRows), candidate); score > best {
			separator, best = candidate, score
		}
	}
	if i := bytes.IndexAny(head, "\t;|,"); best <= 0 && i >= 0 { // no numbers to go by
		separator = head[i]
	}
	return separator
}

// hasFullHeader reports whether the first row with a number lies right below a name for each of its cells.
func hasFullHeader(rows []Row) bool {
	i := slices.IndexFunc(rows, func(row Row) bool { return slices.ContainsFunc(row.Cells, LooksNumeric) })
	if i <= 0 {
		return false
	}
	header, width := rows[i-1], rows[i].Width()
	return width > 1 && header.Width() == width && !slices.Contains(header.Cells[:width], "")
}

// separatorScore says how much some rows look like a table. It is the count of their numbers and dates,
// trebled if a row without any has about the usual width, as a header does.
func separatorScore(rows []Row, separator byte) int {
	var numbers, usualWidth int
	rowsByWidth := map[int]int{}
	numbersInRow := make([]int, len(rows))
	for i, row := range rows {
		for _, cell := range row.Cells {
			if LooksNumeric(cell) || numericDate.MatchString(cell) {
				numbersInRow[i]++
			}
		}
		if width := len(row.Cells); numbersInRow[i] > 0 {
			numbers += numbersInRow[i]
			rowsByWidth[width]++
			if rowsByWidth[width] > rowsByWidth[usualWidth] {
				usualWidth = width
			}
		}
	}
	if usualWidth == 1 && separator != noSeparator {
		return 0
	}
	for i, row := range rows {
		wideEnough := len(row.Cells) >= usualWidth-1 && row.Width() >= min(usualWidth, 2)
		if numbersInRow[i] == 0 && wideEnough && row.Width() <= usualWidth {
			return 3 * numbers
		}
	}
	return numbers
}

var numericDate = regexp.MustCompile(`^\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}$`)
