package policyfile

import (
	"math"
	"slices"
	"strings"

	"github.com/halley/halley/internal/tabular"
)

var (
	totalWords = strings.Fields(`total totals subtotal subtotals grandtotal totale totaux totaal gesamt insgesamt
		gesamtsumme gesamtergebnis zwischensumme ergebnis summe`)
	sumWords     = strings.Fields("sum somme suma")
	summaryWords = strings.Fields(`average mean median minimum maximum largest smallest highest lowest deviation count
		number records trailer generated anzahl mittelwert durchschnitt moyenne`)
	// nameWords are summaries only below another, since they are also names.
	nameWords = strings.Fields("min max media")
	// fillerWords may stand beside those without making a name of them.
	fillerWords = strings.Fields(`grand sub general generale overall portfolio all of the on policies policy insured
		assured sums amount amounts record report standard eur usd gbp chf bestand portefeuille`)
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
	words := slices.DeleteFunc(tabular.Words(cell), func(word string) bool {
		return slices.Contains(fillerWords, word) || tabular.LooksNumeric(word)
	})
	if len(words) == 0 {
		return noLabel
	}
	isTotal := func(word string) bool { return slices.Contains(totalWords, word) }
	isOther := func(word string) bool {
		isSummary := slices.Contains(summaryWords, word) || belowSummary && slices.Contains(nameWords, word)
		return !isTotal(word) && !slices.Contains(sumWords, word) && !isSummary
	}
	allKnown, last := !slices.ContainsFunc(words, isOther), words[len(words)-1]
	switch {
	case allKnown && slices.ContainsFunc(words, isTotal):
		return total
	case last == "total" || last == "ergebnis": // as spreadsheets write subtotals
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

// role is what a row below the header is.
type role int

const (
	policyRow role = iota
	asideRow       // a comment or the header again
	totalRow       // beyond doubt
	lastRow        // a note, or probably a total or a summary, so no policy may follow
)

func (r role) String() string { return [...]string{"policy", "comment", "total", "note or summary"}[r] }

// totals knows rows of totals by their labels and by the amounts around them.
type totals struct {
	all, group   tally // group is since the last total
	belowSummary bool  // the row above was no policy
	// heading is a row taken for a policy, which may yet prove the total of those below.
	heading       tabular.Row
	headingAmount float64
	below         tally
}

// blank reports whether any of some fields has a column, and nothing in it.
func (c *cells) blank(fields ...Field) bool {
	return slices.ContainsFunc(fields, func(f Field) bool { return c.has(f) && c.text(f) == "" })
}

// isOneLife reports whether a row has what no total has: a life's date of birth, or a timing
// beside an age. A text that [Write] has guarded is no label.
func (c *cells) isOneLife() bool {
	birth := c.text(BirthDate)
	if (birth == "" || !strings.ContainsAny(birth, digits)) && (c.text(Timing) == "" || c.text(Age) == "") {
		return false
	}
	first := c.row.Cells[0]
	return strings.HasPrefix(first, "'") || !strings.HasPrefix(first, "#") && labelOf(first, false) != total
}

func (t *totals) roleOf(c *cells) (found role, err error) {
	oneLife := c.isOneLife()
	switch {
	case oneLife:
	case c.isAside(c.row):
		return asideRow, nil
	case c.isNote(c.row):
		return lastRow, nil
	}
	amount := 0.0
	if c.has(Amount) {
		amount, _ = c.sheet.Number(c.row, c.columns[Amount], "amount") // a fault is reported with the row
	}
	if oneLife {
		t.belowSummary = false
		return policyRow, t.add(c, amount)
	}
	found, err = t.judge(c, amount)
	t.belowSummary = found != policyRow
	return found, err
}

// judge tells a total from a policy by its label, and by whether it adds up the rows above.
func (t *totals) judge(c *cells, amount float64) (role, error) {
	ofAll, ofGroup := t.all.is(amount), t.group.is(amount)
	adds, addsSeveral := ofAll || ofGroup, ofAll && t.all.rows > 1 || ofGroup && t.group.rows > 1
	label, unnamed := t.label(c, adds), c.blank(ID, Age, AttainedAge, BirthDate)
	switch {
	case label == total, label != noLabel && (addsSeveral || adds && unnamed), label == summary && t.belowSummary:
		t.group = tally{}
		return totalRow, nil
	case label == summary, unnamed && (addsSeveral || label == likeTotal):
		return lastRow, nil
	case t.all.rows >= 8 && ofAll: // among fewer it can be chance
		const problem = "has the sum of all amounts above it; label it Total or, if it is a policy, move it up"
		return policyRow, tabular.Ambiguous(c.sheet.Where(c.row, -1), problem)
	case label == likeTotal:
		t.heading, t.headingAmount, t.below = tabular.Row{Line: c.row.Line}, amount, tally{}
		t.all.add(amount, 1)
		t.group.add(amount, 1)
		return policyRow, nil
	}
	return policyRow, t.add(c, amount)
}

// add counts a policy, which may show that a row above was a total.
func (t *totals) add(c *cells, amount float64) error {
	count := 1.0
	if c.has(Count) {
		count, _ = c.sheet.Number(c.row, c.columns[Count], "count")
	}
	t.all.add(amount, count)
	t.group.add(amount, count)
	t.below.add(amount, count)
	if t.headingAmount > 0 && t.below.rows > 1 && t.below.is(t.headingAmount) {
		const problem = "has the sum of the amounts below it; remove it or, if it is a policy, move it to the end"
		return tabular.Ambiguous(c.sheet.Where(t.heading, -1), problem)
	}
	return nil
}

// label returns the strongest label in a row. Beside a first cell that is filled in, as
// a policy's is, a label is the name of a person or a plan, unless it is a total that adds up.
func (t *totals) label(c *cells, adds bool) (strongest label) {
	aged := (c.has(Age) || c.has(AttainedAge) || c.has(BirthDate)) && !c.blank(Age, AttainedAge, BirthDate)
	filled := c.row.Cells[0] != "" && !c.blank(ID)
	for column, cell := range c.row.Cells {
		first, isID := column == 0, column == c.columns[ID]
		if column == c.columns[Amount] || !first && !isID && filled && (aged || !adds) {
			continue
		}
		found := labelOf(cell, t.belowSummary)
		switch {
		case found == total && (first || !filled || len(tabular.Words(cell)) < 3):
		case found == summary && isID:
		case !aged && (first || isID || !filled):
		default:
			continue
		}
		strongest = max(strongest, found)
	}
	return strongest
}
