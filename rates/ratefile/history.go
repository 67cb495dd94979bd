package ratefile

import (
	"io"
	"math"
	"regexp"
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

// plainName matches the headers of a user's own rates, as opposed to a publisher's series.
var plainName = regexp.MustCompile(`^(r|i|value|yield|interest|(short|interest|spot)?rates?)$`)

// ReadHistory reads a file with a column of dates and one of rates.
func ReadHistory(r io.Reader, opts Options) (History, error) {
	all, err := findHistories(r, opts)
	if err != nil {
		return History{}, err
	}
	picked, err := pick(all, opts)
	if err != nil {
		return History{}, err
	}
	history, err := picked.history()
	if err != nil {
		return History{}, err
	}
	picked.report()
	return history, nil
}

// findHistories returns the histories of a file, of which there is at least one.
func findHistories(r io.Reader, opts Options) (all []series, err error) {
	file, err := opts.open(r)
	if err != nil {
		return nil, err
	}
	sheets, err := file.LoadAll()
	if err != nil {
		return nil, err
	}
	for _, sheet := range sheets {
		if t := tableOfDates(sheet, opts); t != nil {
			all = append(all, t.histories()...)
		}
		if err := checkSeriesCount(len(all)); err != nil {
			return nil, err
		}
	}
	if len(all) == 0 {
		return nil, opts.nothingFound(sheets, "holds no history; expected a header with a column named date, "+
			"and rates beside it; Options.DateColumn can name the column")
	}
	if all[0].sheet != all[len(all)-1].sheet {
		for i, s := range all {
			all[i].name = s.sheet.Name + ", " + s.name
		}
	}
	return all, nil
}

// tableOfDates finds the first header that has a column of dates below it.
func tableOfDates(sheet *tabular.Sheet, opts Options) *table {
	_, positioned := columnName(opts.DateColumn).position()
	for _, headerAt := range headerCandidates(sheet, opts) {
		for _, key := range dateColumns(sheet.Rows[headerAt], opts) {
			t := tableUnder(sheet, headerAt, key)
			if len(t.rows) == 0 || !strings.ContainsAny(t.rows[0].Cell(key), "0123456789") {
				continue
			}
			// Any row has a cell at a position, so only the start of the dates shows which is the header.
			if positioned && opts.HeaderLine == 0 && !t.datesStartBelowHeader() {
				continue
			}
			if opts.DateColumn == "" {
				t.rules = []rule{dateHeader}
			}
			return t
		}
	}
	return nil
}

func (t *table) datesStartBelowHeader() bool { return !t.isDated(t.header) && t.isDated(t.rows[0]) }

// histories returns a series for each named column beside the dates.
func (t *table) histories() (all []series) {
	for column, name := range t.header.Cells {
		if column != t.keyColumn && name != "" {
			unlikely := tabular.IsUnsaved(name) || t.isRowNumbers(column) || unitColumn.matches(name)
			all = append(all, series{table: t, name: name, column: column, unlikely: unlikely})
		}
	}
	return all
}

func (r *seriesReader) history() (History, error) {
	dated, err := r.datedRows(r.column)
	if err != nil {
		return History{}, err
	}
	h := History{Name: r.name, Dates: make([]time.Time, 0, len(dated))}
	quotes := make([]quote, 0, len(dated))
	for i, d := range dated {
		if i > 0 && d.date == dated[i-1].date {
			return History{}, tabular.Bad(r.sheet.Where(*d.row, -1), "repeats the date of line %d", dated[i-1].row.Line)
		}
		cutShort := r.column >= len(d.row.Cells) && !r.sheet.IsWorkbook()
		if tabular.IsMissing(d.row.Cell(r.column)) && !cutShort {
			r.log.LeaveOut("no rate", d.row.Line)
			continue
		}
		h.Dates = append(h.Dates, d.date.Time())
		quotes = append(quotes, quote{row: d.row, column: r.column})
	}
	if len(quotes) == 0 {
		return History{}, tabular.Bad(r.sheet.Where(r.header, r.column), "has no rates below it")
	}
	var unit string
	h.Rates, unit, err = r.fractions(quotes, r.historyUnit(quotes))
	r.logQuotes(quotes, "rates", unit)
	return h, err
}

// historyUnit is findUnit for a history, where FRED's codes imply percent.
func (r *seriesReader) historyUnit(quotes []quote) unitEvidence {
	header := r.header.Cell(r.column)
	implied := 0.0
	if fredSeries.matches(header) {
		implied = 100
	}
	s := r.findUnit(quotes, implied)
	s.publishersSeries = !plainName.MatchString(tabular.Key(header))
	if implied != 0 && s.fromOption == 0 && s.stated.Unit == 0 {
		r.decided(fredSeries)
	}
	return s
}
