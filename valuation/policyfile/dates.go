package policyfile

import (
	"iter"
	"slices"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/calendar"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// A date outside these years is a fault or, like 31 December 9999, stands for none.
const earliestYear, latestYear = 1800, 2299

// dates holds the valuation date, and those of a row. Any may be zero.
type dates struct {
	today, birth, issue calendar.Date
	// age and inForce are the times from those two to today.
	age, inForce calendar.Time
}

// readings returns what a cell of a field can mean. A year of two digits is kept out of the far
// future if the field is about the past.
func (l *layout) readings(f Field, cell string) tabular.DateReadings {
	latest := l.opts.LatestYear
	switch {
	case latest == 0 || l.opts.ValuationDate.IsZero():
	case f == BirthDate:
		latest = min(latest, l.opts.ValuationDate.Year())
	case f == IssueDate || f >= ExitDate:
		latest = min(latest, l.opts.ValuationDate.Year()+1)
	}
	return l.sheet.Dates(cell, latest)
}

// date reads a day. It is zero if the cell has none.
func (c *cells) date(f Field) calendar.Date {
	text := c.text(f)
	if text == "" || c.err != nil {
		return calendar.Date{}
	}
	readings := c.readings(f, text)
	date := readings.Under(c.orders[f])
	switch {
	case date.Year >= earliestYear && date.Year <= latestYear:
		return date
	case date.Year == 9999 || date.Year == 2999 || tabular.Missing(text) || strings.Trim(text, "0-/.: ") == "":
	case readings.ShortYear && c.opts.LatestYear == 0:
		c.err = tabular.Ambiguous(c.where(f), "has %.40q, whose century is not known; set Options.LatestYear", text)
	case !date.IsZero() || readings.DayFirst.IsZero() && readings.MonthFirst.IsZero():
		c.fail(f, "a date such as 2003-12-31")
	case c.orders[f] == halley.DetectOrder:
		c.err = tabular.Ambiguous(c.where(f), "has %.40q, which may have the day or the month first; set Options.DateOrder", text)
	default:
		c.fail(f, "a date with the "+c.unitOf(f)+", as the column's others or Options.DateOrder have it")
	}
	return calendar.Date{}
}

// withOrders returns the rows, having settled the order of each column of dates by its own
// values. From a date that has two readings it looks ahead for one that has not.
func (l *layout) withOrders(rows iter.Seq2[tabular.Row, error]) iter.Seq2[tabular.Row, error] {
	const mostCells = 2_000_000
	var open []Field // the columns whose order is not known
	for f := range fieldCount {
		if f.isDate() && l.has(f) && l.purpose.reads(f) && l.orders[f] == halley.DetectOrder {
			open = append(open, f)
		}
	}
	if len(open) == 0 {
		return rows
	}
	return func(yield func(tabular.Row, error) bool) {
		var held []tabular.Row
		var doubted []Field
		cells := 0
		release := func() bool {
			for _, row := range held {
				if !yield(row, nil) {
					return false
				}
			}
			held, cells = held[:0], 0
			return true
		}
		for row, err := range rows {
			if err != nil {
				_ = release() && yield(row, err)
				return
			}
			if row.Line > l.lastHeaderLine() {
				open, doubted = l.learnOrders(row, open, doubted)
			}
			if len(doubted) > 0 && cells < mostCells {
				held, cells = append(held, tabular.Row{Line: row.Line, Cells: slices.Clone(row.Cells)}), cells+len(row.Cells)
			} else if !release() || !yield(row, nil) {
				return
			}
		}
		release()
	}
}

// learnOrders sets the order of any open column whose cell shows it. It returns the columns
// that are still open, and those of them that have had a date with two readings.
func (l *layout) learnOrders(row tabular.Row, open, doubted []Field) (stillOpen, stillDoubted []Field) {
	for i := len(open) - 1; i >= 0; i-- {
		f := open[i]
		cell := row.Cell(l.columns[f])
		if len(cell) == 0 || len(cell) >= 10 && cell[4] == '-' { // the year comes first
			continue
		}
		readings := l.readings(f, cell)
		if l.orders[f] = readings.Shows(); l.orders[f] != halley.DetectOrder {
			l.log.Decided("order of dates")
			open = slices.Delete(open, i, i+1)
			doubted = slices.DeleteFunc(doubted, func(other Field) bool { return other == f })
		} else if readings.DayFirst != readings.MonthFirst && !slices.Contains(doubted, f) {
			doubted = append(doubted, f)
		}
	}
	return open, doubted
}

// exit returns the first of a row's dates of exit, which may be zero, with its field.
func (c *cells) exit() (first calendar.Date, field Field) {
	for f := ExitDate; f <= LapseDate; f++ {
		date := c.date(f)
		if date.IsZero() {
			continue
		}
		if date.Before(c.dates.issue) {
			c.keep(check.Invalid(c.where(f), "has an exit on %v, before the issue on %v", date, c.dates.issue))
		} else if date.Year <= 1900 {
			c.fail(f, "a date of exit, or an empty cell for none")
		}
		if first.IsZero() || !first.Before(date) {
			first, field = date, f
		}
	}
	return first, field
}

// statedStatus returns the status as the row has it.
func (c *cells) statedStatus() Status {
	if !c.has(PolicyStatus) {
		return InForce
	}
	const expected = "a status such as in force or lapsed; give your own codes in Options.Statuses"
	return word(c, PolicyStatus, c.statuses, expected)
}

// status reads the date of issue, and returns the status at the valuation date.
func (c *cells) status() Status {
	c.dates.issue = c.date(IssueDate)
	status := c.statedStatus()
	exit, field := c.exit()
	switch {
	case exit.IsZero() || status == NotIssued:
		return status
	case c.dates.today.Before(exit) && status.inForce():
		return status
	case c.dates.today.Before(exit):
		c.log.Decided("exit after the valuation date")
		return InForce
	case !c.has(PolicyStatus):
		return [...]Status{Ended, Dead, Lapsed}[field-ExitDate]
	case status.inForce():
		const problem = "has an exit on %v, but the status is %v; correct one, or name its column in Options.Ignore"
		c.keep(tabular.Ambiguous(c.where(field), problem, exit, status))
	}
	return status
}
