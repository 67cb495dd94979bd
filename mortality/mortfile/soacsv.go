package mortfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

func isSOAExport(sheet *tabular.Sheet) bool {
	identity := func(row tabular.Row) bool { return tabular.Key(row.Cells[0]) == "tableidentity" }
	return slices.ContainsFunc(sheet.Rows[:min(len(sheet.Rows), 20)], identity)
}

// soaExport reads the CSV form: lines of "name:,value", and under each
// "Row\Column" the values of one table.
type soaExport struct {
	sheet *tabular.Sheet
	file  soaFile
	// table is the one being read, and header its row of columns, once that has come.
	table  *soaTable
	header tabular.Row
	// declaredLastAge is from the table's properties, and lastAge from its rows so far. Either may be -1.
	declaredLastAge, lastAge int
	lastLine                 int
}

func (c *catalogue) addSOAExport(sheet *tabular.Sheet) error {
	x := soaExport{sheet: sheet, file: soaFile{sheet: sheet.Name}, declaredLastAge: -1, lastAge: -1}
	for _, row := range sheet.Rows {
		if err := x.read(row); err != nil {
			return err
		}
	}
	if x.table != nil && (x.lastAge < 0 || x.lastAge < x.declaredLastAge) {
		return tabular.Bad(sheet.Where(sheet.Rows[len(sheet.Rows)-1], -1),
			"ends table %d early, after line %d of its values; the file may be truncated", x.table.number, x.lastLine)
	}
	return c.addSOA(x.file)
}

func (x *soaExport) read(row tabular.Row) error {
	at, err := strconv.Atoi(strings.TrimSuffix(row.Cells[0], "+"))
	if err == nil && x.header.Line > 0 {
		return x.readValues(row, at)
	}
	switch key, value := tabular.Key(row.Cells[0]), row.Cell(1); {
	case key == "tablename":
		x.file.name = value
	case key == "contenttype":
		x.file.content = value
	case key == "table":
		return x.startTable()
	case x.table != nil:
		return x.readProperty(key, row)
	case key == "tabledescription":
		x.file.description = value
	}
	return nil
}

func (x *soaExport) startTable() error {
	n := len(x.file.tables)
	if n == maxTables {
		return tooManyTables()
	}
	x.file.tables = append(x.file.tables, soaTable{number: n + 1})
	x.table = &x.file.tables[n]
	x.header = tabular.Row{}
	x.lastAge = -1
	return nil
}

func (x *soaExport) readProperty(key string, row tabular.Row) (err error) {
	switch value := row.Cell(1); {
	case key == "tabledescription":
		x.table.description = value
	case key == "scalingfactor" && value != "":
		x.table.scaling, _, err = x.sheet.SmallNumber(row, 1, "scaling factor")
	case strings.HasSuffix(key, "axisname"):
		x.table.axes = row.Cells[1:max(row.Width(), 1)]
	case strings.HasSuffix(key, "minscalevalue"):
		x.table.firstColumn, _ = strconv.Atoi(row.Cell(2)) // 0 if there is no second axis
	case strings.HasSuffix(key, "maxscalevalue"):
		x.declaredLastAge, _ = strconv.Atoi(value)
	case key == "rowcolumn":
		x.header = row
		x.table.headerLine = row.Line
	case x.header.Line > 0 && !row.IsNote(0, 1):
		err = tabular.Bad(x.sheet.Where(row, 0), "has %.40q, expected a whole number", row.Cells[0])
	}
	return err
}

func (x *soaExport) readValues(row tabular.Row, at int) error {
	t := x.table
	for j := 1; j < row.Width(); j++ {
		if row.Cells[j] == "" {
			continue
		}
		column, err := strconv.Atoi(x.header.Cell(j))
		if err != nil {
			return tabular.Bad(x.sheet.Where(row, j), "has a value, but line %d has no whole number above it",
				x.header.Line)
		}
		value, unit, err := x.sheet.SmallNumber(row, j, "rate")
		if err != nil {
			return err
		}
		// A table with one axis, or one late duration, still heads its column 1.
		if len(t.axes) < 2 || column < t.firstColumn {
			column = 0
		}
		if err := x.file.add(Cell{at, column, tabular.Divide(value, unit)}); err != nil {
			return err
		}
	}
	x.lastLine = row.Line
	x.lastAge = max(x.lastAge, at)
	return nil
}
