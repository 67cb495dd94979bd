// Package tabular reads rows of cells from text or a workbook, however it was
// saved. It is the one place that knows encodings, separators and number formats.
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
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
)

// The limits, which docs/files.md states.
const (
	MaxBytes    = 128 << 20 // of a file held in memory
	MaxUnzipped = 1 << 30
	MaxCells    = 10_000_000 // held in memory
	MaxRowBytes = 1 << 20
	MaxColumns  = 16_384
)

const headBytes = 64 << 10

// File is an open file. Its text can be read once.
type File struct {
	decimal halley.Decimal
	text    *bufio.Reader
	head    []byte // the start of the text
	whole   bool   // head is all of it
	book    *workbook
	cells   int
}

// Bad returns an error of kind [halley.ErrFormat].
func Bad(where, format string, args ...any) error {
	return check.Errorf(halley.ErrFormat, where, format, args...)
}

// Ambiguous returns an error of kind [halley.ErrAmbiguous].
func Ambiguous(where, format string, args ...any) error {
	return check.Errorf(halley.ErrAmbiguous, where, format, args...)
}

var html = regexp.MustCompile(`(?is)^\s*(<\?xml.*?\?>\s*)?(<!--.*?-->\s*)*<(!doctype\s+html|html|head|body|script|meta|title|div|form|table|h1|p)[\s>]`)

// Open finds what kind of file r holds.
func Open(r io.Reader, decimal halley.Decimal) (*File, error) {
	if err := check.First(check.Present("reader", r), check.Choice("Options.Decimal", decimal, halley.DecimalComma)); err != nil {
		return nil, err
	}
	f := &File{decimal: decimal}
	err := f.start(r)
	if err == nil && bytes.HasPrefix(f.head, []byte("PK\x03\x04")) {
		f.book, err = openWorkbook(f.text)
		return f, err
	}
	if e := encodingOf(f.head); err == nil && e != nil {
		err = f.start(e.NewDecoder().Reader(f.text))
	}
	for err == nil && bytes.HasPrefix(f.head, []byte("\ufeff")) {
		_, err = f.text.Discard(len("\ufeff"))
		f.head = f.head[len("\ufeff"):]
	}
	switch {
	case err != nil:
		return nil, err
	case len(bytes.TrimSpace(f.head)) == 0 && f.whole:
		return nil, Bad("file", "is empty")
	case html.Match(f.head[:min(len(f.head), 4096)]):
		return nil, Bad("file", "is an HTML page, such as a login page saved by a failed download; sign in and download the data again")
	case bytes.HasPrefix(f.head, []byte("\xd0\xcf\x11\xe0")):
		return nil, Bad("file", "is an old .xls or a password-protected workbook; save it as .xlsx or CSV")
	case bytes.HasPrefix(f.head, []byte("\x1f\x8b")):
		return nil, Bad("file", "is compressed with gzip; unpack it first")
	case bytes.HasPrefix(f.head, []byte("%PDF")) || bytes.IndexByte(bytes.TrimRight(f.head, "\x00"), 0) >= 0:
		return nil, Bad("file", "is a PDF or another binary file, expected text or an .xlsx workbook")
	}
	if end := bytes.LastIndexAny(f.head, "\r\n"); !f.whole && end >= 0 {
		f.head = f.head[:end+1]
	}
	return f, nil
}

