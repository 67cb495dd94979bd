package mortfile

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

type xtbml struct {
	XMLName     xml.Name
	Content     string `xml:"ContentClassification>ContentType"`
	Name        string `xml:"ContentClassification>TableName"`
	Description string `xml:"ContentClassification>TableDescription"`
	Tables      []struct {
		Scaling     string `xml:"MetaData>ScalingFactor"`
		Description string `xml:"MetaData>TableDescription"`
		Axes        []struct {
			ID   string `xml:"id,attr"`
			Name string `xml:"AxisName"`
			Min  string `xml:"MinScaleValue"`
		} `xml:"MetaData>AxisDef"`
		Values []xtbmlAxis `xml:"Values>Axis"`
	} `xml:"Table"`
}

// xtbmlAxis nests once for each dimension. Each level but the last gives its place in t.
type xtbmlAxis struct {
	T     string      `xml:"t,attr"`
	Inner []xtbmlAxis `xml:"Axis"`
	Y     []struct {
		T     string `xml:"t,attr"`
		Value string `xml:",chardata"`
	}
}

func readXTbML(file *tabular.File) (soaFile, error) {
	text, err := file.Text()
	if err != nil {
		return soaFile{}, err
	}
	if bytes.Count(text, []byte("<")) > tabular.MaxCells {
		return soaFile{}, check.TooLarge("file", "has more than the limit of %d tags", tabular.MaxCells)
	}
	var doc xtbml
	decoder := xml.NewDecoder(bytes.NewReader(bytes.TrimSpace(text)))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is UTF-8 by now
	err = decoder.Decode(&doc)
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return soaFile{}, tabular.Bad(fmt.Sprintf("line %d", syntax.Line), "is not well-formed XML (%s); the file may be truncated", syntax.Msg)
	}
	if err != nil || !strings.EqualFold(doc.XMLName.Local, "XTbML") {
		return soaFile{}, tabular.Bad("file", "is XML, but not XTbML")
	}
	f := soaFile{name: strings.TrimSpace(doc.Name), description: strings.TrimSpace(doc.Description), content: strings.TrimSpace(doc.Content)}
	for i, table := range doc.Tables {
		t := soaTable{number: i + 1, description: strings.TrimSpace(table.Description), firstColumn: math.MaxInt}
		if t.scaling, err = strconv.ParseFloat(cmp.Or(strings.TrimSpace(table.Scaling), "0"), 64); err != nil {
			return soaFile{}, tabular.Bad(t.where(), "has the scaling factor %.40q, expected a number", table.Scaling)
		}
		for j, axis := range table.Axes {
			t.axes = append(t.axes, tabular.Key(cmp.Or(axis.Name, axis.ID)))
			if first, err := strconv.Atoi(strings.TrimSpace(axis.Min)); j == 1 && err == nil {
				t.firstColumn = first
			}
		}
		if err := t.collect(table.Values, nil); err != nil {
			return soaFile{}, err
		}
		f.tables = append(f.tables, t)
	}
	return f, nil
}

// collect adds the values under some axes, which lie at the given places.
func (t *soaTable) collect(axes []xtbmlAxis, places []string) error {
	for _, axis := range axes {
		within := places[:len(places):len(places)]
		if axis.T != "" && len(places) < 2 {
			within = append(within, axis.T)
		}
		for _, y := range axis.Y {
			at := slices.Concat(within, []string{y.T, "0"})
			row, rowErr := strconv.Atoi(strings.TrimSpace(at[0]))
			column, columnErr := strconv.Atoi(strings.TrimSpace(at[1]))
			text := strings.TrimSpace(y.Value)
			value, err := strconv.ParseFloat(cmp.Or(text, "0"), 64)
			if check.First(rowErr, columnErr, err) != nil || !check.IsFinite(value) {
				return tabular.Bad(t.where(), "has %.40q at t=%.40q, expected a number at a whole t", text, at[:len(at)-1])
			}
			if len(within) > 0 {
				t.firstColumn = min(t.firstColumn, column)
			}
			if text != "" {
				t.cells = append(t.cells, Cell{row, column, value})
			}
		}
		if err := t.collect(axis.Inner, within); err != nil {
			return err
		}
	}
	return nil
}
