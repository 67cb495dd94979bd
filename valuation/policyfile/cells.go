package policyfile

import (
	"cmp"
	"math"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/csvout"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/valuation"
)

// cells reads the fields of one row after another, and keeps a row's first error.
type cells struct {
	*layout
	row tabular.Row
	err error

	products            *vocabulary[product]
	statuses            *vocabulary[Status]
	sexes               *vocabulary[string]
	timings             *vocabulary[valuation.Timing]
	frequencies, claims *vocabulary[valuation.Frequency]
	singles             *vocabulary[bool]

	watched []watch
	// unnamed lists the columns without a header that a strict reading wants empty.
	unnamed  []int
	currency sameCurrency
	ids      distinctIDs
	dates    dates
}

func newCells(l *layout) *cells {
	c := &cells{
		layout: l, products: productVocabulary(l.opts.Products), statuses: l.statusVocabulary(),
		sexes: newVocabulary(nil, l.opts.Sexes), timings: newVocabulary(timingWords, nil),
		frequencies: newVocabulary(frequencyWords, nil), claims: newVocabulary(claimWords, nil),
		singles: newVocabulary(singleWords, nil), watched: l.watches(),
	}
	if l.opts.Strict {
		c.unnamed = l.unread()
	}
	c.dates.today = l.opts.today()
	return c
}

// product is what a cell says of the product.
type product struct {
	Product
	code string // if it is one of the user's
	// deferred says that it names a deferred annuity.
	deferred bool
}

func productVocabulary(codes map[string]Product) *vocabulary[product] {
	usual, own := map[string]product{}, map[string]product{}
	for key, p := range productWords {
		usual[key] = product{Product: p, deferred: key == "deferredannuity"}
	}
	for code, p := range codes {
		own[code] = product{Product: p, code: code}
	}
	return newVocabulary(usual, own)
}

var inForceFlag = pattern(`active|in ?force`)

// statusVocabulary also takes yes and no under a header that asks whether a policy is in force.
func (l *layout) statusVocabulary() *vocabulary[Status] {
	v := newVocabulary(statusWords, l.opts.Statuses)
	if !inForceFlag.MatchString(wordsOf(l.heading(PolicyStatus))) {
		return v
	}
	for key, yes := range flagWords {
		if _, own := v.usual[key]; !own {
			v.usual[key] = map[bool]Status{true: InForce, false: Ended}[yes]
		}
	}
	return v
}

func (c *cells) text(f Field) string {
	if column := c.columns[f]; uint(column) < uint(len(c.row.Cells)) {
		return c.row.Cells[column]
	}
	return ""
}

func (c *cells) where(f Field) string { return c.sheet.Where(c.row, c.columns[f]) }

func (c *cells) keep(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *cells) fail(f Field, expected string) {
	c.keep(c.sheet.CheckSaved(c.row, c.columns[f]))
	c.keep(tabular.Bad(c.where(f), "has %.40q, expected %s", c.text(f), expected))
}

// name returns a text that outlives its row, without the apostrophe that [Write] may have added.
func (c *cells) name(column int) string {
	text := c.row.Cell(column)
	if tabular.Unsaved(text) {
		c.keep(c.sheet.CheckSaved(c.row, column))
	}
	if rest, found := strings.CutPrefix(text, "'"); found && guarded(rest) == text {
		text = rest
	}
	return strings.Clone(text)
}

// guarded puts an apostrophe before a text that a spreadsheet would run as a formula, or that
// would make its row look like a comment or a total.
func guarded(text string) string {
	bare := strings.TrimLeft(text, "'")
	if csvout.Text(bare) != bare || strings.HasPrefix(bare, "#") || labelOf(bare, true) != noLabel {
		return "'" + text
	}
	return text
}

// optional is number for a cell that may be empty, and is then 0.
func (c *cells) optional(f Field) float64 {
	if c.text(f) == "" {
		return 0
	}
	return c.number(f)
}

// number reads a time in years, or an amount in units. Only the time in force may be negative.
func (c *cells) number(f Field) (value float64) {
	var unit float64
	switch {
	case c.err != nil:
		return 0
	case f.isMoney() || f == Count:
		value, c.err = c.sheet.Number(c.row, c.columns[f], usualHeaders[f])
		value *= cmp.Or(c.scales[f], 1)
	default:
		value, unit, c.err = c.sheet.Small(c.row, c.columns[f], usualHeaders[f])
	}
	if unit != 0 {
		c.fail(f, "a plain number")
	}
	if value < 0 && f != Elapsed {
		c.keep(check.Invalid(c.where(f), "has the negative %v %v", f, value))
	}
	if c.months[f] {
		return value / 12
	}
	return value
}

var usualHeaders = func() (all [fieldCount]string) {
	for f := range fieldCount {
		all[f] = f.String()
	}
	return all
}()

// years reads a time that may be "life" or empty, and says whether it is a number.
func (c *cells) years(f Field) (years float64, given bool) {
	text := c.text(f)
	if text == "" || text[0] > '9' && strings.Contains(strings.ToLower(text), "life") {
		return 0, false
	}
	return c.number(f), true
}

// rate reads a fraction, which is 0 for an empty cell.
func (c *cells) rate(f Field, unit float64) float64 {
	if c.err != nil || c.text(f) == "" {
		return 0
	}
	rate, own, err := c.sheet.Rate(c.row, c.columns[f], usualHeaders[f], unit)
	if c.err = err; f == Growth && !own && unit == 0 && !c.asWritten(f) && math.Abs(rate) > 0.25 {
		c.keep(tabular.Ambiguous(c.where(f), "has %v, which may be in percent; write it with %%, or put (%%) in the header", rate))
	}
	return rate
}

func (c *cells) count() float64 {
	if !c.has(Count) {
		return 1
	}
	return c.number(Count)
}

// word looks a cell up in a vocabulary.
func word[T any](c *cells, f Field, v *vocabulary[T], expected string) T {
	value, known := v.lookUp(c.text(f))
	if !known {
		c.fail(f, expected)
	}
	return value
}

// frequency reads a number of payments a year, or one of some words. It is 0 for an empty cell.
func (c *cells) frequency(f Field, words *vocabulary[valuation.Frequency], example string) valuation.Frequency {
	text := c.text(f)
	if text == "" {
		return 0
	}
	if known, seen := words.seen[text]; seen {
		return known
	}
	if !tabular.LooksNumeric(text) {
		return word(c, f, words, "a number of payments a year, or words such as "+example)
	}
	n := c.number(f)
	if n < 1 || n > 366 || n != math.Floor(n) {
		c.fail(f, "a whole number from 1 to 366")
		return 0
	}
	if len(words.seen) < 1000 {
		words.seen[strings.Clone(text)] = valuation.Frequency(n)
	}
	return valuation.Frequency(n)
}
