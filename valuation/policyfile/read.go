package policyfile

import (
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/valuation"
)

// The most policies that a row, and the rows together beyond one each, may stand for.
const mostInRow, mostRepeats = 1_000_000, 50_000_000

// Records returns the rows of a file, in order. It ends at the first error, which
// names the line. Text is read as the rows are taken, so it can be ranged over once.
func Records(r io.Reader, opts Options) iter.Seq2[Record, error] {
	return sequence(func(yield func(Record) bool) error {
		return scan(r, opts, true, func(l *layout, row tabular.Row) (bool, error) {
			record, err := l.record(row, opts)
			return err == nil && yield(record), err
		})
	})
}

// sequence turns a function that yields values and may then fail into an iterator.
func sequence[T any](run func(yield func(T) bool) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		if err := run(func(v T) bool { return yield(v, nil) }); err != nil {
			var zero T
			yield(zero, err)
		}
	}
}

// Policies is [Records] with each row turned into as many policies as its Count.
// A last fraction of a policy has that share of the amount, and a row with no
// amount gives none.
func Policies(r io.Reader, opts Options) iter.Seq2[valuation.Policy, error] {
	return sequence(func(yield func(valuation.Policy) bool) error {
		if opts.Pricing != nil && opts.PaidUp {
			return check.Invalid("Options.PaidUp", "is set together with Pricing; set only one")
		}
		repeats := 0.0
		return scan(r, opts, true, func(l *layout, row tabular.Row) (bool, error) {
			record, err := l.record(row, opts)
			if err != nil || record.Amount == 0 && record.Premium == 0 || opts.InForceOnly && !record.inForce() {
				return true, err
			}
			p, err := opts.policy(record)
			if err != nil {
				return false, fmt.Errorf("%s: %w", l.sheet.Where(row, -1), err)
			}
			return l.repeat(row, record.Count, &repeats, func(share float64) bool {
				part := p
				part.Amount, part.Premium = share*p.Amount, share*p.Premium
				return yield(part)
			})
		})
	})
}

func (l *layout) repeat(row tabular.Row, count float64, repeats *float64, yield func(share float64) bool) (bool, error) {
	if *repeats += max(count-1, 0); count > mostInRow || *repeats > mostRepeats {
		return false, check.TooLarge(l.sheet.Where(row, l.columns[Count]), "has a count beyond the limit of %d in a row, or %d in all", mostInRow, mostRepeats)
	}
	for ; count > 0; count-- {
		if !yield(min(count, 1)) {
			return false, nil
		}
	}
	return true, nil
}

func (o Options) policy(r Record) (valuation.Policy, error) {
	p, err := r.unchecked()
	p.Plan.Loadings = o.Loadings
	switch {
	case err != nil:
	case !r.inForce():
		err = check.OutOfRange("Elapsed", "is %.6g years, so the policy is not in force; set Options.InForceOnly to leave such rows out", r.Elapsed)
	case r.HasPremium || o.PaidUp || r.Product == Annuity && r.Deferral == 0 && r.PremiumYears == 0:
		err = p.Validate()
	case o.Pricing != nil:
		p, err = o.Pricing.Price(p.Contract, p.Amount, p.Plan)
		p.Elapsed = r.Elapsed
	default:
		err = tabular.Ambiguous("Premium", "is not given; add a column of yearly premiums, or set Options.Pricing or Options.PaidUp")
	}
	return p, err
}

// ReadSums returns the sum insured of each policy, for a solvency.Cohort. It needs
// only a column of amounts, and repeats each by its Count.
func ReadSums(r io.Reader, opts Options) (sums []float64, err error) {
	repeats := 0.0
	if err := scan(r, opts, false, func(l *layout, row tabular.Row) (bool, error) {
		c := cells{layout: l, row: row}
		amount, count := c.number(Amount, true), c.count()
		if c.err != nil {
			return false, c.err
		}
		return l.repeat(row, count, &repeats, func(share float64) bool { sums = append(sums, share*amount); return true })
	}); err != nil {
		return nil, err
	}
	return sums, nil
}

