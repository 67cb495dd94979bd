package mortfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// maxDepth is far beyond the nesting of XTbML, which has one level for each axis.
const maxDepth = 32

// xtbmlReader reads a document tag by tag, so that a limit is met before the memory is spent.
type xtbmlReader struct {
	file soaFile
	// open holds the elements that have started and not ended, and text the last one's own text.
	open []xtbmlElement
	text []byte
}

type xtbmlElement struct {
	name string
	// t is the attribute by which an Axis or a Y gives its age, duration or year.
	t string
}

func (c *catalogue) addXTbML(file *tabular.File) error {
	decoder := xml.NewDecoder(file.XML())
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is UTF-8 by now
	var x xtbmlReader
	if err := x.read(decoder); err != nil {
		return err
	}
	return c.addSOA(x.file)
}

func notXTbML() error { return tabular.Bad("file", "is XML, but not XTbML") }

func (x *xtbmlReader) read(decoder *xml.Decoder) error {
	for {
		token, err := decoder.Token()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return tabular.Bad(fmt.Sprintf("line %d", syntax.Line),
				"is not well-formed XML (%s); the file may be truncated", syntax.Msg)
		}
		if errors.Is(err, halley.ErrTooLarge) {
			return err
		}
		if err != nil {
			return notXTbML()
		}
		switch token := token.(type) {
		case xml.StartElement:
			err = x.start(token)
		case xml.CharData:
			x.text = append(x.text, token[:min(len(token), tabular.MaxRowBytes-len(x.text))]...)
		case xml.EndElement:
			err = x.end(strings.TrimSpace(string(x.text)))
			if len(x.open) == 0 {
				return err
			}
		}
		if err != nil {
			return err
		}
	}
}

// inside reports whether the open elements below the root start with the given ones.
func (x *xtbmlReader) inside(names ...string) bool {
	same := func(e xtbmlElement, name string) bool { return e.name == name }
	return len(x.open) > len(names) && slices.EqualFunc(x.open[1:len(names)+1], names, same)
}

// at reports whether the open elements below the root are just the given ones.
func (x *xtbmlReader) at(names ...string) bool {
	return len(x.open) == len(names)+1 && x.inside(names...)
}

func (x *xtbmlReader) table() *soaTable { return &x.file.tables[len(x.file.tables)-1] }

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (x *xtbmlReader) start(e xml.StartElement) error {
	if len(x.open) == 0 && !strings.EqualFold(e.Name.Local, "XTbML") {
		return notXTbML()
	}
	if len(x.open) == maxDepth {
		return check.TooLarge("file", "has tags nested more than %d deep", maxDepth)
	}
	x.open = append(x.open, xtbmlElement{e.Name.Local, attribute(e, "t")})
	x.text = x.text[:0]
	switch n := len(x.file.tables); {
	case x.at("Table") && n == maxTables:
		return tooManyTables()
	case x.at("Table"):
		x.file.tables = append(x.file.tables, soaTable{number: n + 1, firstColumn: math.MaxInt})
	case x.at("Table", "MetaData", "AxisDef") && len(x.table().axes) < maxDepth:
		x.table().axes = append(x.table().axes, attribute(e, "id"))
	}
	return nil
}

func (x *xtbmlReader) end(text string) (err error) {
	switch {
	case x.inside("Table", "Values", "Axis") && x.open[len(x.open)-1].name == "Y":
		err = x.addValue(text)
	case x.inside("Table", "MetaData"):
		err = x.setProperty(text)
	case x.at("ContentClassification", "ContentType"):
		x.file.content = text
	case x.at("ContentClassification", "TableName"):
		x.file.name = text
	case x.at("ContentClassification", "TableDescription"):
		x.file.description = text
	}
	x.open = x.open[:len(x.open)-1]
	x.text = x.text[:0]
	return err
}

func (x *xtbmlReader) setProperty(text string) (err error) {
	t := x.table()
	switch {
	case text == "":
	case x.at("Table", "MetaData", "TableDescription"):
		t.description = text
	case x.at("Table", "MetaData", "ScalingFactor"):
		t.scaling, err = strconv.ParseFloat(text, 64)
		if err != nil {
			return tabular.Bad(t.where(), "has the scaling factor %.40q, expected a number", text)
		}
	case x.at("Table", "MetaData", "AxisDef", "AxisName"):
		t.axes[len(t.axes)-1] = text
	case x.at("Table", "MetaData", "AxisDef", "MinScaleValue") && len(t.axes) == 2:
		if first, err := strconv.Atoi(text); err == nil {
			t.firstColumn = first
		}
	}
	return nil
}

// addValue adds a Y. Its row and column are the first two places that it and its axes give.
func (x *xtbmlReader) addValue(text string) error {
	var places []string
	inValues := x.open[3:] // below XTbML, Table and Values
	for i, e := range inValues {
		if e.t != "" || i == len(inValues)-1 {
			places = append(places, e.t)
		}
	}
	t := x.table()
	row, rowErr := strconv.Atoi(strings.TrimSpace(places[0]))
	var column int
	var columnErr error
	if len(places) > 1 {
		column, columnErr = strconv.Atoi(strings.TrimSpace(places[1]))
		t.firstColumn = min(t.firstColumn, column)
	}
	value, valueErr := strconv.ParseFloat(cmp.Or(text, "0"), 64)
	if check.First(rowErr, columnErr, valueErr) != nil || !check.IsFinite(value) {
		return tabular.Bad(t.where(), "has %.40q at t=%.40q, expected a number at a whole t", text, places)
	}
	if text == "" {
		return nil
	}
	return x.file.add(Cell{row, column, value})
}
