package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/halley/halley/internal/check"
)

// Besides a character, a separator is one of these.
const (
	none       = 0 // one column
	spaces     = ' '
	wideSpaces = 1 // two or more, so that a cell can hold one
)

var separatorLine = regexp.MustCompile(`(?i)^\s*"?sep=([\t -~])"?[\s,;]*$`)

// splitter cuts text into rows. encoding/csv cannot split at runs of spaces or at
// a lone carriage return, and has no limit on a row's size.
type splitter struct {
	separator byte
	cells     []string
	quoted    strings.Builder // the cell so far, while a quote is open
	open      bool
}

func lines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	i := bytes.IndexByte(data, '\n')
	if i < 0 {
		i = bytes.IndexByte(data, '\r')
	} else if earlier := bytes.IndexByte(data[:i], '\r'); earlier >= 0 {
		i = earlier
	}
	switch {
	case i < 0 && atEOF && len(data) > 0:
		return len(data), bytes.TrimRight(data, "\x00\x1a"), nil // padding, and DOS's end of file
	case i < 0 || data[i] == '\r' && i+1 == len(data) && !atEOF:
		return 0, nil, nil
	case data[i] == '\r' && i+1 < len(data) && data[i+1] == '\n':
		return i + 2, data[:i], nil
	}
	return i + 1, data[:i], nil
}

func (s *splitter) rows(r io.Reader) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		scanner := bufio.NewScanner(r)
		scanner.Buffer(make([]byte, 16<<10), MaxRowBytes)
		scanner.Split(lines)
		line, start, rowSize := 0, 0, 0
		for scanner.Scan() {
			if line++; !s.open {
				start, rowSize, s.cells = line, 0, s.cells[:0]
			}
			text := string(decode(scanner.Bytes()))
			rowSize += len(text) + 1
			if line == 1 && separatorLine.MatchString(text) {
				continue
			}
			if s.split(text); rowSize > MaxRowBytes || len(s.cells) > MaxColumns {
				yield(Row{}, rowTooLong(start))
				return
			}
			if row := (Row{start, s.cells}); !s.open && row.Width() > 0 && !yield(row, nil) {
				return
			}
		}
		switch err := scanner.Err(); {
		case errors.Is(err, bufio.ErrTooLong):
			yield(Row{}, rowTooLong(line+1))
		case err != nil:
			yield(Row{}, fmt.Errorf("after line %d: %w", line, err))
		case s.open:
			yield(Row{}, Bad(fmt.Sprintf("line %d", start), "opens a quote that never closes; the file may be truncated"))
		}
	}
}

func rowTooLong(line int) error {
	return check.TooLarge(fmt.Sprintf("line %d", line), "starts a row of more than %d MB or %d cells; look for a quote that never closes", MaxRowBytes>>20, MaxColumns)
}

// split adds the cells of a line to the row.
func (s *splitter) split(text string) {
	blank := s.separator == spaces || s.separator == wideSpaces
	for more := true; more && len(s.cells) <= MaxColumns; {
		if !s.open {
			i := 0
			for i < len(text) && (text[i] == ' ' || text[i] == '\t' && s.separator != '\t') {
				i++
			}
			text = text[i:]
			if text == "" && blank {
				return
			}
			if text, s.open = strings.CutPrefix(text, `"`); s.open {
				s.quoted.Reset()
			}
		}
		var cell string
		quoted := s.open
		if quoted {
			if text = s.unquote(text); s.open {
				return
			}
		}
		if cell, text, more = s.cut(text); quoted {
			cell = s.quoted.String() + cell
		}
		s.cells = append(s.cells, trim(cell))
	}
}

// unquote moves text into the open cell, and returns what follows its closing quote.
func (s *splitter) unquote(text string) string {
	for {
		inside, rest, found := strings.Cut(text, `"`)
		s.quoted.WriteString(inside)
		if !found {
			s.quoted.WriteByte(' ')
			return ""
		}
		if text, found = strings.CutPrefix(rest, `"`); !found {
			s.open = false
			return rest
		}
		s.quoted.WriteByte('"')
	}
}

func (s *splitter) cut(text string) (cell, rest string, more bool) {
	i := -1
	switch s.separator {
	case none:
	case spaces, wideSpaces:
		for j := 0; j < len(text) && i < 0; j++ {
			if text[j] == '\t' || text[j] == ' ' && (s.separator == spaces || j+1 < len(text) && text[j+1] == ' ') {
				i = j
			}
		}
	default:
		i = strings.IndexByte(text, s.separator)
	}
	if i < 0 {
		return text, "", false
	}
	return text[:i], text[i+1:], true
}

// trim drops spaces and invisible marks, and the ="..." that keeps a spreadsheet
// from changing a cell.
func trim(cell string) string {
	if n := len(cell); n == 0 || cell[0] > ' ' && cell[0] < 0x7f && cell[0] != '=' && cell[n-1] > ' ' && cell[n-1] < 0x7f {
		return cell
	}
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}

func headRows(head []byte, separator byte, count int) []Row {
	return sample((&splitter{separator: separator}).rows(bytes.NewReader(head)), count)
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
	return i > 0 && rows[i].Width() > 1 && rows[i-1].Width() == rows[i].Width() && !slices.Contains(rows[i-1].Cells[:rows[i].Width()], "")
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
			if numbers, widths[width] = numbers+counts[i], widths[width]+1; widths[width] > widths[usual] {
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
