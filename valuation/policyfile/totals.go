package policyfile

import (
	"math"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

var (
	totalWords   = strings.Fields("total totals subtotal subtotals grandtotal totale totaux totaal gesamt insgesamt gesamtsumme gesamtergebnis zwischensumme ergebnis summe")
	sumWords     = strings.Fields("sum somme suma")
	summaryWords = strings.Fields("average mean median minimum maximum largest smallest highest lowest deviation count number records trailer generated anzahl mittelwert durchschnitt moyenne")
	// nameWords are summaries only below another, since they are also names.
	nameWords = strings.Fields("min max media")
	// fillerWords may stand beside those without making a name of them.
	fillerWords = strings.Fields("grand sub general generale overall portfolio all of the on policies policy insured assured sums amount amounts record report standard eur usd gbp chf bestand portefeuille")
)

// label says how much a cell makes its row look like a total or a summary.
type label int

const (
	noLabel   label = iota
	likeTotal       // "Total term", but also "Total Oil plc"
	summary         // "Average" or "Sum", which could be a name
	total           // "Grand total" or "Term total"
)

func labelOf(cell string, belowSummary bool) label {
	if n := len(cell); n == 0 || cell[n-1] >= '0' && cell[n-1] <= '9' && !strings.Contains(cell, " ") { // a number or a code
		return noLabel
	}
	words := slices.DeleteFunc(tabular.Words(cell), func(word string) bool { return slices.Contains(fillerWords, word) || tabular.LooksNumeric(word) })
	isTotal := func(word string) bool { return slices.Contains(totalWords, word) }
	allKnown := !slices.ContainsFunc(words, func(word string) bool {
		return !isTotal(word) && !slices.Contains(sumWords, word) && !slices.Contains(summaryWords, word) && (!belowSummary || !slices.Contains(nameWords, word))
	})
	switch last := len(words) - 1; {
	case last < 0:
		return noLabel
	case allKnown && slices.ContainsFunc(words, isTotal) || words[last] == "total" || words[last] == "ergebnis": // as spreadsheets write subtotals
		return total
	case allKnown:
		return summary
	case isTotal(words[0]) || slices.Contains(sumWords, words[0]):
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
	totalRow       // beyond doubt
	lastRow        // probably a total or a summary, so no policy may follow
)

// totals knows rows of totals by their labels and by the amounts around them.
type totals struct {
	all, group   tally // group is since the last total
	belowSummary bool  // the row above was no policy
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

// label returns the strongest label in a row. Beside a first cell that is filled in, as
// a policy's is, a label is the name of a person or a plan, unless it is a total that adds up.
func (t *totals) label(l *layout, row tabular.Row, adds bool) (strongest label) {
	aged := max(l.columns[Age], l.columns[AttainedAge]) >= 0 && !l.blank(row, Age, AttainedAge)
	filled := row.Cells[0] != "" && !l.blank(row, ID)
	for j, cell := range row.Cells {
		if j > 0 && filled && (aged || !adds) && j != l.columns[ID] || j == l.columns[Amount] {
			continue
		}
		if found := labelOf(cell, t.belowSummary); found == total && (j == 0 || !filled || len(tabular.Words(cell)) < 3) || found == summary && j == l.columns[ID] || !aged && (j == 0 || j == l.columns[ID] || !filled) {
			strongest = max(strongest, found)
		}
	}
	return strongest
}

func (t *totals) role(l *layout, row tabular.Row) (found role, err error) {
	defer func() { t.belowSummary = found != policyRow }()
	amount, _ := l.sheet.Number(row, l.columns[Amount], "amount") // a fault is reported with the row
	ofAll, ofGroup := t.all.is(amount), t.group.is(amount)
	adds, several := ofAll || ofGroup, ofAll && t.all.rows > 1 || ofGroup && t.group.rows > 1
	switch label, unnamed := t.label(l, row, adds), l.blank(row, ID, Age, AttainedAge); {
	case label == total || label != noLabel && (several || adds && unnamed) || label == summary && t.belowSummary:
		t.group = tally{}
		return totalRow, nil
	case label == summary || unnamed && (several || label == likeTotal):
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
