package ratefile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

// This file reads tables with a curve in each row: dates down, and maturities across.

// aroundTenor matches what a header such as "Spot 10Y (%)" has besides its maturity.
var aroundTenor = regexp.MustCompile(`(?i)^(spot|zero|rate)([ _]rate)?[ _]*|[ _]*(spot|zero)?[ _]*(\(.*\)|%)?$`)

func tenorIn(header string) string { return aroundTenor.ReplaceAllString(header, "") }

func hasTenor(header string) bool { return len(header) < 60 && isTenor(tenorIn(header)) }

// tableAcross finds a header with several maturities, above a column of dates.
func tableAcross(sheet *tabular.Sheet, opts Options) *table {
	if opts.MaturityColumn != "" {
		return nil
	}
	for _, headerAt := range headerCandidates(sheet, opts) {
		header := sheet.Rows[headerAt]
		keys := dateColumns(header, opts)
		if corner := header.Cell(0); opts.DateColumn == "" && (corner == "" || namesMaturities(corner)) {
			keys = append(keys, 0)
		}
		for _, key := range keys {
			t := tableUnder(sheet, headerAt, key)
			if len(t.rows) > 0 && t.isDated(t.rows[0]) && t.hasMaturitiesAcross() {
				t.across, t.rules = true, []rule{maturitiesAcross}
				return t
			}
		}
	}
	return nil
}

// hasMaturitiesAcross reports whether the header has several maturities, and names no column of them.
func (t *table) hasMaturitiesAcross() bool {
	if t.isDated(t.header) {
		return false
	}
	for _, column := range columnsWhere(t.header, namesMaturities) {
		if column != t.key && t.has(column, isTenor) {
			return false
		}
	}
	return len(columnsWhere(t.header, hasTenor)) > 1
}

// curvesByDate returns a curve for each row. Where dates repeat, the row's words tell them apart.
func (t *table) curvesByDate(opts Options) ([]series, error) {
	if err := checkCount(len(t.rows)); err != nil {
		return nil, err
	}
	tenors := columnsWhere(t.header, hasTenor)
	r := reading{series: series{table: t}, opts: opts, log: t.newLog()}
	dated, err := r.datedRows(tenors...)
	if err != nil {
		return nil, err
	}
	t.dates = &r
	sameDay := func(a, b datedRow) bool { return a.date == b.date }
	repeats := len(slices.CompactFunc(slices.Clone(dated), sameDay)) < len(dated)
	var curves []series
	for _, d := range dated {
		words := []string{d.date.String()}
		for column := 0; repeats && column < len(d.row.Cells); column++ {
			if cell := d.row.Cells[column]; column != t.key && isWords(cell) {
				words = append(words, cell)
			}
		}
		curves = append(curves, series{table: t, name: strings.Join(words, ", "), column: -1, row: d.row})
	}
	return curves, nil
}

func isWords(cell string) bool { return !tabular.Missing(cell) && !tabular.LooksNumeric(cell) }

// quotesAcross returns the quotes in a curve's row, and the period of the maturities that head them.
// A maturity with no rate on that date is passed over.
func (r *reading) quotesAcross() (quotes []quote, period string, err error) {
	if err := r.sheet.Whole(*r.row, r.header); err != nil {
		return nil, "", err
	}
	r.takeDates()
	corner := r.heading(r.key)
	if dateHeader.matches(r.header.Cell(r.key)) && len(tabular.Parts(corner)) == 1 {
		corner = "" // "Month" heads the dates, and is not the period of the maturities
	}
	period = r.period(corner)
	tenors := tabular.Row{Line: r.header.Line, Cells: slices.Clone(r.header.Cells)}
	for column, header := range r.header.Cells {
		tenors.Cells[column] = tenorIn(header)
		mayBeTenor := hasTenor(header) || startsWithDigit(header) || tabular.Unsaved(header)
		if column == r.key || !mayBeTenor || tabular.Missing(r.row.Cell(column)) {
			continue
		}
		years, err := r.years(tenors, column, cmp.Or(periodOfHeading(r.heading(column)), period))
		if err != nil {
			return nil, "", err
		}
		quotes = append(quotes, quote{r.row, column, years})
	}
	if len(quotes) == 0 {
		return nil, "", tabular.Bad(r.sheet.Where(*r.row, -1), "has no rates for its date")
	}
	return quotes, period, nil
}

// takeDates starts the account of one row from that of all the table's dates.
func (r *reading) takeDates() {
	r.log, r.notes = r.dates.log, r.dates.notes
	for i := range r.rows {
		row := &r.rows[i]
		if row != r.row && r.isDated(*row) {
			r.log.LeaveOut("not picked", row.Line)
		}
	}
}
