package policyfile

import (
	"maps"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// layout says where a sheet has each field.
type layout struct {
	sheet  *tabular.Sheet
	header tabular.Row
	units  tabular.Row // below the header, if there
	// cut says that the file's spaces also cut up the last column, of amounts.
	cut bool
	// titleScale is the line above the header that gave the amounts their scale, if any.
	titleScale tabular.Row
	columns    [fieldCount]int // -1 for none
	months     [fieldCount]bool
	scales     [fieldCount]float64 // of amounts in thousands or millions, or 0
	// instalments says that the premium may be that of one payment, not of a year.
	instalments bool
	numeric     []int
	needed      int // the cells that a row must have
}

// findLayout returns the layout of the first row that names the amount, or nil.
func findLayout(sheet *tabular.Sheet, mapped map[Field]string) (*layout, error) {
	for i, row := range sheet.Top() {
		names := func(cell string) bool {
			field, known := fieldOf(cell)
			if name, given := mapped[Amount]; given {
				return tabular.Key(cell) == tabular.Key(name) && name != ""
			}
			return known && field == Amount
		}
		if at := slices.IndexFunc(row.Cells, names); at >= 0 && (i+1 == len(sheet.Rows) || !slices.ContainsFunc(sheet.Rows[i+1].Cells, names) || recognised(sheet.Rows[i+1]) < recognised(row)) {
			l := &layout{sheet: sheet, header: row}
			if i+1 < len(sheet.Rows) && sheet.Rows[i+1].IsUnits() {
				l.units = sheet.Rows[i+1]
			}
			return l, check.First(l.mend(at), l.assign(mapped))
		}
	}
	if len(sheet.Rows) > 0 && len(mapped) == 0 && sheet.Rows[0].Width() == 1 && tabular.LooksNumeric(sheet.Rows[0].Cells[0]) {
		l := &layout{sheet: sheet, header: tabular.Row{Cells: []string{Amount.String()}}} // a bare list of sums
		return l, l.assign(nil)
	}
	return nil, nil
}

// mend joins a header such as "Sum insured" that was cut at its spaces, as its
// amounts then are: "100 000".
func (l *layout) mend(amount int) error {
	cells := l.header.Cells
	joined := func(end int) bool {
		field, known := fieldOf(strings.Join(cells[amount:end], " "))
		return known && field == Amount
	}
	switch {
	case !l.sheet.Aligned() || amount+1 == len(cells):
	case joined(len(cells)):
		l.cut, l.header.Cells = true, slices.Concat(cells[:amount], []string{strings.Join(cells[amount:], " ")})
	case joined(amount + 2):
		return tabular.Ambiguous(l.sheet.Where(l.header, -1), "has spaces both between and within its columns; separate them with commas or tabs")
	}
	return nil
}

// rejoined returns a row with its amount in one cell.
func (l *layout) rejoined(row tabular.Row) tabular.Row {
	if at := l.columns[Amount]; l.cut && len(row.Cells) > at+1 {
		row.Cells = append(row.Cells[:at:at], strings.Join(row.Cells[at:], " "))
	}
	return row
}

// recognised tells a header from a title above it, and from a first policy that is an annuity.
func recognised(row tabular.Row) (fields int) {
	for _, cell := range row.Cells {
		if _, known := fieldOf(cell); known {
			fields++
		}
	}
	return fields
}

func (l *layout) assign(mapped map[Field]string) error {
	copy(l.columns[:], slices.Repeat([]int{-1}, int(fieldCount)))
	for _, field := range slices.Sorted(maps.Keys(mapped)) {
		if err := check.Choice("Options.Columns", field, fieldCount-1); err != nil {
			return err
		}
		if name := mapped[field]; name != "" {
			if l.columns[field] = slices.IndexFunc(l.header.Cells, func(cell string) bool { return tabular.Key(cell) == tabular.Key(name) }); l.columns[field] < 0 {
				return tabular.Bad(l.sheet.Where(l.header, -1), "has no column %q, which Options.Columns gives for the %v", name, field)
			}
		}
	}
	for j, cell := range l.header.Cells {
		field, known := fieldOf(cell)
		if _, given := mapped[field]; !known || given || slices.Contains(l.columns[:], j) {
			continue
		}
		if other := l.columns[field]; other >= 0 && field != ID {
			return tabular.Ambiguous(l.sheet.Where(l.header, j), "%q and %q could both be the %v; set Options.Columns", l.header.Cells[other], cell, field)
		}
		l.columns[field] = j
	}
	for field, j := range l.columns {
		heading := tabular.Heading(l.header.Cell(j), l.units.Cell(j))
		l.scales[field] = tabular.Scale(heading)
		l.months[field] = inMonths(heading) && (l.scales[field] != 1e6 || Field(field) != Amount)
		if l.needed = max(l.needed, j+1); j >= 0 && Field(field) >= Age {
			l.numeric = append(l.numeric, j)
		}
	}
	l.sheet.Numeric = l.numeric
	if _, given := mapped[Premium]; !given {
		l.instalments = !yearly.MatchString(tabular.Key(l.header.Cell(l.columns[Premium]))) && howOften.MatchString(tabular.Key(l.header.Cell(l.columns[PerYear])))
	}
	if l.months[Amount] {
		return tabular.Bad(l.sheet.Where(l.header, l.columns[Amount]), "has monthly amounts, or an m for millions; give yearly ones with the payments a year in a column per_year, or write millions")
	}
	return l.scaleByTitle()
}
