// Package tabular reads rows of cells from text or a workbook, however it was
// saved. It is the one place that knows encodings, separators and number formats.
package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
)

const headBytes = 64 << 10

// File is an open file. Its text can be read once.
type File struct {
	decimal halley.Decimal
	text    *bufio.Reader
	head    []byte // the start of the text
	whole   bool   // head is all of it
	book    *workbook
	held    budget
	slab    []string // room for the cells of rows that are kept
}

// Bad returns an error of kind [halley.ErrFormat]. If it would quote a formula without a stored
// value, it gives that as the cause.
func Bad(where, format string, args ...any) error {
	for _, arg := range args {
		if text, ok := arg.(string); ok && strings.Contains(text, unsavedMark) {
			return unsaved(where)
		}
	}
	return check.Errorf(halley.ErrFormat, where, format, args...)
}

// Ambiguous returns an error of kind [halley.ErrAmbiguous].
func Ambiguous(where, format string, args ...any) error {
	return check.Errorf(halley.ErrAmbiguous, where, format, args...)
}

var html = regexp.MustCompile(`(?is)^\s*(<\?xml.*?\?>\s*)?(<!--.*?-->\s*)*` +
	`<(!doctype\s+html|html|head|body|script|meta|title|div|form|table|h1|p)[\s>]`)

// Open finds what kind of file r holds.
func Open(r io.Reader, decimal halley.Decimal) (*File, error) {
	err := check.First(check.Present("reader", r), check.Choice("Options.Decimal", decimal, halley.DecimalComma))
	if err != nil {
		return nil, err
	}
	f := &File{decimal: decimal}
	if err := f.start(r); err != nil {
		return nil, err
	}
	if f.startsWith("PK\x03\x04") {
		f.book, err = openWorkbook(f.text, &f.held)
	} else {
		err = f.openText()
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) start(r io.Reader) error {
	f.text = bufio.NewReaderSize(r, headBytes)
	head, err := f.text.Peek(headBytes)
	f.head, f.whole = slices.Clone(head), err != nil
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (f *File) startsWith(prefix string) bool { return bytes.HasPrefix(f.head, []byte(prefix)) }

func (f *File) openText() error {
	if wide := encodingOf(f.head); wide != nil {
		if err := f.start(wide.NewDecoder().Reader(f.text)); err != nil {
			return err
		}
	}
	const byteOrderMark = "\ufeff"
	for f.startsWith(byteOrderMark) {
		_, _ = f.text.Discard(len(byteOrderMark)) // these bytes are in the buffer
		f.head = f.head[len(byteOrderMark):]
	}
	switch {
	case len(bytes.TrimSpace(f.head)) == 0 && f.whole:
		return Bad("file", "is empty")
	case html.Match(f.head[:min(len(f.head), 4096)]):
		return Bad("file", "is an HTML page, such as a login page saved by a failed download; "+
			"sign in and download the data again")
	case f.startsWith("\xd0\xcf\x11\xe0"):
		return Bad("file", "is an old .xls or a password-protected workbook; save it as .xlsx or CSV")
	case f.startsWith("\x1f\x8b"):
		return Bad("file", "is compressed with gzip; unpack it first")
	case f.startsWith("%PDF") || bytes.IndexByte(bytes.TrimRight(f.head, "\x00"), 0) >= 0:
		return Bad("file", "is a PDF or another binary file, expected text or an .xlsx workbook")
	}
	if end := bytes.LastIndexAny(f.head, "\r\n"); !f.whole && end >= 0 {
		f.head = f.head[:end+1]
	}
	return nil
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

// IsXML reports whether the file is an XML document.
func (f *File) IsXML() bool {
	return f.book == nil && bytes.HasPrefix(bytes.TrimSpace(f.head), []byte("<"))
}

// Text returns all of a text file, in UTF-8.
func (f *File) Text() ([]byte, error) {
	pieces, err := readBlocks(f.text)
	if err != nil {
		return nil, err
	}
	return decode(bytes.Join(pieces, nil)), nil
}

// Names returns the sheets of a workbook, or one empty name for text.
func (f *File) Names() []string {
	if f.book != nil {
		return f.book.names
	}
	return []string{""}
}

func (f *File) sheet(name string) *Sheet {
	s := &Sheet{Name: name, decimal: f.decimal}
	if f.book != nil {
		s.stored = f.book.sheets[name]
	} else {
		s.separator = sniff(f.head)
	}
	return s
}

// Stream returns one of the sheets that Names lists, and its rows, each valid only until the next.
func (f *File) Stream(name string) (*Sheet, iter.Seq2[Row, error]) {
	s := f.sheet(name)
	if !s.Workbook() {
		s.Rows = headRows(f.head, s.separator, -1)
		return s, (&splitter{separator: s.separator}).rows(f.text)
	}
	const sampleRows, sampleBytes = 1000, 16 << 20
	before := f.held.size()
	for row, err := range s.stored.rows {
		if err == nil {
			err = f.keep(s, row)
		}
		if err != nil {
			return s, failing(err)
		}
		if len(s.Rows) == sampleRows || f.held.size()-before > sampleBytes {
			break
		}
	}
	return s, s.stored.rows
}

// Load reads all of one of the sheets that Names lists.
func (f *File) Load(name string) (*Sheet, error) {
	s := f.sheet(name)
	var rows iter.Seq2[Row, error]
	if s.Workbook() {
		rows = s.stored.rows
	} else {
		rows = (&splitter{separator: s.separator}).rows(&cappedReader{source: f.text, left: MaxBytes, excess: tooLong})
	}
	for row, err := range rows {
		if err == nil {
			err = f.keep(s, row)
		}
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

// keep adds a copy of a row to a sheet, within the limits.
func (f *File) keep(s *Sheet, row Row) error {
	if err := f.held.addRow(row); err != nil {
		return err
	}
	if s.Workbook() {
		f.held.collect()
	}
	width := len(row.Cells)
	const slabCells = 2048
	if width > slabCells/16 { // it could leave much of a slab unused
		s.Rows = append(s.Rows, Row{row.Line, slices.Clip(slices.Clone(row.Cells))})
		return nil
	}
	if len(f.slab) < width {
		f.slab = make([]string, slabCells)
	}
	copy(f.slab, row.Cells)
	s.Rows = append(s.Rows, Row{row.Line, f.slab[:width:width]})
	f.slab = f.slab[width:]
	return nil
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