func (f *File) start(r io.Reader) error {
	f.text = bufio.NewReaderSize(r, headBytes)
	head, err := f.text.Peek(headBytes)
	if f.head, f.whole = slices.Clone(head), err != nil; errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// encodingOf returns the encoding of text with wide characters, or nil.
func encodingOf(head []byte) encoding.Encoding {
	has := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	zeros := func(at int) bool { return len(head) >= 4 && head[at] == 0 && head[at+2] == 0 && head[1-at] != 0 }
	switch {
	case has("\xff\xfe\x00\x00") || has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe") || has("\xfe\xff") || zeros(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// decode returns text as UTF-8, reading it as Windows-1252 if it is not that already.
func decode(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	decoded, _ := charmap.Windows1252.NewDecoder().Bytes(text) // every byte has a reading
	return decoded
}

func readAll(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if len(data) > MaxBytes {
		return nil, tooLong()
	}
	return data, err
}

func tooLong() error {
	return check.TooLarge("file", "is larger than the limit of %d MB", MaxBytes>>20)
}

// IsXML reports whether the file is an XML document.
func (f *File) IsXML() bool {
	return f.book == nil && bytes.HasPrefix(bytes.TrimSpace(f.head), []byte("<"))
}

// Text returns all of a text file, in UTF-8.
func (f *File) Text() ([]byte, error) {
	data, err := readAll(f.text)
	return decode(data), err
}

// Names returns the sheets of a workbook, or one empty name for text.
func (f *File) Names() []string {
	if f.book != nil {
		return f.book.names
	}
	return []string{""}
}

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

// Sheet is one sheet of a workbook, or a text file.
type Sheet struct {
	Name string
	// Rows holds all rows after Load, and the first ones for Stream.
	Rows []Row
	// Numeric, if set, lists the only columns that show the decimal mark.
	Numeric []int

	book      *workbook
	separator byte
	decimal   halley.Decimal
	evidence  *halley.Decimal
}

// Workbook reports whether the sheet is from a workbook.
func (s *Sheet) Workbook() bool { return s.book != nil }

// Date returns the day that a workbook stores as a number.
func (s *Sheet) Date(serial int) time.Time {
	if s.Workbook() && s.book.from1904 {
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

// Stream returns a sheet and its rows, each valid only until the next.
func (f *File) Stream(name string) (*Sheet, iter.Seq2[Row, error]) {
	s := &Sheet{Name: name, book: f.book, decimal: f.decimal}
	if s.Workbook() {
		s.Rows = sample(f.book.rows(name), 1000)
		return s, f.book.rows(name)
	}
	s.separator = sniff(f.head)
	s.Rows = headRows(f.head, s.separator, -1)
	return s, (&splitter{separator: s.separator}).rows(f.text)
}

// sample copies the first rows, up to any error.
func sample(rows iter.Seq2[Row, error], count int) (kept []Row) {
	for row, err := range rows {
		if err != nil || len(kept) == count {
			break
		}
		kept = append(kept, Row{row.Line, slices.Clone(row.Cells)})
	}
	return kept
}

// Load reads all of a sheet.
func (f *File) Load(name string) (*Sheet, error) {
	s := &Sheet{Name: name, book: f.book, decimal: f.decimal}
	var rows iter.Seq2[Row, error]
	if s.Workbook() {
		rows = f.book.rows(name)
	} else {
		data, err := readAll(f.text)
		if err != nil {
			return nil, err
		}
		s.separator, s.Rows = sniff(f.head), make([]Row, 0, min(bytes.Count(data, []byte("\n"))+1, 1<<16))
		rows = (&splitter{separator: s.separator}).rows(bytes.NewReader(data))
	}
	var slab []string
	for row, err := range rows {
		if err != nil {
			return nil, err
		}
		if f.cells += len(row.Cells); f.cells > MaxCells {
			return nil, check.TooLarge("file", "has more than the limit of %d cells", MaxCells)
		}
		if cap(slab)-len(slab) < len(row.Cells) {
			slab = make([]string, 0, max(len(row.Cells), 2048))
		}
		slab = append(slab, row.Cells...)
		s.Rows = append(s.Rows, Row{row.Line, slab[len(slab)-len(row.Cells) : len(slab) : len(slab)]})
	}
	return s, nil
}

// LoadAll reads every sheet.
func (f *File) LoadAll() (sheets []*Sheet, err error) {
	for _, name := range f.Names() {
		s, err := f.Load(name)
		if err != nil {
			return nil, err
		}
		sheets = append(sheets, s)
	}
	return sheets, nil
}
