package ratefile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

const longestMaturity = 1000 // years

var tenorPattern = regexp.MustCompile(`^([\d.,]+(?:[eE][-+]\d+)?)[\s-]*?(\pL*)$`)

// splitTenor splits a cell such as 10, 6M or "2 Jahre" into its number and its period, if any.
func splitTenor(cell string) (number, period string, ok bool) {
	if cell != "" && strings.Trim(cell, "0123456789.,") == "" { // the fast path
		return cell, "", true
	}
	found := tenorPattern.FindStringSubmatch(cell)
	if found == nil {
		return "", "", false
	}
	period = tabular.Periods[tabular.Key(found[2])]
	return found[1], period, period != "" || found[1] == cell
}

func isTenor(cell string) bool {
	_, _, ok := splitTenor(cell)
	return ok
}

func hasOwnPeriod(cell string) bool {
	_, period, _ := splitTenor(cell)
	return period != ""
}

// periods describes the values of tabular.Periods. Without one, maturities are years.
var periods = map[string]struct {
	name    string
	perYear float64
}{"": {"years", 1}, "y": {"years", 1}, "m": {"months", 12}, "w": {"weeks", 365.25 / 7}, "d": {"days", 365.25}}

func perYear(period string) float64 { return periods[period].perYear }

// periodOfHeading returns the first period that a heading names. Of single letters only m and y count.
func periodOfHeading(heading string) (period string) {
	for _, word := range tabular.HeaderWords(heading) {
		if len(word) > 1 || word == "m" || word == "y" {
			period = cmp.Or(period, tabular.Periods[word])
		}
	}
	return period
}

// defaultPeriod returns the period of maturities that give none themselves: from their heading, or else
// from the title.
func (r *seriesReader) defaultPeriod(heading string) string {
	period := periodOfHeading(heading)
	title := strings.Join(r.title, "\n")
	for _, found := range statedPeriod.pattern.FindAllStringSubmatch(title, -1) {
		period = cmp.Or(period, tabular.Periods[tabular.Key(found[1]+found[2])])
	}
	if period != "" {
		r.decided(statedPeriod)
	}
	return period
}

// readMaturity reads a maturity. period is for one that does not have its own.
func (t *table) readMaturity(row tabular.Row, column int, period string) (float64, error) {
	number, own, ok := splitTenor(row.Cell(column))
	if !ok {
		return 0, tabular.Bad(t.sheet.Where(row, column), "has %.40q, expected a maturity such as 10, 10Y or 6M",
			row.Cell(column))
	}
	if own != "" {
		row.Cells = slices.Clone(row.Cells[:column+1])
		row.Cells[column] = number
	}
	value, _, err := t.sheet.SmallNumber(row, column, "maturity")
	return value / perYear(cmp.Or(own, period)), err
}

// findPeriodColumn returns the column after the maturities if it gives the period of each, or -1.
func (r *seriesReader) findPeriodColumn() int {
	column := r.keyColumn + 1
	for _, row := range r.sampleData() {
		if tabular.Periods[tabular.Key(row.Cell(column))] == "" || hasOwnPeriod(row.Cell(r.keyColumn)) {
			return -1
		}
	}
	if !periodHeader.MatchString(tabular.Key(r.header.Cell(column))) {
		return -1
	}
	r.decided(statedPeriod)
	r.logColumn(column, "periods", "")
	return column
}

var periodHeader = regexp.MustCompile(`unit|einheit|period|^$|^(tenor|term|maturity)type$`)

// quotesDown returns the quote of each row that has a maturity, and the period of those maturities.
func (r *seriesReader) quotesDown() (quotes []quote, period string, err error) {
	period = r.defaultPeriod(r.heading(r.keyColumn))
	periodColumn := r.findPeriodColumn()
	quotes = make([]quote, 0, len(r.rows))
	for i := range r.rows {
		row := &r.rows[i]
		if !isTenor(row.Cell(r.keyColumn)) && r.leavesOut(row, len(quotes) == 0) {
			continue
		}
		own := tabular.Periods[tabular.Key(row.Cell(periodColumn))]
		if periodColumn >= 0 && own == "" {
			return nil, "", tabular.Bad(r.sheet.Where(*row, periodColumn),
				"has %.40q, expected a period such as years or months", row.Cell(periodColumn))
		}
		years, err := r.readMaturity(*row, r.keyColumn, cmp.Or(own, period))
		if err != nil {
			return nil, "", err
		}
		quotes = append(quotes, quote{row, r.column, years})
	}
	if periodColumn >= 0 || r.hasCell(r.keyColumn, hasOwnPeriod) {
		r.logColumn(r.keyColumn, "maturities", "")
	} else {
		r.logColumn(r.keyColumn, "maturities", periods[period].name)
	}
	return quotes, period, nil
}

// leavesOut reports whether a row without a maturity is a parameter or a note, and logs it if so.
func (r *seriesReader) leavesOut(row *tabular.Row, aboveRates bool) bool {
	label := row.Cell(r.keyColumn)
	switch {
	case parameterOf(label) != "" && r.takesParameters: // it is logged as read
	case parameterOf(label) != "" || aboveRates && r.isOtherParameter(label):
		r.log.LeaveOut("parameter", row.Line)
	case row.IsNote(r.column) || row.IsNote(r.keyColumn, r.column):
		r.leaveOutNote(row)
	default:
		return false
	}
	return true
}

// quotes returns a curve's quotes in order of maturity, without any for the maturity 0.
func (r *seriesReader) quotes() ([]quote, error) {
	collect := r.quotesDown
	if r.across {
		collect = r.quotesAcross
	}
	quotes, period, err := collect()
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(quotes, func(a, b quote) int { return cmp.Compare(a.maturity, b.maturity) })
	if err := r.renumber(quotes, period); err != nil {
		return nil, err
	}
	for len(quotes) > 0 && quotes[0].maturity == 0 {
		if !r.across {
			r.log.LeaveOut("maturity 0", quotes[0].row.Line)
		}
		quotes = quotes[1:]
	}
	for i, q := range quotes {
		if q.maturity > longestMaturity {
			return nil, check.OutOfRange(r.whereMaturity(q), "has the maturity %v, expected at most %d years",
				q.maturity, longestMaturity)
		}
		if i > 0 && q.maturity == quotes[i-1].maturity {
			return nil, r.repeatedMaturity(q, quotes[i-1])
		}
	}
	return quotes, nil
}

func (r *seriesReader) whereMaturity(q quote) string {
	if r.across {
		return r.sheet.Where(r.header, q.column)
	}
	return r.sheet.Where(*q.row, r.keyColumn)
}

func (r *seriesReader) repeatedMaturity(q, earlier quote) error {
	if r.across {
		return tabular.Bad(r.whereMaturity(q), "repeats the maturity %v of column %d", q.maturity, earlier.column+1)
	}
	return tabular.Bad(r.sheet.Where(*q.row, -1), "repeats the maturity %v of line %d", q.maturity, earlier.row.Line)
}
