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
		// The first header may be blank, or may name the maturities beside it and not the dates below it.
		corner := header.Cell(0)
		if opts.DateColumn == "" && (corner == "" || namesMaturities(corner)) {
			keys = append(keys, 0)
		}
		for _, key := range keys {
			t := tableUnder(sheet, headerAt, key)
			if len(t.rows) > 0 && t.isDated(t.rows[0]) && t.hasMaturitiesAcross() {
				t.across = true
				t.rules = []rule{maturitiesAcross}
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
		if column != t.keyColumn && t.hasCell(column, isTenor) {
			return false
		}
	}
	return len(columnsWhere(t.header, hasTenor)) > 1
}

// curvesByDate returns a curve for each row. Where dates repeat, the row's words tell them apart.
func (t *table) curvesByDate(opts Options) ([]series, error) {
	if err := checkSeriesCount(len(t.rows)); err != nil {
		return nil, err
	}
	tenors := columnsWhere(t.header, hasTenor)
	r := seriesReader{series: series{table: t}, opts: opts, log: t.newLog()}
	dated, err := r.datedRows(tenors...)
	if err != nil {
		return nil, err
	}
	t.dateReader = &r
	sameDay := func(a, b datedRow) bool { return a.date == b.date }
	repeats := len(slices.CompactFunc(slices.Clone(dated), sameDay)) < len(dated)
	var curves []series
	for _, d := range dated {
		words := []string{d.date.String()}
		if repeats {
			words = append(words, t.wordsBesideDate(d.row)...)
		}
		curves = append(curves, series{table: t, name: strings.Join(words, ", "), column: -1, row: d.row})
	}
	return curves, nil
}

func (t *table) wordsBesideDate(row *tabular.Row) (words []string) {
	for column, cell := range row.Cells {
		if column != t.keyColumn && isWords(cell) {
			words = append(words, cell)
		}
	}
	return words
}

func isWords(cell string) bool { return !tabular.IsMissing(cell) && !tabular.LooksNumeric(cell) }

// quotesAcross returns the quotes in a curve's row, and the period of the maturities that head them.
// A maturity with no rate on that date is passed over.
func (r *seriesReader) quotesAcross() (quotes []quote, period string, err error) {
	if err := r.sheet.CheckComplete(*r.row, r.header); err != nil {
		return nil, "", err
	}
	r.inheritDateLog()
	corner := r.heading(r.keyColumn)
	if dateHeader.matches(r.header.Cell(r.keyColumn)) && len(tabular.HeaderWords(corner)) == 1 {
		corner = "" // "Month" heads the dates, and is not the period of the maturities
	}
	period = r.defaultPeriod(corner)
	tenors := tabular.Row{Line: r.header.Line, Cells: slices.Clone(r.header.Cells)}
	for column, header := range r.header.Cells {
		tenors.Cells[column] = tenorIn(header)
		mayBeTenor := hasTenor(header) || startsWithDigit(header) || tabular.IsUnsaved(header)
		if column == r.keyColumn || !mayBeTenor || tabular.IsMissing(r.row.Cell(column)) {
			continue
		}
		years, err := r.readMaturity(tenors, column, cmp.Or(periodOfHeading(r.heading(column)), period))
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

// inheritDateLog takes over the log and the notes from reading the table's dates, and logs the other dates'
// rows as left out.
func (r *seriesReader) inheritDateLog() {
	r.log = r.dateReader.log
	r.notes = r.dateReader.notes
	for i := range r.rows {
		row := &r.rows[i]
		if row != r.row && r.isDated(*row) {
			r.log.LeaveOut("not picked", row.Line)
		}
	}
}
