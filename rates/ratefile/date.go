package ratefile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/calendar"
	"github.com/halley/halley/internal/tabular"
)

var (
	clock   = regexp.MustCompile(`[T ]\d\d?:\d\d.*$`)
	quarter = regexp.MustCompile(`^(\d{4})[ -]?Q([1-4])$`)
	// namedMonth matches a month such as "October 2024" or "Oct-24".
	namedMonth    = regexp.MustCompile(`^\pL+[-. ]{1,2}(\d\d){1,2}$`)
	periodLayouts = []string{"2006-1", "2006/1", "2006M1", "200601", "2006Jan", "2006"}
)

// dateOf reads a day, or a month, quarter or year as its first day.
func dateOf(sheet *tabular.Sheet, cell string, latestYear int) tabular.DateReadings {
	if len(cell) > 80 {
		return tabular.DateReadings{}
	}
	if sheet.Workbook() {
		// Other numbers are years, or months such as 202401.
		if serial, err := strconv.ParseFloat(cell, 64); err == nil && serial > 3000 && serial < 150_000 {
			return sheet.Dates(cell, latestYear)
		}
	}
	var asText tabular.Sheet
	if day := asText.Dates(cell, latestYear); isDateLike(day) {
		return day
	}
	cell = strings.Join(strings.Fields(clock.ReplaceAllString(cell, "")), " ")
	if namedMonth.MatchString(cell) {
		cell = "1 " + cell
	}
	if found := quarter.FindStringSubmatch(cell); found != nil {
		cell = found[1] + "-" + strconv.Itoa(3*int(found[2][0]-'1')+1)
	}
	for _, layout := range periodLayouts {
		if start, err := time.Parse(layout, cell); err == nil {
			return tabular.DateReadings{DayFirst: calendar.Of(start), MonthFirst: calendar.Of(start)}
		}
	}
	return asText.Dates(cell, latestYear)
}

func hasDate(d tabular.DateReadings) bool { return !d.DayFirst.IsZero() || !d.MonthFirst.IsZero() }

// isDateLike also allows a date that lacks only its century.
func isDateLike(d tabular.DateReadings) bool { return hasDate(d) || d.ShortYear }

// headerCandidates returns the places of the rows that may head a column of dates.
func headerCandidates(sheet *tabular.Sheet, opts Options) (places []int) {
	rows := sheet.Top()
	if opts.HeaderLine != 0 {
		rows = sheet.Rows
	}
	for i, row := range rows {
		if opts.allowsHeader(row) {
			places = append(places, i)
		}
	}
	return places
}

// dateColumns returns the columns that a row may head as dates, the likeliest first.
func dateColumns(header tabular.Row, opts Options) []int {
	if opts.DateColumn != "" {
		return columnName(opts.DateColumn).in(header)
	}
	plain := columnName("date").in(header) // rather than a year or a month beside it
	others := columnsWhere(header, func(cell string) bool { return len(cell) < 25 && dateHeader.matches(cell) })
	all := slices.Concat(plain, others)
	return all[:min(len(all), 1)]
}

type datedRow struct {
	date calendar.Date
	row  *tabular.Row
}

// datedRows returns the rows in order of date, read in the one order of day and month that fits them
// all. The columns are those of the rates.
func (r *reading) datedRows(columns ...int) ([]datedRow, error) {
	rows := make([]*tabular.Row, 0, len(r.rows))
	dates := make([]tabular.DateReadings, 0, len(r.rows))
	for i := range r.rows {
		row := &r.rows[i]
		cell := row.Cell(r.key)
		date := dateOf(r.sheet, cell, r.opts.LatestYear)
		switch {
		case hasDate(date):
			rows, dates = append(rows, row), append(dates, date)
		case row.IsNote(columns...), !startsWithDigit(cell) && !date.ShortYear && row.IsNote(append(columns, r.key)...):
			r.leaveOutNote(row)
		case date.ShortYear && r.opts.LatestYear == 0:
			return nil, tabular.Ambiguous(r.sheet.Where(*row, r.key),
				"%.40q does not have four digits for the year; set Options.LatestYear", cell)
		default:
			return nil, r.notADate(row)
		}
	}
	order, err := r.dateOrder(rows, dates)
	if err != nil {
		return nil, err
	}
	r.took(r.key, "dates", orderNames[order])
	dated := make([]datedRow, len(rows))
	for i, row := range rows {
		dated[i] = datedRow{dates[i].Under(order), row}
		if dated[i].date.IsZero() {
			return nil, r.notADate(row)
		}
	}
	slices.SortStableFunc(dated, func(a, b datedRow) int { return a.date.Number() - b.date.Number() })
	return dated, nil
}

var orderNames = map[halley.DateOrder]string{halley.DayFirst: "day first", halley.MonthFirst: "month first"}

func (r *reading) notADate(row *tabular.Row) error {
	return tabular.Bad(r.sheet.Where(*row, r.key),
		"has %.40q, expected a date such as 2024-01-31, written like the others", row.Cell(r.key))
}

// dateOrder returns the order of day and month, or none if no date depends on it.
func (r *reading) dateOrder(rows []*tabular.Row, dates []tabular.DateReadings) (halley.DateOrder, error) {
	first := slices.IndexFunc(dates, func(d tabular.DateReadings) bool { return d.DayFirst != d.MonthFirst })
	if first < 0 {
		return halley.DetectOrder, nil
	}
	where, cell := r.sheet.Where(*rows[first], r.key), rows[first].Cell(r.key)
	dotted := dottedDates.pattern.MatchString(cell)
	shown := halley.DetectOrder
	for i := 0; i < len(dates) && shown == halley.DetectOrder; i++ {
		shown = dates[i].Shows()
	}
	switch stated := r.opts.dateOrder(); {
	case stated != halley.DetectOrder && (!dotted || shown != halley.DayFirst):
		return stated, nil
	case !slices.ContainsFunc(rows, r.cannotStartWithYear):
		return 0, tabular.Ambiguous(where, "%q may start with the year; if it does not, set Options.DateOrder", cell)
	case shown != halley.DetectOrder:
		r.decided(orderShown)
		return shown, nil
	case dotted:
		r.decided(dottedDates)
		return halley.DayFirst, nil
	}
	return 0, tabular.Ambiguous(where, "%q may have the day or the month first; set Options.DateOrder", cell)
}

// cannotStartWithYear reports whether a row's date is no ISO date short of its century, as 24-11-07 may be.
func (r *reading) cannotStartWithYear(row *tabular.Row) bool {
	_, err := time.Parse("06-01-02", clock.ReplaceAllString(row.Cell(r.key), ""))
	return err != nil
}
