package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/halley/halley/internal/check"
)

// XML returns the text of an XML file in UTF-8. It holds one tag at a time, and fails
// at a limit on the size of a tag or of the file, or on the number of tags.
func (f *File) XML() io.Reader {
	scanner := bufio.NewScanner(capFile(f.text))
	scanner.Buffer(make([]byte, 16<<10), MaxRowBytes)
	scanner.Split(upToNextTag)
	return &tagReader{scanner: scanner}
}

func upToNextTag(data []byte, atEOF bool) (advance int, text []byte, err error) {
	if i := bytes.IndexByte(data, '<'); i >= 0 {
		return i + 1, data[:i+1], nil
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// tagReader passes on an XML document one tag at a time, counting the tags.
type tagReader struct {
	scanner *bufio.Scanner
	unread  []byte
	tags    int
}

func (t *tagReader) Read(p []byte) (int, error) {
	if len(t.unread) == 0 {
		if err := t.next(); err != nil {
			return 0, err
		}
	}
	n := copy(p, t.unread)
	t.unread = t.unread[n:]
	return n, nil
}

func (t *tagReader) next() error {
	t.tags++
	if t.tags > MaxCells {
		return check.TooLarge("file", "has more than the limit of %d tags", MaxCells)
	}
	if t.scanner.Scan() {
		t.unread = toUTF8(t.scanner.Bytes())
		return nil
	}
	if errors.Is(t.scanner.Err(), bufio.ErrTooLong) {
		return check.TooLarge("file", "has a tag of more than %d MB", MaxRowBytes>>20)
	}
	return check.First(t.scanner.Err(), io.EOF)
}
