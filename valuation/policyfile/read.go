package policyfile

import (
	"fmt"
	"io"
	"iter"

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
		return records(r, opts, func(_ *layout, _ tabular.Row, record Record) (bool, error) { return yield(record), nil })
	})
}

func records(r io.Reader, opts Options, visit func(*layout, tabular.Row, Record) (bool, error)) error {
	if opts.Pricing != nil && opts.PaidUp {
		return check.Invalid("Options.PaidUp", "is set together with Pricing; set only one")
	}
	return scan(r, opts, true, func(l *layout, row tabular.Row) (bool, error) {
		record, err := l.record(row, opts)
		if err != nil || opts.InForceOnly && !record.inForce() {
			return true, err
		}
		if record, err = opts.complete(record); err != nil {
			return false, fmt.Errorf("%s: %w", l.sheet.Where(row, -1), err)
		}
		return visit(l, row, record)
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
		repeats := 0.0
		return records(r, opts, func(l *layout, row tabular.Row, record Record) (bool, error) {
			if record.Amount == 0 && record.Premium == 0 {
				return true, nil
			}
			p, err := record.Policy()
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
// Notes and summaries may follow the data, but not interrupt it: that would hide a damaged row.
func scan(r io.Reader, opts Options, contracts bool, visit func(*layout, tabular.Row) (bool, error)) error {
	l, rows, err := open(r, opts)
	if err == nil && contracts {
		err = l.settled(opts)
	}
	if err != nil {
		return err
	}
	var note tabular.Row
	var added totals
	seen := false
	for row, err := range rows {
		if err != nil {
			return err
		}
		if row = l.rejoined(row); row.Line <= max(l.header.Line, l.units.Line) || l.aside(row) {
			continue
		}
		role := lastRow
		if !l.isNote(row) {
			if role, err = added.role(l, row); err != nil {
				return err
			}
		}
		switch {
		case role == lastRow && seen && note.Line == 0:
			note = tabular.Row{Line: row.Line, Cells: []string{row.Text()}}
			continue
		case role != policyRow:
			continue
		case note.Line != 0:
			return tabular.Bad(l.sheet.Where(note, -1), "has %.60q between policies, but looks like a note or a total; remove it, start it with #, or complete it as a policy", note.Cells[0])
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
