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
	noSeparator = 0 // one column
	spaces      = ' '
	wideSpaces  = 1 // two or more, so that a cell can hold one
)

// separatorLine matches a first line such as "sep=;", by which a file states its separator.
var separatorLine = regexp.MustCompile(`(?i)^\s*"?sep=([\t -~])"?[\s,;]*$`)

// splitter cuts text into rows. encoding/csv cannot split at runs of spaces or at
// a lone carriage return, and has no limit on a row's size.
type splitter struct {
	separator byte
	cells     []string
	quoted    strings.Builder // the cell so far, while a quote is open
	inQuotes  bool
}

// scanLines is a [bufio.SplitFunc] for lines that end in LF, CRLF or a lone CR.
func scanLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	i := bytes.IndexByte(data, '\n')
	if i < 0 {
		i = bytes.IndexByte(data, '\r')
	} else if earlier := bytes.IndexByte(data[:i], '\r'); earlier >= 0 {
		i = earlier
	}
	switch {
	case i < 0 && atEOF && len(data) > 0:
		return len(data), bytes.TrimRight(data, "\x00\x1a"), nil // padding, and DOS's end of file
	case i < 0 || data[i] == '\r' && i+1 == len(data) && !atEOF: // an LF may follow the CR
		return 0, nil, nil
	case data[i] == '\r' && i+1 < len(data) && data[i+1] == '\n':
		return i + 2, data[:i], nil
	}
	return i + 1, data[:i], nil
}

// splitRows returns the rows of a text that are not blank, each valid only until the next.
func splitRows(r io.Reader, separator byte) iter.Seq2[Row, error] {
	s := &splitter{separator: separator}
	return func(yield func(Row, error) bool) {
		scanner := bufio.NewScanner(r)
		scanner.Buffer(make([]byte, 16<<10), MaxRowBytes)
		scanner.Split(scanLines)
		var line, start, rowSize int // a row with a quoted line break has a start before its last line
		for scanner.Scan() {
			line++
			if !s.inQuotes {
				start = line
				rowSize = 0
				s.cells = s.cells[:0]
			}
			if scanner.Err() != nil { // a failed read cut this line short
				break
			}
			text := string(toUTF8(scanner.Bytes()))
			rowSize += len(text) + 1
			if line == 1 && separatorLine.MatchString(text) {
				continue
			}
			s.split(text)
			if rowSize > MaxRowBytes || len(s.cells) > MaxColumns {
				yield(Row{}, rowTooLong(start))
				return
			}
			row := Row{start, s.cells}
			if s.inQuotes || row.Width() == 0 {
				continue
			}
			if !yield(row, nil) {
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
		case s.inQuotes:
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
	atSpaces := s.separator == spaces || s.separator == wideSpaces
	if !s.inQuotes && !atSpaces && s.separator != noSeparator && strings.IndexByte(text, '"') < 0 {
		s.splitPlain(text)
		return
	}
	for more := true; more && len(s.cells) <= MaxColumns; {
		if !s.inQuotes {
			text = s.skipIndent(text)
			if text == "" && atSpaces {
				return
			}
			text, s.inQuotes = strings.CutPrefix(text, `"`)
			if s.inQuotes {
				s.quoted.Reset()
			}
		}
		var cell string
		quoted := s.inQuotes
		if quoted {
			text = s.unquote(text)
			if s.inQuotes { // the cell goes on in the next line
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

// skipIndent drops the spaces before a cell, and the tabs unless they are the separator.
func (s *splitter) skipIndent(text string) string {
	i := 0
	for i < len(text) && (text[i] == ' ' || text[i] == '\t' && s.separator != '\t') {
		i++
	}
	return text[i:]
}

// splitPlain is the fast path for a line without quotes.
func (s *splitter) splitPlain(text string) {
	cells, separator, start := s.cells, s.separator, 0
	for i := 0; i < len(text) && len(cells) <= MaxColumns; i++ {
		if text[i] != separator {
			continue
		}
		cell := text[start:i]
		if !isTrimmed(cell) { // saves a call for most cells
			cell = trim(cell)
		}
		cells = append(cells, cell)
		start = i + 1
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
		text, found = strings.CutPrefix(rest, `"`) // a doubled quote stands for one
		if !found {
			s.inQuotes = false
			return rest
		}
		s.quoted.WriteByte('"')
	}
}

// cut divides a text at its first separator. more says that it has one.
func (s *splitter) cut(text string) (cell, rest string, more bool) {
	i := -1
	switch s.separator {
	case noSeparator:
	case spaces, wideSpaces:
		i = s.indexGap(text)
	default:
		i = strings.IndexByte(text, s.separator)
	}
	if i < 0 {
		return text, "", false
	}
	return text[:i], text[i+1:], true
}

// indexGap returns the position of the first tab or separating space, or -1.
func (s *splitter) indexGap(text string) int {
	for i := range len(text) {
		switch text[i] {
		case '\t':
			return i
		case ' ':
			doubled := i+1 < len(text) && text[i+1] == ' '
			if doubled || s.separator == spaces {
				return i
			}
		}
	}
	return -1
}

// isTrimmed reports whether a cell plainly has nothing to trim.
func isTrimmed(cell string) bool {
	return cell == "" || isVisible(cell[0]) && cell[0] != '=' && isVisible(cell[len(cell)-1])
}

func isVisible(c byte) bool { return c > ' ' && c < 0x7f }

// trim drops spaces and invisible marks, and the ="..." that keeps a spreadsheet
// from changing a cell.
func trim(cell string) string {
	if isTrimmed(cell) {
		return cell
	}
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}
