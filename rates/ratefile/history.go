package ratefile

import (
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/halley/halley/internal/tabular"
)

// History is a rate over time, oldest first, without the dates that have none.
type History struct {
	Name  string
	Dates []time.Time
	// Rates are fractions, compounded as the publisher quotes them.
	Rates []float64
}

// Step returns the mean years between observations, as rates.FitCIR takes it.
// It is NaN for fewer than two.
func (h History) Step() float64 {
	n := len(h.Dates)
	if n < 2 {
		return math.NaN()
	}
	return float64(h.Dates[n-1].Unix()-h.Dates[0].Unix()) / (365.25 * 24 * 3600) / float64(n-1)
}

var (
	dateHeader = regexp.MustCompile(`date|^(time|timeperiod|period|month|day|datum|data|year|quarter)$`)
	plainName  = regexp.MustCompile(`^(r|i|value|yield|interest|(short|interest|spot)?rates?)$`)
	// fredSeries matches FRED's codes for interest rates, which are in percent.
	fredSeries = regexp.MustCompile(`^(dtb|wtb|tb|dgs|wgs|gs|dfii|mortgage|dswp)\d|^(fedfunds|dff|effr|sofr|ir3t|irlt|irst|intdsr|dprime|mprime)`)
)

// ReadHistory reads a file with a column of dates and one of rates.
func ReadHistory(r io.Reader, opts Options) (History, error) {
	file, err := opts.open(r)
	if err != nil {
		return History{}, err
	}
	sheets, err := file.LoadAll()
	if err != nil {
		return History{}, err
	}
	var columns []column
	for _, sheet := range sheets {
		columns = append(columns, historiesIn(sheet)...)
	}
	if slices.ContainsFunc(columns, func(c column) bool { return c.sheet != columns[0].sheet }) {
		for i, c := range columns {
			columns[i].name = c.sheet.Name + ", " + c.name
		}
	}
	if len(columns) == 0 {
		return History{}, tabular.Bad("file", "holds no history; expected a header with a column named date, and rates beside it")
	}
	c, err := pick(columns, opts.Pick)
	if err != nil {
		return History{}, err
	}
	dated, err := c.dates(opts.DateOrder)
	if err != nil {
		return History{}, err
	}
	h, rows := History{Name: c.name}, []tabular.Row(nil)
	for i, d := range dated {
		if i > 0 && d.date.Equal(dated[i-1].date) {
			return History{}, tabular.Bad(c.sheet.Where(d.row, -1), "repeats the date of line %d", dated[i-1].row.Line)
		}
		if !tabular.Missing(d.row.Cell(c.index)) || c.index >= len(d.row.Cells) && !c.sheet.Workbook() {
			h.Dates, rows = append(h.Dates, d.date), append(rows, d.row)
		}
	}
	if len(rows) == 0 {
		return History{}, tabular.Bad(c.sheet.Where(c.header, c.index), "has no rates below it")
	}
	if h.Rates, err = c.rates(rows, opts.Unit); err != nil {
		return History{}, err
	}
	return h, nil
}

func historiesIn(sheet *tabular.Sheet) (columns []column) {
	for i, row := range sheet.Top() {
		key := slices.IndexFunc(row.Cells, func(cell string) bool { return len(cell) < 25 && dateHeader.MatchString(tabular.Key(cell)) })
		if dated := slices.IndexFunc(row.Cells, func(cell string) bool { return tabular.Key(cell) == "date" }); dated >= 0 {
			key = dated // rather than a year or a month beside it
		}
		first := i + 1
		if first < len(sheet.Rows) && sheet.Rows[first].IsUnits() {
			first++
		}
		if key < 0 || first == len(sheet.Rows) || !strings.ContainsAny(sheet.Rows[first].Cell(key), "0123456789") {
			continue
		}
		title := sheet.Titles(sheet.Above(row)...)
		for j, name := range row.Cells {
			c := column{name: name, sheet: sheet, header: row, key: key, index: j, rows: sheet.Rows[i+1:]}
			c.title, c.foreign = title, !plainName.MatchString(tabular.Key(name))
			if fredSeries.MatchString(tabular.Key(name)) {
				c.unit = 100
			}
			if j != key && name != "" {
				columns = append(columns, c)
			}
		}
		break
	}
	return columns
}

var (
	clock       = regexp.MustCompile(`[T ]\d\d?:\d\d.*$`)
	dateLayouts = []string{"2006-1-2", "2006/1/2", "2006.1.2", "20060102", "2006-1", "2006/1", "2006M1", "2-Jan-2006", "2 Jan 2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006", "Jan 2006", "January 2006", "2.1.2006", "200601", "2006Jan", "2006"}
	shortMonth  = regexp.MustCompile(`(?i)\b(?:(sep)t\.?|([a-z]{3})\.) `)
	quarter     = regexp.MustCompile(`^(\d{4})[ -]?Q([1-4])$`)
)

// readings returns a cell's date with the day first and with the month first.
// Either is zero if there is none.
func readings(cell string, sheet *tabular.Sheet) (dates [2]time.Time) {
	if serial, err := strconv.ParseFloat(cell, 64); err == nil && sheet.Workbook() && serial > 3000 && serial < 150_000 {
		date := sheet.Date(int(serial))
		return [2]time.Time{date, date}
	}
	cell = shortMonth.ReplaceAllString(clock.ReplaceAllString(cell, ""), "$1$2 ")
	if found := quarter.FindStringSubmatch(cell); found != nil {
		cell = found[1] + "-" + strconv.Itoa(3*int(found[2][0]-'1')+1)
	}
	for _, layout := range dateLayouts {
		if date, err := time.Parse(layout, cell); err == nil {
			return [2]time.Time{date, date}
		}
	}
	for i, layouts := range [2][]string{{"2/1/2006", "2-1-2006"}, {"1/2/2006", "1-2-2006"}} {
		for _, layout := range layouts {
			if date, err := time.Parse(layout, cell); err == nil {
				dates[i] = date
			}
		}
	}
	return dates
}

type datedRow struct {
	date time.Time
	row  tabular.Row
}

// dates returns the rows in order of date, under the one order that fits them all.
func (c column) dates(order DateOrder) ([]datedRow, error) {
	var lists [2][]datedRow
	fits, differs := [2]bool{order != MonthFirst, order != DayFirst}, -1
	for i, row := range c.rows {
		dates := readings(row.Cell(c.key), c.sheet)
		if dates == [2]time.Time{} && (row.IsNote(c.index) || row.IsNote(c.key, c.index) && !strings.ContainsAny(row.Cell(c.key)[:min(1, len(row.Cell(c.key)))], "0123456789")) {
			continue
		}
		for j, date := range dates {
			lists[j], fits[j] = append(lists[j], datedRow{date, row}), fits[j] && !date.IsZero()
		}
		if fits == [2]bool{} {
			return nil, tabular.Bad(c.sheet.Where(row, c.key), "has %.40q, expected a date such as 2024-01-31, written like the others and with four digits for the year", row.Cell(c.key))
		}
		if differs < 0 && !dates[0].Equal(dates[1]) {
			differs = i
		}
	}
	if fits[0] && fits[1] && differs >= 0 {
		return nil, tabular.Ambiguous(c.sheet.Where(c.rows[differs], c.key), "%q may have the day or the month first; set Options.DateOrder", c.rows[differs].Cell(c.key))
	}
	list := lists[slices.Index(fits[:], true)]
	slices.SortStableFunc(list, func(a, b datedRow) int { return a.date.Compare(b.date) })
	return list, nil
}
