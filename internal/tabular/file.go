package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"regexp"
	"slices"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
)

// headBytes is how much of a file is looked at to find its kind, encoding and separator.
const headBytes = 64 << 10

// File is an open file. Its text can be read once.
type File struct {
	decimal   halley.Decimal
	text      *bufio.Reader
	head      []byte // the start of the text
	headIsAll bool   // head is all of it
	book      *workbook
	memory    memoryBudget
	slab      []string // unused room for cells, so that kept rows share an allocation
}

var htmlStart = regexp.MustCompile(`(?is)^\s*(<\?xml.*?\?>\s*)?(<!--.*?-->\s*)*` +
	`<(!doctype\s+html|html|head|body|script|meta|title|div|form|table|h1|p)[\s>]`)

// Open finds what kind of file r holds.
func Open(r io.Reader, decimal halley.Decimal) (*File, error) {
	err := check.First(check.Present("reader", r), check.Choice("Options.Decimal", decimal, halley.DecimalComma))
	if err != nil {
		return nil, err
	}
	f := &File{decimal: decimal}
	if err := f.readHead(r); err != nil {
		return nil, err
	}
	if f.startsWith("PK\x03\x04") {
		f.book, err = openWorkbook(f.text, &f.memory)
	} else {
		err = f.openText()
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// readHead buffers r and copies its first bytes, without consuming them.
func (f *File) readHead(r io.Reader) error {
	f.text = bufio.NewReaderSize(r, headBytes)
	head, err := f.text.Peek(headBytes)
	f.head = slices.Clone(head)
	f.headIsAll = err != nil
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (f *File) startsWith(prefix string) bool { return bytes.HasPrefix(f.head, []byte(prefix)) }

// openText prepares to read the file as text, or says what other kind of file it is.
func (f *File) openText() error {
	if wide := wideEncoding(f.head); wide != nil {
		if err := f.readHead(wide.NewDecoder().Reader(f.text)); err != nil {
			return err
		}
	}
	const byteOrderMark = "\ufeff"
	for f.startsWith(byteOrderMark) {
		_, _ = f.text.Discard(len(byteOrderMark)) // these bytes are in the buffer
		f.head = f.head[len(byteOrderMark):]
	}
	switch {
	case len(bytes.TrimSpace(f.head)) == 0 && f.headIsAll:
		return Bad("file", "is empty")
	case htmlStart.Match(f.head[:min(len(f.head), 4096)]):
		return Bad("file", "is an HTML page, such as a login page saved by a failed download; "+
			"sign in and download the data again")
	case f.startsWith("\xd0\xcf\x11\xe0"):
		return Bad("file", "is an old .xls or a password-protected workbook; save it as .xlsx or CSV")
	case f.startsWith("\x1f\x8b"):
		return Bad("file", "is compressed with gzip; unpack it first")
	case f.startsWith("%PDF") || bytes.IndexByte(bytes.TrimRight(f.head, "\x00"), 0) >= 0:
		return Bad("file", "is a PDF or another binary file, expected text or an .xlsx workbook")
	}
	// Half a line would mislead the search for the separator.
	if end := bytes.LastIndexAny(f.head, "\r\n"); !f.headIsAll && end >= 0 {
		f.head = f.head[:end+1]
	}
	return nil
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
	return toUTF8(bytes.Join(pieces, nil)), nil
}

// Names returns the sheets of a workbook, or one empty name for text.
func (f *File) Names() []string {
	if f.book != nil {
		return f.book.names
	}
	return []string{""}
}

func (f *File) newSheet(name string) *Sheet {
	s := &Sheet{Name: name, decimal: f.decimal}
	if f.book != nil {
		s.worksheet = f.book.sheets[name]
	} else {
		s.separator = sniffSeparator(f.head)
	}
	return s
}

// Stream returns one of the sheets that Names lists, and its rows, each valid only until the next.
func (f *File) Stream(name string) (*Sheet, iter.Seq2[Row, error]) {
	s := f.newSheet(name)
	if !s.IsWorkbook() {
		s.Rows = headRows(f.head, s.separator, -1)
		return s, splitRows(f.text, s.separator)
	}
	const sampleRows, sampleBytes = 1000, 16 << 20
	before := f.memory.size()
	for row, err := range s.worksheet.rows {
		if err == nil {
			err = f.keepRow(s, row)
		}
		if err != nil {
			return s, errorRows(err)
		}
		if len(s.Rows) == sampleRows || f.memory.size()-before > sampleBytes {
			break
		}
	}
	return s, s.worksheet.rows
}

// Load reads all of one of the sheets that Names lists.
func (f *File) Load(name string) (*Sheet, error) {
	s := f.newSheet(name)
	var rows iter.Seq2[Row, error]
	if s.IsWorkbook() {
		rows = s.worksheet.rows
	} else {
		rows = splitRows(capFile(f.text), s.separator)
	}
	for row, err := range rows {
		if err == nil {
			err = f.keepRow(s, row)
		}
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

// keepRow adds a copy of a row to a sheet, within the limits.
func (f *File) keepRow(s *Sheet, row Row) error {
	if err := f.memory.addRow(row); err != nil {
		return err
	}
	if s.IsWorkbook() {
		f.memory.collectGarbage()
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
