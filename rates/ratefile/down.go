package ratefile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// This file finds tables with a curve in each column, and maturities down the rows.

// tableDown finds a column of maturities. Of the rows above it that name it, the lowest is the header.
func tableDown(sheet *tabular.Sheet, opts Options) (found *table) {
	stated := columnName(opts.MaturityColumn)
	position, positioned := stated.position()
	for i, row := range sheet.Rows {
		if found != nil && found.hasOnlyUnits(row) {
			continue
		}
		if key, named := maturityColumn(sheet, i, opts); named {
			found = tableUnder(sheet, i, key)
			if stated == "" {
				found.rules = []rule{maturityHeader}
			}
		} else if found == nil && (stated == "" || positioned) {
			found = tableStartingAt(sheet, i, position, opts)
		}
		if found != nil && isTenor(row.Cell(found.keyColumn)) {
			break
		}
	}
	return found
}

// bareUnit matches a cell that is empty, or has a unit of rates and no other word.
var bareUnit = regexp.MustCompile(`(?i)^\(?(in )?(%|percent|bps?|basis points|)\)?$`)

// hasOnlyUnits reports whether a row is the table's units, and names no curve as "Years, Rate (%)" does.
func (t *table) hasOnlyUnits(row tabular.Row) bool {
	if row.Line != t.units.Line || row.Width() > t.header.Width() {
		return false
	}
	named := columnsWhere(row, func(cell string) bool { return !bareUnit.MatchString(cell) })
	return slices.Equal(named, []int{t.keyColumn})
}

// maturityColumn returns the first column that one of a sheet's rows heads as maturities, and that has some.
func maturityColumn(sheet *tabular.Sheet, headerAt int, opts Options) (column int, named bool) {
	header := sheet.Rows[headerAt]
	if !opts.allowsHeader(header) || header.Width() < 2 {
		return 0, false
	}
	stated := columnName(opts.MaturityColumn)
	var columns []int
	switch position, positioned := stated.position(); {
	case stated == "":
		columns = columnsWhere(header, namesMaturities)
	case !positioned:
		columns = stated.in(header)
	case namesMaturities(header.Cell(position)):
		columns = []int{position}
	}
	below := sheet.Rows[headerAt+1 : min(headerAt+12, len(sheet.Rows))] // EIOPA's parameters come first
	for _, column := range columns {
		if slices.ContainsFunc(below, func(row tabular.Row) bool { return isTenor(row.Cell(column)) }) {
			return column, true
		}
	}
	return 0, false
}

func namesMaturities(header string) bool {
	return header != "" && !startsWithDigit(header) && maturityHeader.matches(header)
}

// tableStartingAt returns the table that starts at one of a sheet's rows, if that has a maturity in the key
// column and a rate. The row above is its header if it is as wide.
func tableStartingAt(sheet *tabular.Sheet, at, key int, opts Options) *table {
	row := sheet.Rows[at]
	if row.Line <= opts.HeaderLine || !isTenor(row.Cell(key)) {
		return nil
	}
	stated := opts.MaturityColumn != "" || opts.HeaderLine != 0
	hasRate := tabular.LooksNumeric(row.Cell(key + 1))
	if !hasRate && (stated || isTenor(row.Cell(key+1))) { // the rate may be in any column
		hasRate = len(columnsWhere(row, isValue)) > 1 && slices.ContainsFunc(row.Cells, tabular.LooksNumeric)
	}
	if !hasRate {
		return nil
	}
	var t *table
	switch {
	case opts.HeaderLine != 0:
		headerAt := slices.IndexFunc(sheet.Rows[:at], opts.allowsHeader)
		if headerAt < 0 {
			return nil
		}
		t = tableUnder(sheet, headerAt, key)
	case at > 0 && sheet.Rows[at-1].Width() >= row.Width():
		t = tableUnder(sheet, at-1, key)
	default:
		t = &table{sheet: sheet, title: sheet.Titles(sheet.RowsAbove(row)...), rows: sheet.Rows[at:], keyColumn: key}
	}
	if opts.MaturityColumn == "" {
		t.rules = []rule{firstColumn}
	}
	return t
}

func isValue(cell string) bool { return isTenor(cell) || tabular.LooksNumeric(cell) }

// curvesByColumn returns a curve for each named column of numbers. Columns of formulas without
// stored values come last, so that asking for one gives the cause.
func (t *table) curvesByColumn() []series {
	if t.header.Line == 0 {
		column := t.keyColumn + 1
		if column >= t.rows[0].Width() {
			column = max(t.keyColumn-1, 0)
		}
		return []series{{table: t, name: "rate", column: column}}
	}
	var curves, unsaved []series
	for column, name := range t.header.Cells {
		if column == t.keyColumn || name == "" || strings.HasSuffix(tabular.Key(name), "maturities") {
			continue
		}
		s := series{table: t, name: name, column: column, unlikely: true}
		if t.hasCell(column, tabular.LooksNumeric) && !tabular.IsUnsaved(name) {
			counter := t.isRowNumbers(column) || namesMaturities(name) && t.countsRows(column)
			s.unlikely = counter || t.givesCompounding(column)
			curves = append(curves, s)
		} else if t.hasCell(column, tabular.IsUnsaved) || t.hasCell(column, tabular.LooksNumeric) {
			unsaved = append(unsaved, s)
		}
	}
	return append(curves, unsaved...)
}
