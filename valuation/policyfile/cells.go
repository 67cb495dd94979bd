package policyfile

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/valuation"
)

// rowReader reads the fields of one row after another. It keeps the first error in err, and what it reads
// after that means nothing.
type rowReader struct {
	*layout
	row tabular.Row
	err error

	products            *vocabulary[productCell]
	statuses            *vocabulary[Status]
	sexes               *vocabulary[string]
	timings             *vocabulary[valuation.Timing]
	frequencies, claims *vocabulary[valuation.Frequency]
	premiumTypes        *vocabulary[bool]

	watched []watchedColumn
	// unnamedColumns lists the columns without a header, which Options.Strict requires to be empty.
	unnamedColumns []int
	currency       firstCurrency
	ids            distinctIDs
	dates          rowDates
}

// maxCachedCells bounds what is remembered of a column in which few cells are expected to differ.
const maxCachedCells = 1000

func newRowReader(l *layout) *rowReader {
	c := &rowReader{
		layout:       l,
		products:     productVocabulary(l.opts.Products),
		statuses:     l.statusVocabulary(),
		sexes:        newVocabulary(nil, l.opts.Sexes),
		timings:      newVocabulary(timingWords, nil),
		frequencies:  newVocabulary(frequencyWords, nil),
		claims:       newVocabulary(claimWords, nil),
		premiumTypes: newVocabulary(premiumTypeWords, nil),
		watched:      l.watchedColumns(),
	}
	if l.opts.Strict {
		c.unnamedColumns = l.unreadColumns()
	}
	c.dates.today = l.opts.today()
	return c
}

// text returns a field's cell, which is empty if the file or the row lacks its column.
func (c *rowReader) text(f Field) string {
	if column := c.columns[f]; uint(column) < uint(len(c.row.Cells)) {
		return c.row.Cells[column]
	}
	return ""
}

func (c *rowReader) where(f Field) string { return c.sheet.Where(c.row, c.columns[f]) }

// keepError keeps an error, which may be nil, unless there is one already.
func (c *rowReader) keepError(err error) {
	if c.err == nil {
		c.err = err
	}
}

// reject keeps the error that a field's cell is not what was expected.
func (c *rowReader) reject(f Field, expected string) {
	c.keepError(c.sheet.CheckSaved(c.row, c.columns[f]))
	c.keepError(tabular.Bad(c.where(f), "has %.40q, expected %s", c.text(f), expected))
}

// ownedText returns a copy of a cell that outlives its row, without the apostrophe that [Write] may have added.
func (c *rowReader) ownedText(column int) string {
	text := c.row.Cell(column)
	if tabular.IsUnsaved(text) {
		c.keepError(c.sheet.CheckSaved(c.row, column))
	}
	if rest, found := strings.CutPrefix(text, "'"); found && escapeText(rest) == text {
		text = rest
	}
	return strings.Clone(text)
}

// numberOrZero is like number, but takes an empty cell as 0.
func (c *rowReader) numberOrZero(f Field) float64 {
	if c.text(f) == "" {
		return 0
	}
	return c.number(f)
}

// number reads a time in years, or an amount in units. Only the time in force may be negative.
func (c *rowReader) number(f Field) (value float64) {
	var unit float64
	switch {
	case c.err != nil:
		return 0
	case f.isMoney() || f == Count:
		value, c.err = c.sheet.Number(c.row, c.columns[f], usualHeaders[f])
		value *= cmp.Or(c.scales[f], 1)
	default:
		value, unit, c.err = c.sheet.SmallNumber(c.row, c.columns[f], usualHeaders[f])
	}
	if unit != 0 {
		c.reject(f, "a plain number")
	}
	if value < 0 && f != Elapsed {
		c.keepError(check.Invalid(c.where(f), "has the negative %v %v", f, value))
	}
	if c.isInMonths[f] {
		return value / 12
	}
	return value
}

// usualHeaders holds Field.String for each field, so that reading a cell need not work it out.
var usualHeaders = func() (all [fieldCount]string) {
	for f := range fieldCount {
		all[f] = f.String()
	}
	return all
}()

// yearsOrLife reads a time that may be "life" or empty, and says whether it is a number.
func (c *rowReader) yearsOrLife(f Field) (years float64, given bool) {
	text := c.text(f)
	if text == "" {
		return 0, false
	}
	if isWord := text[0] > '9'; isWord && strings.Contains(strings.ToLower(text), "life") {
		return 0, false
	}
	return c.number(f), true
}

// rate reads a fraction, which is 0 for an empty cell.
func (c *rowReader) rate(f Field, unit float64) float64 {
	if c.err != nil || c.text(f) == "" {
		return 0
	}
	rate, own, err := c.sheet.Rate(c.row, c.columns[f], usualHeaders[f], unit)
	c.err = err
	const highestFraction = 0.25
	unitKnown := own || unit != 0
	if f == Growth && !unitKnown && !c.hasWrittenHeader(f) && math.Abs(rate) > highestFraction {
		const problem = "has %v, which may be in percent; write it with %%, or put (%%) in the header"
		c.keepError(tabular.Ambiguous(c.where(f), problem, rate))
	}
	return rate
}

func (c *rowReader) count() float64 {
	if !c.has(Count) {
		return 1
	}
	return c.number(Count)
}

// lookUpWord looks a cell up in a vocabulary.
func lookUpWord[T any](c *rowReader, f Field, v *vocabulary[T], expected string) T {
	value, known := v.lookUp(c.text(f))
	if !known {
		c.reject(f, expected)
	}
	return value
}

// frequency reads a number of payments a year, or one of some words. It is 0 for an empty cell.
func (c *rowReader) frequency(f Field, words *vocabulary[valuation.Frequency], example string) valuation.Frequency {
	text := c.text(f)
	if text == "" {
		return 0
	}
	if known, seen := words.seen[text]; seen {
		return known
	}
	if !tabular.LooksNumeric(text) {
		return lookUpWord(c, f, words, "a number of payments a year, or words such as "+example)
	}
	n := c.number(f)
	if n < 1 || n > 366 || n != math.Floor(n) {
		c.reject(f, "a whole number from 1 to 366")
		return 0
	}
	if len(words.seen) < maxCachedCells {
		words.seen[strings.Clone(text)] = valuation.Frequency(n)
	}
	return valuation.Frequency(n)
}

// keepRowError keeps any error, with the row's place before it.
func (c *rowReader) keepRowError(err error) {
	if err != nil {
		c.keepError(fmt.Errorf("%s: %w", c.sheet.Where(c.row, -1), err))
	}
}

// leaveOut notes why the row is not taken, and returns true to go on.
func (c *rowReader) leaveOut(reason string) bool {
	c.log.LeaveOut(reason, c.row.Line)
	return true
}
