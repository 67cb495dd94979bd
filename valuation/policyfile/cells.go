package policyfile

import (
	"cmp"
	"math"
	"strings"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/valuation"
)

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
		value *= cmp.Or(c.scales[f], 1)
	} else {
		var unit float64
		if value, unit, c.err = c.sheet.Small(c.row, c.columns[f], f.String()); unit != 0 {
			c.fail(f, "a plain number")
		}
	}
	if value < 0 && f != Elapsed {
		c.err = check.First(c.err, check.Invalid(c.sheet.Where(c.row, c.columns[f]), "has the negative %v %v", f, value))
	}
	if c.months[f] && f != PerYear && f != Count {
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
		if r.Age = c.number(Age, true); l.columns[Elapsed] < 0 && l.columns[AttainedAge] >= 0 {
			r.Elapsed = c.number(AttainedAge, true) - r.Age
		}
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
	if l.instalments && r.PerYear > valuation.Yearly && r.Premium > 0 && r.Product != Annuity {
		c.err = check.First(c.err, tabular.Ambiguous(l.sheet.Where(row, l.columns[Premium]), "may be the premium of a year or of one payment; give the first, and name it annual_premium or set Options.Columns"))
	}
	r.Timing = word(c, Timing, timings, "due or arrears")
	return r, c.err
}
