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
	header := t.header.Cell(t.keyColumn)
	if opts.FirstMaturity != 0 || surelyNamesMaturities(header) || t.hasCell(t.keyColumn, hasOwnPeriod) {
		return
	}
	named := namesMaturities(header)
	counts := t.countsRows(t.keyColumn)
	likeRowNumbers := counts || rowNumbers.matches(header)
	if named && !counts || !likeRowNumbers && t.couldBeMaturities(t.keyColumn) {
		return
	}
	// Of just two columns, the other has the rates, unless the key column cannot be maturities.
	if likeRowNumbers && t.countValueColumns() == 2 {
		return
	}
	rivals := t.otherMaturityColumns(named)
	if len(rivals) == 0 {
		return
	}
	rival := rivals[0]
	givesWay := counts && len(rivals) == 1
	switch {
	case givesWay && t.hasCell(rival, hasOwnPeriod):
		t.keyColumn = rival
		t.rules = []rule{rowNumbers, tenorColumn}
	case givesWay && surelyNamesMaturities(t.header.Cell(rival)):
		t.keyColumn = rival
		t.rules = []rule{rowNumbers, maturityHeader}
	default:
		t.doubt = tabular.Ambiguous("file", "may have its maturities in column #%d or #%d; set Options.MaturityColumn",
			t.keyColumn+1, rival+1)
	}
}

func surelyNamesMaturities(header string) bool {
	return surelyMaturities.MatchString(tabular.Key(header))
}

// otherMaturityColumns returns the columns that could be the maturities, and differ from the key column.
// If that is named as maturities, values alone are not enough: a header or cells such as 6M must say so.
func (t *table) otherMaturityColumns(keyIsNamed bool) (columns []int) {
	for column := range max(t.header.Width(), t.sampleWidth()) {
		if column == t.keyColumn || !t.couldBeMaturities(column) || t.agreesWithKey(column) {
			continue
		}
		if !keyIsNamed || namesMaturities(t.header.Cell(column)) || t.hasCell(column, hasOwnPeriod) {
			columns = append(columns, column)
		}
	}
	return columns
}

func (t *table) countValueColumns() (count int) {
	for column := range t.sampleWidth() {
		if t.hasCell(column, isValue) {
			count++
		}
	}
	return count
}

// sampleMaturities returns a column's first maturities in years, or nil unless each row has one.
func (t *table) sampleMaturities(column int) (years []float64) {
	period := periodOfHeading(t.heading(column))
	for _, row := range t.sampleData() {
		value, err := t.readMaturity(row, column, period)
		if err != nil {
			return nil
		}
		years = append(years, value)
	}
	return years
}

// countsRows reports whether a column holds 0, 1, 2 and so on, or the same from 1, in any order.
func (t *table) countsRows(column int) bool {
	var numbers []float64
	for _, row := range t.sampleData() {
		number, unit, err := t.sheet.SmallNumber(row, column, "")
		if err != nil || unit != 0 {
			return false
		}
		numbers = append(numbers, number)
	}
	slices.Sort(numbers)
	return areConsecutive(numbers) && (numbers[0] == 0 || numbers[0] == 1)
}

// areConsecutive reports whether there are several numbers, each 1 more than the last.
func areConsecutive(numbers []float64) bool {
	for i := 1; i < len(numbers); i++ {
		if numbers[i] != numbers[i-1]+1 {
			return false
		}
	}
	return len(numbers) > 1
}

func (t *table) isRowNumbers(column int) bool {
	return rowNumbers.matches(t.header.Cell(column)) && t.countsRows(column)
}

// couldBeMaturities reports whether a column has distinct values that are whole months, or that rise
// further than rates do.
func (t *table) couldBeMaturities(column int) bool {
	heading := t.heading(column)
	years := t.sampleMaturities(column)
	distinct := slices.Compact(slices.Sorted(slices.Values(years)))
	if len(years) == 0 || len(distinct) < len(years) {
		return false
	}
	if t.hasCell(column, hasOwnPeriod) {
		return true
	}
	if surelyRates.MatchString(tabular.Key(heading)) || tabular.HeaderUnit(heading).Sure() || t.isRowNumbers(column) {
		return false
	}
	shortest, longest := slices.Min(years), slices.Max(years)
	wholeMonths := !slices.ContainsFunc(years, func(y float64) bool { return math.Abs(12*y-math.Round(12*y)) > 0.05 })
	risesFar := slices.IsSorted(years) && longest >= 5*max(shortest, 1)
	return wholeMonths && longest >= 1 || risesFar
}

// agreesWithKey reports whether a column gives the same maturities as the key column, so that either will do.
func (t *table) agreesWithKey(column int) bool {
	near := func(a, b float64) bool { return math.Abs(a-b) < 0.01 }
	return slices.EqualFunc(t.sampleMaturities(column), t.sampleMaturities(t.keyColumn), near)
}

// renumber applies Options.FirstMaturity to quotes in order. Without it, it refuses maturities that may be
// row numbers from 0.
func (r *seriesReader) renumber(quotes []quote, period string) error {
	numbers := make([]float64, len(quotes)) // as the file writes them
	for i, q := range quotes {
		numbers[i] = math.Round(1e9*q.maturity*perYear(period)) / 1e9
	}
	first := float64(r.opts.FirstMaturity)
	if first == 0 {
		if areConsecutive(numbers) && numbers[0] == 0 {
			return r.checkCountFromZero(quotes[0], period)
		}
		return nil
	}
	if len(numbers) > 1 && !areConsecutive(numbers) {
		return tabular.Bad("Options.FirstMaturity", "is set, but the maturities do not count up by 1")
	}
	for i := range quotes {
		quotes[i].maturity = (first + float64(i)) / perYear(period)
	}
	return nil
}

// checkCountFromZero refuses unnamed maturities 0, 1, 2 and so on, unless the first quote shows by having
// no rate that it is for the maturity 0.
func (r *seriesReader) checkCountFromZero(first quote, period string) error {
	unnamed := rowNumbers.matches(r.header.Cell(r.keyColumn)) && !r.hasCell(r.keyColumn, hasOwnPeriod)
	if r.across {
		unnamed = period == "" && !slices.ContainsFunc(r.header.Cells, hasOwnPeriod)
	}
	if !unnamed || r.opts.MaturityColumn != "" {
		return nil
	}
	value, _, err := r.sheet.SmallNumber(*first.row, first.column, "rate")
	noInterest := err == nil && (value == 0 || value == 1 && r.isDiscountFactors)
	if noInterest || tabular.IsMissing(first.cell()) {
		return nil
	}
	remedy := "set Options.FirstMaturity to 1 if it is the one-year rate"
	if !r.across {
		remedy += `, or Options.MaturityColumn to "#1" if they are maturities`
	}
	return tabular.Ambiguous(r.where(first), "is the first of rates that are numbered from 0; %s", remedy)
}
