package mortfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

func isSOAExport(sheet *tabular.Sheet) bool {
	return slices.ContainsFunc(sheet.Rows[:min(len(sheet.Rows), 20)], func(r tabular.Row) bool { return tabular.Key(r.Cells[0]) == "tableidentity" })
}

// soaExport reads the CSV form: lines of "name:,value", and under each
// "Row\Column" the values of one table.
func soaExport(sheet *tabular.Sheet, opts Options) ([]Entry, error) {
	var f soaFile
	var t *soaTable
	var header, last tabular.Row
	promised, reached := -1, -1
	for _, row := range sheet.Rows {
		if at, err := strconv.Atoi(strings.TrimSuffix(row.Cells[0], "+")); err == nil && t != nil && header.Line > 0 {
			if err := t.addRow(sheet, header, row, at); err != nil {
				return nil, err
			}
			last, reached = row, max(reached, at)
			continue
		}
		switch key, value := tabular.Key(row.Cells[0]), row.Cell(1); {
		case key == "tablename":
			f.name = value
		case key == "contenttype":
			f.content = value
		case key == "table":
			f.tables = append(f.tables, soaTable{number: len(f.tables) + 1})
			t, header, reached = &f.tables[len(f.tables)-1], tabular.Row{}, -1
		case key == "tabledescription" && t == nil:
			f.description = value
		case t == nil:
		case key == "tabledescription":
			t.description = value
		case key == "scalingfactor" && value != "":
			var err error
			if t.scaling, _, err = sheet.Small(row, 1, "scaling factor"); err != nil {
				return nil, err
			}
		case strings.HasSuffix(key, "axisname"):
			for _, name := range row.Cells[1:max(row.Width(), 1)] {
				t.axes = append(t.axes, tabular.Key(name))
			}
		case strings.HasSuffix(key, "minscalevalue"):
			t.firstColumn, _ = strconv.Atoi(row.Cell(2)) // 0 if there is no second axis
		case strings.HasSuffix(key, "maxscalevalue"):
			promised, _ = strconv.Atoi(value)
		case key == "rowcolumn":
			header = row
		case header.Line > 0 && !row.IsNote(0, 1):
			return nil, tabular.Bad(sheet.Where(row, 0), "has %.40q, expected a whole number", row.Cells[0])
		}
	}
	if t != nil && (reached < 0 || reached < promised) {
		return nil, tabular.Bad(sheet.Where(sheet.Rows[len(sheet.Rows)-1], -1), "ends table %d early, after line %d of its values; the file may be truncated", t.number, last.Line)
	}
	return f.entries(opts)
}

func (t *soaTable) addRow(sheet *tabular.Sheet, header, row tabular.Row, at int) error {
	for j := 1; j < row.Width(); j++ {
		if row.Cells[j] == "" {
			continue
		}
		column, err := strconv.Atoi(header.Cell(j))
		if err != nil {
			return tabular.Bad(sheet.Where(row, j), "has a value, but line %d has no whole number above it", header.Line)
		}
		value, unit, err := sheet.Small(row, j, "rate")
		if err != nil {
			return err
		}
		// A table with one axis, or one late duration, still heads its column 1.
		if len(t.axes) < 2 || column < t.firstColumn {
			column = 0
		}
		t.cells = append(t.cells, Cell{at, column, tabular.Divide(value, unit)})
	}
	return nil
}
