package tabular

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
)

// Limits on what the XML decoder holds. A real spreadsheet stays far below both.
const (
	maxTokenBytes = 2 * MaxRowBytes
	maxDepth      = 32
)

// visitor takes the XML of one part of a workbook. Any of its functions may be nil.
type visitor struct {
	start func(element xml.StartElement, parent string) error
	text  func(text []byte, element, parent string) error
	end   func(element string) error
}

// errStopped ends a walk whose caller has seen enough.
var errStopped = errors.New("stopped")

// walk streams a part through a visitor. It fails unless the part is one whole XML document.
func walk(part *zip.File, v visitor) error {
	err := walkTokens(part, v)
	_, explained := errors.AsType[*halley.Error](err)
	if err == nil || explained || errors.Is(err, errStopped) {
		return err
	}
	return damaged("%.80s: %.200v", part.Name, err)
}

func damaged(format string, args ...any) error {
	return Bad("workbook", "is damaged or truncated, or is not .xlsx: %s", fmt.Sprintf(format, args...))
}

func walkTokens(part *zip.File, v visitor) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // only read from
	source := &cappedReader{source: content, tooLarge: tokenTooLong}
	decoder := xml.NewDecoder(source)
	decoder.CharsetReader = inCharset
	open := []string{"", ""} // so that there is always an element and a parent
	empty := true
	for {
		source.remaining = maxTokenBytes
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && !empty {
			return nil
		}
		if err != nil {
			return err
		}
		element, parent := open[len(open)-1], open[len(open)-2]
		switch token := token.(type) {
		case xml.StartElement:
			empty = false
			open = append(open, token.Name.Local)
			if len(open) > maxDepth {
				return errors.New("elements are nested too deeply")
			}
			if v.start != nil {
				err = v.start(token, element)
			}
		case xml.CharData:
			if v.text != nil {
				err = v.text(token, element, parent)
			}
		case xml.EndElement:
			open = open[:len(open)-1]
			if v.end != nil {
				err = v.end(element)
			}
		}
		if err != nil {
			return err
		}
	}
}

func tokenTooLong() error {
	return check.TooLarge("workbook", "has a text or tag beyond the limit of %d MB for a row", MaxRowBytes>>20)
}

func inCharset(name string, r io.Reader) (io.Reader, error) {
	charset, err := htmlindex.Get(name)
	if err != nil {
		return nil, err
	}
	return charset.NewDecoder().Reader(r), nil
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// mayContain is a quick search of a part's bytes. It leaves any damage for walk to report.
func mayContain(part *zip.File, texts ...string) bool {
	content, err := part.Open()
	if err != nil {
		return true
	}
	defer func() { _ = content.Close() }() // only read from
	const window, overlap = 8 << 10, 16
	reader := bufio.NewReaderSize(content, window)
	for {
		data, err := reader.Peek(window)
		for _, text := range texts {
			if bytes.Contains(data, []byte(text)) {
				return true
			}
		}
		if err != nil {
			return !errors.Is(err, io.EOF)
		}
		_, _ = reader.Discard(window - overlap) // these bytes are in the buffer
	}
}
