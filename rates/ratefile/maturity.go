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

// tenor splits a cell such as 10, 6M or "2 Jahre" into its number and its period, if any.
func tenor(cell string) (number, period string, ok bool) {
	if cell != "" && strings.Trim(cell, "0123456789.,") == "" { // the quick way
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
	_, _, ok := tenor(cell)
	return ok
}

func hasOwnPeriod(cell string) bool {
	_, period, _ := tenor(cell)
	return period != ""
}

// periods describes the values of tabular.Periods. Without one, maturities are years.
var periods = map[string]struct {
	name    string
	perYear float64
}{"": {"years", 1}, "y": {"years", 1}, "m": {"months", 12}, "w": {"weeks", 365.25 / 7}, "d": {"days", 365.25}}

func perYear(period string) float64 { return periods[period].perYear }

func periodOfHeading(heading string) (period string) {
	for _, word := range tabular.Parts(heading) {
		if len(word) > 1 || word == "m" || word == "y" {
			period = cmp.Or(period, tabular.Periods[word])
		}
	}
	return period
}

// period returns that of the maturities without their own: by their heading, or else the title.
func (r *reading) period(heading string) string {
	period := periodOfHeading(heading)
	for _, found := range statedPeriod.pattern.FindAllStringSubmatch(strings.Join(r.title, "\n"), -1) {
		period = cmp.Or(period, tabular.Periods[tabular.Key(found[1]+found[2])])
	}
	if period != "" {
		r.decided(statedPeriod)
	}
	return period
}

// years reads a maturity. period is for one that does not have its own.
func (t *table) years(row tabular.Row, column int, period string) (float64, error) {
	number, own, ok := tenor(row.Cell(column))
	if !ok {
		return 0, tabular.Bad(t.sheet.Where(row, column), "has %.40q, expected a maturity such as 10, 10Y or 6M",
			row.Cell(column))
	}
	if own != "" {
		row.Cells = slices.Clone(row.Cells[:column+1])
		row.Cells[column] = number
	}
	value, _, err := t.sheet.Small(row, column, "maturity")
	return value / perYear(cmp.Or(own, period)), err
}

// periodColumn returns the column after the maturities if it gives the period of each, or -1.
func (r *reading) periodColumn() int {
	column := r.key + 1
	for _, row := range r.firstData() {
		if tabular.Periods[tabular.Key(row.Cell(column))] == "" || hasOwnPeriod(row.Cell(r.key)) {
			return -1
		}
	}
	if !periodHeader.MatchString(tabular.Key(r.header.Cell(column))) {
		return -1
	}
	r.decided(statedPeriod)
	r.took(column, "periods", "")
	return column
}

var periodHeader = regexp.MustCompile(`unit|einheit|period|^$|^(tenor|term|maturity)type$`)

// quotesDown returns the quote of each row that has a maturity, and the period of those maturities.
func (r *reading) quotesDown() (quotes []quote, period string, err error) {
	period = r.period(r.heading(r.key))
	periodColumn := r.periodColumn()
	quotes = make([]quote, 0, len(r.rows))
	for i := range r.rows {
		row := &r.rows[i]
		if !isTenor(row.Cell(r.key)) && r.leavesOut(row, len(quotes) == 0) {
			continue
		}
		own := tabular.Periods[tabular.Key(row.Cell(periodColumn))]
		if periodColumn >= 0 && own == "" {
			return nil, "", tabular.Bad(r.sheet.Where(*row, periodColumn),
				"has %.40q, expected a period such as years or months", row.Cell(periodColumn))
		}
		years, err := r.years(*row, r.key, cmp.Or(own, period))
		if err != nil {
			return nil, "", err
		}
		quotes = append(quotes, quote{row, r.column, years})
	}
	if periodColumn >= 0 || r.has(r.key, hasOwnPeriod) {
		r.took(r.key, "maturities", "")
	} else {
		r.took(r.key, "maturities", periods[period].name)
	}
	return quotes, period, nil
}

// leavesOut reports whether a row without a maturity is a parameter or a note, and logs it if so.
func (r *reading) leavesOut(row *tabular.Row, aboveRates bool) bool {
	label := row.Cell(r.key)
	switch {
	case parameterOf(label) != "" && r.takesParameters:
	case parameterOf(label) != "" || aboveRates && r.isOtherParameter(label):
		r.log.LeaveOut("parameter", row.Line)
	case row.IsNote(r.column) || row.IsNote(r.key, r.column):
		r.leaveOutNote(row)
	default:
		return false
	}
	return true
}

// quotes returns those of a curve that have a maturity above 0, in its order.
func (r *reading) quotes() ([]quote, error) {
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
			return nil, r.repeated(q, quotes[i-1])
		}
	}
	return quotes, nil
}

func (r *reading) whereMaturity(q quote) string {
	if r.across {
		return r.sheet.Where(r.header, q.column)
	}
	return r.sheet.Where(*q.row, r.key)
}

func (r *reading) repeated(q, earlier quote) error {
	if r.across {
		return tabular.Bad(r.whereMaturity(q), "repeats the maturity %v of column %d", q.maturity, earlier.column+1)
	}
	return tabular.Bad(r.sheet.Where(*q.row, -1), "repeats the maturity %v of line %d", q.maturity, earlier.row.Line)
}
