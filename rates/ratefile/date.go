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
	timeOfDay = regexp.MustCompile(`[T ]\d\d?:\d\d.*$`)
	quarter   = regexp.MustCompile(`^(\d{4})[ -]?Q([1-4])$`)
	// namedMonth matches a month such as "October 2024" or "Oct-24".
	namedMonth    = regexp.MustCompile(`^\pL+[-. ]{1,2}(\d\d){1,2}$`)
	periodLayouts = []string{"2006-1", "2006/1", "2006M1", "200601", "2006Jan", "2006"}
)

// dateOf reads a day, or a month, quarter or year as its first day.
func dateOf(sheet *tabular.Sheet, cell string, latestYear int) tabular.DateReadings {
	if len(cell) > 80 {
		return tabular.DateReadings{}
	}
	if sheet.IsWorkbook() {
		// A number in this range counts days. Others are years, or months such as 202401.
		if serial, err := strconv.ParseFloat(cell, 64); err == nil && serial > 3000 && serial < 150_000 {
			return sheet.Dates(cell, latestYear)
		}
	}
	var asText tabular.Sheet // not a workbook's, so that no number counts days
	if day := asText.Dates(cell, latestYear); isDateLike(day) {
		return day
	}
	cell = strings.Join(strings.Fields(timeOfDay.ReplaceAllString(cell, "")), " ")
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

// isDateLike reports whether a cell is a date, or one that lacks only its century.
func isDateLike(d tabular.DateReadings) bool { return hasDate(d) || d.ShortYear }

// headerCandidates returns the indices of the rows that may head a column of dates.
func headerCandidates(sheet *tabular.Sheet, opts Options) (indices []int) {
	rows := sheet.TopRows()
	if opts.HeaderLine != 0 {
		rows = sheet.Rows
	}
	for i, row := range rows {
		if opts.allowsHeader(row) {
			indices = append(indices, i)
		}
	}
	return indices
}

// dateColumns returns the columns that a row may head as dates: those that the options name, or else the
// likeliest one.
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
func (r *seriesReader) datedRows(columns ...int) ([]datedRow, error) {
	rows := make([]*tabular.Row, 0, len(r.rows))
	dates := make([]tabular.DateReadings, 0, len(r.rows))
	for i := range r.rows {
		row := &r.rows[i]
		cell := row.Cell(r.keyColumn)
		date := dateOf(r.sheet, cell, r.opts.LatestYear)
		mayBeFaultyDate := startsWithDigit(cell) || date.ShortYear
		switch {
		case hasDate(date):
			rows = append(rows, row)
			dates = append(dates, date)
		case row.IsNote(columns...), !mayBeFaultyDate && row.IsNote(append(columns, r.keyColumn)...):
			r.leaveOutNote(row)
		case date.ShortYear && r.opts.LatestYear == 0:
			return nil, tabular.Ambiguous(r.sheet.Where(*row, r.keyColumn),
				"%.40q does not have four digits for the year; set Options.LatestYear", cell)
		default:
			return nil, r.notADate(row)
		}
	}
	order, err := r.dateOrder(rows, dates)
	if err != nil {
		return nil, err
	}
	r.logColumn(r.keyColumn, "dates", orderNames[order])
	dated := make([]datedRow, len(rows))
	for i, row := range rows {
		dated[i] = datedRow{dates[i].InOrder(order), row}
		if dated[i].date.IsZero() {
			return nil, r.notADate(row)
		}
	}
	slices.SortStableFunc(dated, func(a, b datedRow) int { return a.date.Number() - b.date.Number() })
	return dated, nil
}

var orderNames = map[halley.DateOrder]string{halley.DayFirst: "day first", halley.MonthFirst: "month first"}

func (r *seriesReader) notADate(row *tabular.Row) error {
	return tabular.Bad(r.sheet.Where(*row, r.keyColumn),
		"has %.40q, expected a date such as 2024-01-31, written like the others", row.Cell(r.keyColumn))
}

// dateOrder returns the order of day and month, or none if no date depends on it.
func (r *seriesReader) dateOrder(rows []*tabular.Row, dates []tabular.DateReadings) (halley.DateOrder, error) {
	first := slices.IndexFunc(dates, func(d tabular.DateReadings) bool { return d.DayFirst != d.MonthFirst })
	if first < 0 {
		return halley.DetectOrder, nil
	}
	where := r.sheet.Where(*rows[first], r.keyColumn)
	cell := rows[first].Cell(r.keyColumn)
	dotted := dottedDates.pattern.MatchString(cell)
	shown := halley.DetectOrder
	for i := 0; i < len(dates) && shown == halley.DetectOrder; i++ {
		shown = dates[i].ShownOrder()
	}
	stated := r.opts.dateOrder()
	surelyDayFirst := dotted && shown == halley.DayFirst
	switch {
	case stated != halley.DetectOrder && !surelyDayFirst:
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
func (r *seriesReader) cannotStartWithYear(row *tabular.Row) bool {
	_, err := time.Parse("06-01-02", timeOfDay.ReplaceAllString(row.Cell(r.keyColumn), ""))
	return err != nil
}
