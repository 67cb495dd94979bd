package ratefile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// curvesIn returns the curves of a sheet, whose maturities run either across or down.
func curvesIn(sheet *tabular.Sheet, opts Options) ([]series, error) {
	if t := tableAcross(sheet, opts); t != nil {
		return t.curvesByDate(opts)
	}
	t := tableDown(sheet, opts)
	if t == nil {
		return nil, nil
	}
	t.eiopa = eiopaLayout.matches(t.header.Cell(t.key))
	if t.eiopa {
		t.title = nil
		t.rules = append(t.rules, eiopaLayout)
	} else if opts.MaturityColumn == "" {
		t.settleMaturities(opts)
	}
	return t.curvesByColumn(), nil
}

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
			found = tableFrom(sheet, i, position, opts)
		}
		if found != nil && isTenor(row.Cell(found.key)) {
			break
		}
	}
	return found
}

var bareUnit = regexp.MustCompile(`(?i)^\(?(in )?(%|percent|bps?|basis points|)\)?$`)

// hasOnlyUnits reports whether a row is the table's units, and names no curve as "Years, Rate (%)" does.
func (t *table) hasOnlyUnits(row tabular.Row) bool {
	if row.Line != t.units.Line || row.Width() > t.header.Width() {
		return false
	}
	named := columnsWhere(row, func(cell string) bool { return !bareUnit.MatchString(cell) })
	return slices.Equal(named, []int{t.key})
}

// maturityColumn returns the first column that one of a sheet's rows heads as maturities, and that has some.
func maturityColumn(sheet *tabular.Sheet, headerAt int, opts Options) (column int, named bool) {
	header := sheet.Rows[headerAt]
	if !opts.allowsHeader(header) || header.Width() < 2 {
		return 0, false
	}
	stated := columnName(opts.MaturityColumn)
	var columns []int
	if position, positioned := stated.position(); positioned {
		if namesMaturities(header.Cell(position)) {
			columns = []int{position}
		}
	} else if stated != "" {
		columns = stated.in(header)
	} else {
		columns = columnsWhere(header, namesMaturities)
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

// tableFrom returns the table that starts at one of a sheet's rows, if that has a maturity in the key
// column and a rate. The row above is its header if it is as wide.
func tableFrom(sheet *tabular.Sheet, at, key int, opts Options) *table {
	row := sheet.Rows[at]
	if row.Line <= opts.HeaderLine || !isTenor(row.Cell(key)) {
		return nil
	}
	stated := opts.MaturityColumn != "" || opts.HeaderLine != 0
	hasRate := tabular.LooksNumeric(row.Cell(key + 1))
	if stated || isTenor(row.Cell(key+1)) {
		hasRate = hasRate || len(columnsWhere(row, isValue)) > 1 && slices.ContainsFunc(row.Cells, tabular.LooksNumeric)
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
		t = &table{sheet: sheet, title: sheet.Titles(sheet.Above(row)...), rows: sheet.Rows[at:], key: key}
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
		column := t.key + 1
		if column >= t.rows[0].Width() {
			column = max(t.key-1, 0)
		}
		return []series{{table: t, name: "rate", column: column}}
	}
	var curves, unsaved []series
	for column, name := range t.header.Cells {
		if column == t.key || name == "" || strings.HasSuffix(tabular.Key(name), "maturities") {
			continue
		}
		s := series{table: t, name: name, column: column, aside: true}
		if t.has(column, tabular.LooksNumeric) && !tabular.Unsaved(name) {
			counter := t.isRowNumbers(column) || namesMaturities(name) && t.counts(column)
			s.aside = counter || t.givesCompounding(column)
			curves = append(curves, s)
		} else if t.has(column, tabular.Unsaved) || t.has(column, tabular.LooksNumeric) {
			unsaved = append(unsaved, s)
		}
	}
	return append(curves, unsaved...)
}
