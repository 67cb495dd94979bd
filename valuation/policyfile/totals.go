package policyfile

import (
	"math"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

var (
	totalWords   = strings.Fields("total totals subtotal subtotals grandtotal totale totaux totaal gesamt insgesamt gesamtsumme gesamtergebnis zwischensumme ergebnis summe")
	summaryWords = strings.Fields("sum somme suma average mean median minimum maximum min max count number anzahl mittelwert durchschnitt moyenne media")
	// fillerWords may stand beside those without making a name of them.
	fillerWords = strings.Fields("grand sub general generale overall portfolio all of the policies policy insured assured sums amount bestand portefeuille")
)

// label says how much a row's text makes it look like a total or a summary.
type label int

const (
	noLabel   label = iota
	likeTotal       // "Total term", but also "Total Oil plc"
	sureTotal       // "Total", "Term total" or "Average"
)

func labelOf(cell string) label {
	if n := len(cell); n == 0 || cell[n-1] >= '0' && cell[n-1] <= '9' && !strings.Contains(cell, " ") { // a number or a code
		return noLabel
	}
	words := slices.DeleteFunc(tabular.Words(cell), func(word string) bool { return slices.Contains(fillerWords, word) || tabular.LooksNumeric(word) })
	isKey := func(word string) bool {
		return slices.Contains(totalWords, word) || slices.Contains(summaryWords, word)
	}
	switch {
	case len(words) == 0:
		return noLabel
	case slices.Contains(totalWords, words[len(words)-1]) || !slices.ContainsFunc(words, func(word string) bool { return !isKey(word) }):
		return sureTotal
	case slices.Contains(totalWords, words[0]):
		return likeTotal
	}
	return noLabel
}

// tally is the sum of some rows' amounts, as they stand and times their counts.
type tally struct {
	plain, counted float64
	rows           int
}

func (t *tally) add(amount, count float64) {
	*t = tally{t.plain + amount, t.counted + amount*count, t.rows + 1}
}

// is reports whether an amount is the sum, perhaps rounded to a whole number.
func (t tally) is(amount float64) bool {
	return amount > 0 && (near(amount, t.plain) || near(amount, t.counted))
}

func near(amount, sum float64) bool {
	gap := math.Abs(amount - sum)
	return gap <= 1e-9*sum || gap <= 0.5 && sum >= 100 && amount == math.Floor(amount)
}

// role is what a row with numbers is.
type role int

const (
	policyRow role = iota
	totalRow       // its label and its amount agree
	lastRow        // a total or summary by only one of them, so no policy may follow
)

// totals knows rows of totals by their labels and by the amounts around them.
type totals struct {
	all, group tally // group is since the last total
	// heading is a row taken for a policy, which may yet prove the total of those below.
	heading       tabular.Row
	headingAmount float64
	below         tally
}

func (l *layout) blank(row tabular.Row, fields ...Field) bool {
	for _, f := range fields {
		if l.columns[f] >= 0 && row.Cell(l.columns[f]) == "" {
			return true
		}
	}
	return false
}

// label returns the strongest label in a row. One with an age is a policy unless it is sure.
func (l *layout) label(row tabular.Row, adds bool) (strongest label) {
	aged := max(l.columns[Age], l.columns[AttainedAge]) >= 0 && !l.blank(row, Age, AttainedAge)
	for j, cell := range row.Cells {
		if j > 0 && aged && !adds && !l.blank(row, ID) {
			break // which spares most rows the work
		}
		// Beside an ID, "Max" or "Total Protect" is a name.
		named := j != l.columns[ID] && l.columns[ID] >= 0 && !l.blank(row, ID)
		if j == l.columns[Amount] || named && !adds {
			continue
		}
		if found := labelOf(cell); found == sureTotal || !aged && !named {
			strongest = max(strongest, found)
		}
	}
	return strongest
}

func (t *totals) role(l *layout, row tabular.Row) (role, error) {
	amount, _ := l.sheet.Number(row, l.columns[Amount], "amount") // a fault is reported with the row
	ofAll, ofGroup := t.all.is(amount), t.group.is(amount)
	adds, several := ofAll || ofGroup, ofAll && t.all.rows > 1 || ofGroup && t.group.rows > 1
	switch label, unnamed := l.label(row, adds), l.blank(row, ID, Age, AttainedAge); {
	case label == sureTotal && (adds || t.all.rows == 0) || label == likeTotal && (several || adds && unnamed):
		t.group = tally{}
		return totalRow, nil
	case label == sureTotal || unnamed && (several || label == likeTotal):
		return lastRow, nil
	case t.all.rows >= 8 && ofAll: // among fewer it can be chance
		return 0, tabular.Ambiguous(l.sheet.Where(row, -1), "has the sum of all amounts above it; label it Total or, if it is a policy, move it up")
	case label == likeTotal:
		t.heading, t.headingAmount, t.below = tabular.Row{Line: row.Line}, amount, tally{}
		t.all.add(amount, 1)
		t.group.add(amount, 1)
		return policyRow, nil
	}
	count := 1.0
	if l.columns[Count] >= 0 {
		count, _ = l.sheet.Number(row, l.columns[Count], "count")
	}
	for _, sum := range [...]*tally{&t.all, &t.group, &t.below} {
		sum.add(amount, count)
	}
	if t.headingAmount > 0 && t.below.rows > 1 && t.below.is(t.headingAmount) {
		return 0, tabular.Ambiguous(l.sheet.Where(t.heading, -1), "has the sum of the amounts below it; remove it or, if it is a policy, move it to the end")
	}
	return policyRow, nil
}
