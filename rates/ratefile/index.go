package ratefile

import (
	"math"
	"regexp"
	"slices"

	"github.com/halley/halley/internal/tabular"
)

// This file tells maturities from the row numbers that pandas, R and spreadsheets add.

var (
	// surelyMaturities matches headers that a count of rows or periods would not have.
	surelyMaturities = regexp.MustCompile(`^(maturit|term|tenor|(rest)?laufzeit|scadenz|echeance)`)
	surelyRates      = regexp.MustCompile(`rate|spot|zero|yield|zins|taux|tass[oi]|discount`)
)

// settleMaturities moves the key column, or puts it in doubt, if it is unnamed or counts the rows while
// another column could be the maturities.
func (t *table) settleMaturities(opts Options) {
	header := t.header.Cell(t.key)
	named := namesMaturities(header)
	counts := t.counts(t.key)
	switch {
	case surelyMaturities.MatchString(tabular.Key(header)), opts.FirstMaturity != 0:
		return
	case named && !counts, t.has(t.key, hasOwnPeriod):
		return
	case !counts && !rowNumbers.matches(header) && t.couldBeMaturities(t.key):
		return
	}
	var rivals []int
	for column := range max(t.header.Width(), t.firstWidth()) {
		if column != t.key && t.couldBeMaturities(column) && !t.agrees(column) {
			rivals = append(rivals, column)
		}
	}
	if named { // a column of rates is no rival to a named one, whatever its values
		rivals = slices.DeleteFunc(rivals, func(column int) bool {
			return !namesMaturities(t.header.Cell(column)) && !t.has(column, hasOwnPeriod)
		})
	}
	// Of just two columns, the other has the rates, unless the key column cannot be maturities.
	onlyRates := t.valueColumns() == 2 && (counts || rowNumbers.matches(header))
	alone := len(rivals) == 1 && counts
	switch {
	case len(rivals) == 0, onlyRates:
	case alone && t.has(rivals[0], hasOwnPeriod):
		t.key, t.rules = rivals[0], []rule{rowNumbers, tenorColumn}
	case alone && surelyMaturities.MatchString(tabular.Key(t.header.Cell(rivals[0]))):
		t.key, t.rules = rivals[0], []rule{rowNumbers, maturityHeader}
	default:
		t.doubt = tabular.Ambiguous("file", "may have its maturities in column #%d or #%d; set Options.MaturityColumn",
			t.key+1, rivals[0]+1)
	}
}

// firstData returns those of the first rows that have a maturity.
func (t *table) firstData() []tabular.Row {
	return slices.DeleteFunc(slices.Clone(t.firstRows()), func(row tabular.Row) bool {
		return !isTenor(row.Cell(t.key)) && !t.isDated(row)
	})
}

// isDated reports whether a row of a history seems to have a date.
func (t *table) isDated(row tabular.Row) bool { return isDateLike(dateOf(t.sheet, row.Cell(t.key), 0)) }

func (t *table) firstWidth() (width int) {
	for _, row := range t.firstData() {
		width = max(width, row.Width())
	}
	return width
}

func (t *table) valueColumns() (count int) {
	for column := range t.firstWidth() {
		if t.has(column, isValue) {
			count++
		}
	}
	return count
}

// numbers returns a column's first maturities in years, or nil unless each row has one.
func (t *table) numbers(column int) (years []float64) {
	period := periodOfHeading(t.heading(column))
	for _, row := range t.firstData() {
		value, err := t.years(row, column, period)
		if err != nil {
			return nil
		}
		years = append(years, value)
	}
	return years
}

// counts reports whether a column holds 0, 1, 2 and so on, or the same from 1, in any order.
func (t *table) counts(column int) bool {
	var numbers []float64
	for _, row := range t.firstData() {
		number, unit, err := t.sheet.Small(row, column, "")
		if err != nil || unit != 0 {
			return false
		}
		numbers = append(numbers, number)
	}
	slices.Sort(numbers)
	return isRun(numbers) && (numbers[0] == 0 || numbers[0] == 1)
}

// isRun reports whether there are several numbers, each 1 more than the last.
func isRun(numbers []float64) bool {
	for i := 1; i < len(numbers); i++ {
		if numbers[i] != numbers[i-1]+1 {
			return false
		}
	}
	return len(numbers) > 1
}

func (t *table) isRowNumbers(column int) bool {
	return rowNumbers.matches(t.header.Cell(column)) && t.counts(column)
}

// couldBeMaturities reports whether a column has distinct values that are whole months, or that rise
// further than rates do.
func (t *table) couldBeMaturities(column int) bool {
	heading := t.heading(column)
	years := t.numbers(column)
	if len(years) == 0 || len(slices.Compact(slices.Sorted(slices.Values(years)))) < len(years) {
		return false
	}
	if t.has(column, hasOwnPeriod) {
		return true
	}
	if surelyRates.MatchString(tabular.Key(heading)) || tabular.Unit(heading).Sure() || t.isRowNumbers(column) {
		return false
	}
	shortest, longest := slices.Min(years), slices.Max(years)
	wholeMonths := !slices.ContainsFunc(years, func(y float64) bool { return math.Abs(12*y-math.Round(12*y)) > 0.05 })
	return wholeMonths && longest >= 1 || slices.IsSorted(years) && longest >= 5*max(shortest, 1)
}

// agrees reports whether a column gives the same maturities as the key column, so that either will do.
func (t *table) agrees(column int) bool {
	near := func(a, b float64) bool { return math.Abs(a-b) < 0.01 }
	return slices.EqualFunc(t.numbers(column), t.numbers(t.key), near)
}

// renumber applies Options.FirstMaturity to quotes in order. Without it, an unnamed count from 0 is
// ambiguous, unless row 0 shows by having no rate that it is the maturity 0.
func (r *reading) renumber(quotes []quote, period string) error {
	numbers := make([]float64, len(quotes))
	for i, q := range quotes {
		numbers[i] = math.Round(1e9*q.maturity*perYear(period)) / 1e9
	}
	if first := float64(r.opts.FirstMaturity); first != 0 {
		if len(numbers) > 1 && !isRun(numbers) {
			return tabular.Bad("Options.FirstMaturity", "is set, but the maturities do not count up by 1")
		}
		for i := range quotes {
			quotes[i].maturity = (first + float64(i)) / perYear(period)
		}
		return nil
	}
	unnamed := rowNumbers.matches(r.header.Cell(r.key)) && !r.has(r.key, hasOwnPeriod)
	if r.across {
		unnamed = period == "" && !slices.ContainsFunc(r.header.Cells, hasOwnPeriod)
	}
	if !unnamed || r.opts.MaturityColumn != "" || !isRun(numbers) || numbers[0] != 0 {
		return nil
	}
	value, _, err := r.sheet.Small(*quotes[0].row, quotes[0].column, "rate")
	if tabular.Missing(quotes[0].cell()) || err == nil && (value == 0 || value == 1 && r.factors) {
		return nil
	}
	remedy := "set Options.FirstMaturity to 1 if it is the one-year rate"
	if !r.across {
		remedy += `, or Options.MaturityColumn to "#1" if they are maturities`
	}
	return tabular.Ambiguous(r.where(quotes[0]), "is the first of rates that are numbered from 0; %s", remedy)
}
