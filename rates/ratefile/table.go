package ratefile

import (
	"slices"

	"github.com/halley/halley/internal/tabular"
)

// table is the part of a sheet that holds rates, beside a key column of maturities or dates.
type table struct {
	sheet *tabular.Sheet
	title []string
	// header and the row of units below it each have the line 0 if the file lacks them.
	header, units tabular.Row
	// rows holds everything below those, including notes.
	rows []tabular.Row
	// keyColumn has the maturities or the dates.
	keyColumn int
	// across says that the key column has dates, and the header maturities.
	across bool
	// dateReader has read the dates of such a table, and holds the log of that.
	dateReader *seriesReader
	// isEIOPA says that it is laid out as EIOPA's curves are.
	isEIOPA bool
	// doubt, if set, says why the key column may be the wrong one.
	doubt error
	// rules are those by which the table was found.
	rules []rule
}

// tableUnder returns the table under one of a sheet's rows.
func tableUnder(sheet *tabular.Sheet, headerAt, key int) *table {
	t := &table{sheet: sheet, header: sheet.Rows[headerAt], rows: sheet.Rows[headerAt+1:], keyColumn: key}
	t.title = sheet.Titles(sheet.RowsAbove(t.header)...)
	if len(t.rows) > 0 && t.rows[0].IsUnits() && !isTenor(t.rows[0].Cell(key)) {
		t.units, t.rows = t.rows[0], t.rows[1:]
	}
	return t
}

// heading returns a column's header, with any unit below it.
func (t *table) heading(column int) string {
	if t.units.Cell(column) != "" {
		return tabular.Heading(t.header.Cell(column), t.units.Cell(column))
	}
	return t.header.Cell(column)
}

// sampleRows returns the rows that show what a column holds.
func (t *table) sampleRows() []tabular.Row { return t.rows[:min(len(t.rows), 20)] }

// hasCell reports whether a column has some kind of cell in its first rows.
func (t *table) hasCell(column int, ofKind func(cell string) bool) bool {
	return slices.ContainsFunc(t.sampleRows(), func(row tabular.Row) bool { return ofKind(row.Cell(column)) })
}

// checkWidth checks that a row has no more cells than the header.
func (t *table) checkWidth(row tabular.Row) error {
	if t.header.Line == 0 {
		return t.sheet.CheckMaxWidth(row, tabular.Row{Line: t.rows[0].Line, Cells: make([]string, t.keyColumn+2)})
	}
	return t.sheet.CheckMaxWidth(row, t.header)
}

// newLog starts the account of a reading.
func (t *table) newLog() *tabular.Log {
	log := new(tabular.Log)
	log.Sheet = t.sheet.Name
	for _, line := range []int{t.header.Line, t.units.Line} {
		if line != 0 {
			log.Header = append(log.Header, line)
		}
	}
	for _, r := range t.rules {
		log.Decided(r.name)
	}
	return log
}

// columnsWhere returns the columns of a row that have some kind of cell.
func columnsWhere(row tabular.Row, ofKind func(cell string) bool) (columns []int) {
	for column, cell := range row.Cells {
		if ofKind(cell) {
			columns = append(columns, column)
		}
	}
	return columns
}

func startsWithDigit(cell string) bool { return cell != "" && cell[0] >= '0' && cell[0] <= '9' }

// sampleData returns those of the sample rows that have a maturity or a date.
func (t *table) sampleData() []tabular.Row {
	return slices.DeleteFunc(slices.Clone(t.sampleRows()), func(row tabular.Row) bool {
		return !isTenor(row.Cell(t.keyColumn)) && !t.isDated(row)
	})
}

func (t *table) sampleWidth() (width int) {
	for _, row := range t.sampleData() {
		width = max(width, row.Width())
	}
	return width
}

// isDated reports whether a row seems to have a date in the key column.
func (t *table) isDated(row tabular.Row) bool {
	return isDateLike(dateOf(t.sheet, row.Cell(t.keyColumn), 0))
}