// open finds the sheet of policies and its columns.
func open(r io.Reader, opts Options) (*layout, iter.Seq2[tabular.Row, error], error) {
	file, err := tabular.Open(r, opts.Decimal)
	if err := check.First(check.Choice("Options.Product", opts.Product, Annuity), err); err != nil {
		return nil, nil, err
	}
	var layouts []*layout
	var streams []iter.Seq2[tabular.Row, error]
	var sheets []string
	var first error
	for _, name := range file.Names() {
		sheet, rows := file.Stream(name)
		l, err := findLayout(sheet, opts.Columns)
		if l == nil {
			for _, err = range rows { // a fault in the first row is the better reason
				break
			}
		}
		if first = check.First(first, err); l != nil && err == nil {
			layouts, streams, sheets = append(layouts, l), append(streams, rows), append(sheets, name)
		}
	}
	if len(layouts) == 0 {
		return nil, nil, check.First(first, tabular.Bad("file", "has no header with a column of amounts; name it sum_insured, or set Options.Columns"))
	}
	i, err := tabular.Pick(sheets, opts.Pick, "Options.Pick", nil)
	return layouts[i], streams[i], err
}

// scan calls visit with each row of data until it returns false or an error.
// Notes may follow the data, but not interrupt it: that would hide a damaged row.
func scan(r io.Reader, opts Options, contracts bool, visit func(*layout, tabular.Row) (bool, error)) error {
	l, rows, err := open(r, opts)
	if err == nil && contracts {
		err = l.settled(opts)
	}
	if err != nil {
		return err
	}
	var note tabular.Row
	seen := false
	for row, err := range rows {
		switch {
		case err != nil:
			return err
		case row.Line <= l.header.Line || l.aside(row):
			continue
		case l.isNote(row):
			if seen && note.Line == 0 {
				note = tabular.Row{Line: row.Line, Cells: []string{row.Text()}}
			}
			continue
		case note.Line != 0:
			return tabular.Bad(l.sheet.Where(note, -1), "has %.60q between policies, expected numbers; start a comment with #", note.Cells[0])
		case len(row.Cells) < l.needed && !l.sheet.Workbook():
			return tabular.Bad(l.sheet.Where(row, -1), "has %d cells of %d; the file may be truncated", len(row.Cells), l.needed)
		}
		if err := l.sheet.Fits(row, l.header); err != nil {
			return err
		}
		if more, err := visit(l, row); err != nil || !more {
			return err
		}
		seen = true
	}
	if !seen {
		return tabular.Bad(l.sheet.Where(l.header, -1), "is a header with no policies below it: the list is empty")
	}
	return nil
}

// aside reports whether a row is a comment, a total or the header again.
func (l *layout) aside(row tabular.Row) bool {
	first := row.Cells[0]
	if first == "" || first[0] >= '0' && first[0] <= '9' {
		return false
	}
	for _, word := range [...]string{"total", "totals", "subtotal", "grand total", "sum", "summe", "totale"} {
		if strings.EqualFold(strings.TrimSuffix(first, ":"), word) {
			return true
		}
	}
	return first[0] == '#' && row.IsNote(l.columns[Amount]) && !tabular.LooksNumeric(row.Cell(l.columns[Amount])) || slices.Equal(row.Cells, l.header.Cells)
}

// isNote reports whether a row is prose: a phrase in the first cell, and no numbers.
func (l *layout) isNote(row tabular.Row) bool {
	if first := row.Cells[0]; !strings.ContainsAny(first, " :*") && !l.sheet.Aligned() || tabular.LooksNumeric(first) {
		return false
	}
	return row.IsNote(l.numeric...) && !tabular.Missing(row.Cells[0]) && (row.Width() < l.header.Width() || l.header.Width() <= 2 || l.sheet.Aligned()) ||
		row.Width() <= 2 && strings.Contains(row.Cells[0], ":")
}

