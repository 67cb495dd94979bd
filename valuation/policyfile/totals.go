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
	// nameWords mark a summary only below another summary, since they are also people's names.
	nameWords = strings.Fields("min max media")
	// fillerWords are passed over, so that "Total of all policies" counts as "Total".
	fillerWords = strings.Fields(`grand sub general generale overall portfolio all of the on policies policy insured
		assured sums amount amounts record report standard eur usd gbp chf bestand portefeuille`)
)

// labelStrength says how much a cell makes its row look like a total or a summary.
type labelStrength int

const (
	noLabel       labelStrength = iota
	possibleTotal               // "Total term", but also "Total Oil plc"
	summaryLabel                // "Average" or "Sum", which could be a name
	totalLabel                  // "Grand total" or "Term total"
)

// labelOf rates one cell. belowSummary says that the row above was no policy.
func labelOf(cell string, belowSummary bool) labelStrength {
	if cell == "" {
		return noLabel
	}
	if isDigit(cell[len(cell)-1]) && !strings.Contains(cell, " ") { // a number or a code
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
	allKnown := !slices.ContainsFunc(words, isOther)
	last := words[len(words)-1]
	switch {
	case allKnown && slices.ContainsFunc(words, isTotal):
		return totalLabel
	case last == "total" || last == "ergebnis": // as spreadsheets write subtotals
		return totalLabel
	case allKnown:
		return summaryLabel
	case isTotal(words[0]) || slices.Contains(sumWords, words[0]):
		return possibleTotal
	}
	return noLabel
}

// tally is the sum of some rows' amounts, as they stand and times their counts.
type tally struct {
	plain, counted float64
	rows           int
}

func (t *tally) add(amount, count float64) {
	t.plain += amount
	t.counted += amount * count
	t.rows++
}

// addsUpTo reports whether an amount is the sum, perhaps rounded to a whole number.
func (t tally) addsUpTo(amount float64) bool {
	return amount > 0 && (near(amount, t.plain) || near(amount, t.counted))
}

func near(amount, sum float64) bool {
	gap := math.Abs(amount - sum)
	isRounded := gap <= 0.5 && sum >= 100 && amount == math.Floor(amount)
	return gap <= 1e-9*sum || isRounded
}

// rowRole is what a row below the header is.
type rowRole int

const (
	policyRow  rowRole = iota
	commentRow         // a comment or the header again
	totalRow           // beyond doubt
	noteRow            // a note, or probably a total or a summary, so no policy may follow
)

func (r rowRole) String() string {
	return [...]string{"policy", "comment", "total", "note or summary"}[r]
}

// rowClassifier gives each row its role. It knows totals by their labels and by the amounts around them.
type rowClassifier struct {
	all, group   tally // group is since the last total
	belowSummary bool  // the row above was no policy
	// suspect is a row taken for a policy, which may yet prove to be the total of those below it.
	suspect       tabular.Row
	suspectAmount float64
	belowSuspect  tally
}

// anyBlank reports whether any of some fields has a column, and nothing in it.
func (c *rowReader) anyBlank(fields ...Field) bool {
	return slices.ContainsFunc(fields, func(f Field) bool { return c.has(f) && c.text(f) == "" })
}

// isOneLife reports whether a row has what no total has: a life's date of birth, or a timing
// beside an age. A first cell that [Write] has escaped is no label.
func (c *rowReader) isOneLife() bool {
	birth := c.text(BirthDate)
	hasBirth := birth != "" && strings.ContainsAny(birth, digits)
	hasTiming := c.text(Timing) != "" && c.text(Age) != ""
	if !hasBirth && !hasTiming {
		return false
	}
	first := c.row.Cells[0]
	return strings.HasPrefix(first, "'") || !strings.HasPrefix(first, "#") && labelOf(first, false) != totalLabel
}

// roleOf returns the role of the current row. It must be called for each row in turn.
func (t *rowClassifier) roleOf(c *rowReader) (found rowRole, err error) {
	oneLife := c.isOneLife()
	if !oneLife && c.isCommentOrHeader(c.row) {
		return commentRow, nil
	}
	if !oneLife && c.isNote(c.row) {
		return noteRow, nil
	}
	amount := 0.0
	if c.has(Amount) {
		amount, _ = c.sheet.Number(c.row, c.columns[Amount], "amount") // a fault is reported with the row
	}
	if oneLife {
		t.belowSummary = false
		return policyRow, t.addPolicy(c, amount)
	}
	found, err = t.totalOrPolicy(c, amount)
	t.belowSummary = found != policyRow
	return found, err
}

// totalOrPolicy tells a total from a policy by its label, and by whether it adds up the rows above.
func (t *rowClassifier) totalOrPolicy(c *rowReader, amount float64) (rowRole, error) {
	ofAll, ofGroup := t.all.addsUpTo(amount), t.group.addsUpTo(amount)
	addsUp := ofAll || ofGroup
	addsUpSeveral := ofAll && t.all.rows > 1 || ofGroup && t.group.rows > 1
	label := t.strongestLabel(c, addsUp)
	unnamed := c.anyBlank(ID, Age, AttainedAge, BirthDate)
	sumConfirmsLabel := label != noLabel && (addsUpSeveral || addsUp && unnamed)
	switch {
	case label == totalLabel, sumConfirmsLabel, label == summaryLabel && t.belowSummary:
		t.group = tally{}
		return totalRow, nil
	case label == summaryLabel, unnamed && (addsUpSeveral || label == possibleTotal):
		return noteRow, nil
	case t.all.rows >= 8 && ofAll: // among fewer it can be chance
		const problem = "has the sum of all amounts above it; label it Total or, if it is a policy, move it up"
		return policyRow, tabular.Ambiguous(c.sheet.Where(c.row, -1), problem)
	case label == possibleTotal:
		t.suspect = tabular.Row{Line: c.row.Line}
		t.suspectAmount = amount
		t.belowSuspect = tally{}
		t.all.add(amount, 1)
		t.group.add(amount, 1)
		return policyRow, nil
	}
	return policyRow, t.addPolicy(c, amount)
}

// addPolicy counts a policy, which may show that a row above was a total.
func (t *rowClassifier) addPolicy(c *rowReader, amount float64) error {
	count := 1.0
	if c.has(Count) {
		count, _ = c.sheet.Number(c.row, c.columns[Count], "count")
	}
	t.all.add(amount, count)
	t.group.add(amount, count)
	t.belowSuspect.add(amount, count)
	if t.suspectAmount > 0 && t.belowSuspect.rows > 1 && t.belowSuspect.addsUpTo(t.suspectAmount) {
		const problem = "has the sum of the amounts below it; remove it or, if it is a policy, move it to the end"
		return tabular.Ambiguous(c.sheet.Where(t.suspect, -1), problem)
	}
	return nil
}

// strongestLabel returns the strongest label in a row. Beside a first cell that is filled in, as
// a policy's is, a label is the name of a person or a plan, unless it is a total that adds up.
func (t *rowClassifier) strongestLabel(c *rowReader, addsUp bool) (strongest labelStrength) {
	hasAge := c.hasAge() && !c.anyBlank(Age, AttainedAge, BirthDate)
	identified := c.row.Cells[0] != "" && !c.anyBlank(ID)
	otherCellsAreNames := identified && (hasAge || !addsUp)
	for column, cell := range c.row.Cells {
		isFirst, isID := column == 0, column == c.columns[ID]
		if column == c.columns[Amount] || otherCellsAreNames && !isFirst && !isID {
			continue
		}
		found := labelOf(cell, t.belowSummary)
		plainTotal := found == totalLabel && (isFirst || !identified || len(tabular.Words(cell)) < 3)
		summaryAsID := found == summaryLabel && isID
		unlikePolicy := !hasAge && (isFirst || isID || !identified)
		if plainTotal || summaryAsID || unlikePolicy {
			strongest = max(strongest, found)
		}
	}
	return strongest
}
