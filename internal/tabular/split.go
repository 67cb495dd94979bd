package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"
	"unicode"

	"github.com/halley/halley"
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
			line++
			if !s.open {
				start, rowSize, s.cells = line, 0, s.cells[:0]
			}
			if scanner.Err() != nil { // the line was cut off by the fault
				break
			}
			text := string(decode(scanner.Bytes()))
			rowSize += len(text) + 1
			if line == 1 && separatorLine.MatchString(text) {
				continue
			}
			s.split(text)
			if rowSize > MaxRowBytes || len(s.cells) > MaxColumns {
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
		case errors.Is(err, halley.ErrTooLarge):
			yield(Row{}, err)
		case err != nil:
			yield(Row{}, fmt.Errorf("after line %d: %w", line, err))
		case s.open:
			where := fmt.Sprintf("line %d", start)
			yield(Row{}, Bad(where, "opens a quote that never closes; the file may be truncated"))
		}
	}
}

func rowTooLong(line int) error {
	return check.TooLarge(fmt.Sprintf("line %d", line),
		"starts a row of more than %d MB or %d cells; look for a quote that never closes", MaxRowBytes>>20, MaxColumns)
}

// split adds the cells of a line to the row.
func (s *splitter) split(text string) {
	blank := s.separator == spaces || s.separator == wideSpaces
	if !s.open && !blank && s.separator != none && strings.IndexByte(text, '"') < 0 {
		s.splitPlain(text)
		return
	}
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
		cell, text, more = s.cut(text)
		if quoted {
			cell = s.quoted.String() + cell
		}
		s.cells = append(s.cells, trim(cell))
	}
}

// splitPlain is the quick way for a line without quotes.
func (s *splitter) splitPlain(text string) {
	cells, separator, start := s.cells, s.separator, 0
	for i := 0; i < len(text) && len(cells) <= MaxColumns; i++ {
		if text[i] != separator {
			continue
		}
		cell := text[start:i]
		if !isTrim(cell) { // spares most cells a call
			cell = trim(cell)
		}
		cells, start = append(cells, cell), i+1
	}
	cells = append(cells, trim(text[start:]))
	s.cells = cells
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

// isTrim reports whether a cell plainly has nothing to trim.
func isTrim(cell string) bool {
	return cell == "" || isVisible(cell[0]) && cell[0] != '=' && isVisible(cell[len(cell)-1])
}

func isVisible(c byte) bool { return c > ' ' && c < 0x7f }

// trim drops spaces and invisible marks, and the ="..." that keeps a spreadsheet
// from changing a cell.
func trim(cell string) string {
	if isTrim(cell) {
		return cell
	}
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}