// cells reads the fields of a row, and keeps the first error.
type cells struct {
	*layout
	row tabular.Row
	err error
}

func (c *cells) text(f Field) string { return c.row.Cell(c.columns[f]) }

func (c *cells) fail(f Field, expected string) {
	c.err = check.First(c.err, tabular.Bad(c.sheet.Where(c.row, c.columns[f]), "has %.40q, expected %s", c.text(f), expected))
}

func (c *cells) number(f Field, needed bool) (value float64) {
	if c.err != nil || !needed && c.text(f) == "" {
		return 0
	}
	if f == Amount || f == Premium || f == Count {
		value, c.err = c.sheet.Number(c.row, c.columns[f], f.String())
	} else {
		var unit float64
		if value, unit, c.err = c.sheet.Small(c.row, c.columns[f], f.String()); unit != 0 {
			c.fail(f, "a plain number")
		}
	}
	if value < 0 && f != Elapsed {
		c.err = check.First(c.err, check.Invalid(c.sheet.Where(c.row, c.columns[f]), "has the negative %v %v", f, value))
	}
	if c.months[f] {
		return value / 12
	}
	return value
}

func (c *cells) count() float64 {
	if c.columns[Count] < 0 {
		return 1
	}
	return c.number(Count, true)
}

// word looks a cell up in a vocabulary, as it stands if it can.
func word[T any](c *cells, f Field, vocabulary map[string]T, expected string) T {
	value, known := vocabulary[c.text(f)]
	if !known {
		if value, known = vocabulary[tabular.Key(c.text(f))]; !known {
			c.fail(f, expected)
		}
	}
	return value
}

var (
	timings     = map[string]valuation.Timing{"": valuation.Due, "due": valuation.Due, "advance": valuation.Due, "inadvance": valuation.Due, "arrears": valuation.Arrears, "inarrears": valuation.Arrears}
	frequencies = map[string]valuation.Frequency{
		"": 0, "annual": 1, "annually": 1, "yearly": 1, "halfyearly": 2, "semiannual": 2, "quarterly": 4, "monthly": 12, "weekly": 52, "continuous": valuation.Continuous,
	}
)

func (l *layout) record(row tabular.Row, opts Options) (Record, error) {
	c := &cells{layout: l, row: row}
	r := Record{
		Line: row.Line, ID: c.text(ID), Sex: c.text(Sex), Product: opts.Product, Term: valuation.ForLife,
		Deferral: c.number(Deferral, false), Elapsed: c.number(Elapsed, l.columns[Elapsed] >= 0), Amount: c.number(Amount, true),
		Premium: c.number(Premium, false), HasPremium: c.text(Premium) != "", PremiumYears: c.number(PremiumYears, false), Count: c.count(),
	}
	if l.columns[Age] >= 0 {
		r.Age = c.number(Age, true)
	} else {
		r.Age = c.number(AttainedAge, true) - max(r.Elapsed, 0)
	}
	if c.text(Kind) != "" || r.Product == 0 {
		r.Product = word(c, Kind, products, "term, whole life, endowment, pure endowment or annuity")
	}
	if term := c.text(Term); term != "" && (term[0] <= '9' || !strings.Contains(strings.ToLower(term), "life")) {
		r.Term = c.number(Term, true)
	}
	if !tabular.LooksNumeric(c.text(PerYear)) {
		r.PerYear = word(c, PerYear, frequencies, "a number of payments a year, or a word such as monthly")
	} else if n := c.number(PerYear, true); n >= 1 && n <= 366 && n == math.Floor(n) {
		r.PerYear = valuation.Frequency(n)
	} else {
		c.fail(PerYear, "a whole number from 1 to 366")
	}
	r.Timing = word(c, Timing, timings, "due or arrears")
	return r, c.err
}
