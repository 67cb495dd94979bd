package tabular

import (
	"bytes"
	"regexp"
	"slices"
)

// headRows returns the first rows of a text up to any error, or all of them if count is negative.
func headRows(head []byte, separator byte, count int) (kept []Row) {
	for row, err := range (&splitter{separator: separator}).rows(bytes.NewReader(head)) {
		if err != nil || len(kept) == count {
			break
		}
		kept = append(kept, Row{row.Line, slices.Clone(row.Cells)})
	}
	return kept
}

// sniff returns the separator under which the start of a file makes most sense.
func sniff(head []byte) (separator byte) {
	_, first, _ := lines(head, true)
	if stated := separatorLine.FindSubmatch(first); stated != nil {
		return stated[1][0]
	}
	best := -1
	for _, candidate := range []byte{'\t', ';', '|', none, ',', spaces, wideSpaces} { // ties go to the first
		if candidate > wideSpaces && bytes.IndexByte(head, candidate) < 0 {
			continue
		}
		if candidate == spaces && headed(headRows(head, separator, 120)) { // spaces lie within its cells
			break
		}
		if score := sense(headRows(head, candidate, 120), candidate); score > best {
			separator, best = candidate, score
		}
	}
	if i := bytes.IndexAny(head, "\t;|,"); best <= 0 && i >= 0 { // no numbers to go by
		separator = head[i]
	}
	return separator
}

// headed reports whether the first row with a number lies right below a name for each of its cells.
func headed(rows []Row) bool {
	i := slices.IndexFunc(rows, func(row Row) bool { return slices.ContainsFunc(row.Cells, LooksNumeric) })
	if i <= 0 {
		return false
	}
	header, width := rows[i-1], rows[i].Width()
	return width > 1 && header.Width() == width && !slices.Contains(header.Cells[:width], "")
}

// sense counts the numbers in some rows, and more so if a row of names above
// them has as many cells as they usually do.
func sense(rows []Row, separator byte) int {
	numbers, usual, widths := 0, 0, map[int]int{}
	counts := make([]int, len(rows))
	for i, row := range rows {
		for _, cell := range row.Cells {
			if LooksNumeric(cell) || isoDate.MatchString(cell) {
				counts[i]++
			}
		}
		if width := len(row.Cells); counts[i] > 0 {
			numbers += counts[i]
			widths[width]++
			if widths[width] > widths[usual] {
				usual = width
			}
		}
	}
	if usual == 1 && separator != none {
		return 0
	}
	for i, row := range rows {
		if counts[i] == 0 && row.Width() <= usual && len(row.Cells) >= usual-1 && row.Width() >= min(usual, 2) {
			return 3 * numbers
		}
	}
	return numbers
}

var isoDate = regexp.MustCompile(`^\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}$`)
