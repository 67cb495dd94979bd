package policyfile

import (
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/calendar"
	"github.com/halley/halley/internal/tabular"
)

// A date outside these years is a fault or, like 31 December 9999, stands for none.
const earliestYear, latestYear = 1800, 2299

// rowDates holds the valuation date, and those of a row. Any may be zero.
type rowDates struct {
	today, birth, issue calendar.Date
	// age and inForce are the times from birth and from issue to today.
	age, inForce calendar.Time
}

// dateReadings returns what a cell of a field can mean. A year of two digits is kept out of the far
// future if the field is about the past.
func (l *layout) dateReadings(f Field, cell string) tabular.DateReadings {
	latest := l.opts.LatestYear
	switch {
	case latest == 0 || l.opts.ValuationDate.IsZero():
	case f == BirthDate:
		latest = min(latest, l.opts.ValuationDate.Year())
	case f == IssueDate || f.isExit():
		latest = min(latest, l.opts.ValuationDate.Year()+1)
	}
	return l.sheet.Dates(cell, latest)
}

// date reads a day. It is zero if the cell has none.
func (c *rowReader) date(f Field) calendar.Date {
	text := c.text(f)
	if text == "" || c.err != nil {
		return calendar.Date{}
	}
	readings := c.dateReadings(f, text)
	date := readings.InOrder(c.dateOrders[f])
	switch {
	case date.Year >= earliestYear && date.Year <= latestYear:
		return date
	case standsForNoDate(text, date):
		return calendar.Date{}
	case readings.ShortYear && c.opts.LatestYear == 0:
		c.err = tabular.Ambiguous(c.where(f), "has %.40q, whose century is not known; set Options.LatestYear", text)
	case !date.IsZero() || readings.DayFirst.IsZero() && readings.MonthFirst.IsZero():
		c.reject(f, "a date such as 2003-12-31")
	case c.dateOrders[f] == halley.DetectOrder:
		const problem = "has %.40q, which may have the day or the month first; set Options.DateOrder"
		c.err = tabular.Ambiguous(c.where(f), problem, text)
	default:
		c.reject(f, "a date with the "+c.unitOf(f)+", as the column's others or Options.DateOrder have it")
	}
	return calendar.Date{}
}

// standsForNoDate reports whether a cell is a placeholder, such as 31 December 9999 or a row of zeros.
func standsForNoDate(text string, date calendar.Date) bool {
	return date.Year == 9999 || date.Year == 2999 || tabular.IsMissing(text) || strings.Trim(text, "0-/.: ") == ""
}
