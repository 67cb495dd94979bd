package policyfile

import (
	"github.com/halley/halley/internal/calendar"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
)

// readStatus reads the date of issue, and returns the status at the valuation date.
func (c *rowReader) readStatus() Status {
	c.dates.issue = c.date(IssueDate)
	status := c.statedStatus()
	exit, field := c.firstExit()
	switch {
	case exit.IsZero() || status == NotIssued:
		return status
	case c.dates.today.Before(exit) && status.inForce():
		return status
	case c.dates.today.Before(exit):
		c.log.Decided("exit after the valuation date")
		return InForce
	case !c.has(PolicyStatus):
		return statusAfter(field)
	case status.inForce():
		const problem = "has an exit on %v, but the status is %v; correct one, or name its column in Options.Ignore"
		c.keepError(tabular.Ambiguous(c.where(field), problem, exit, status))
	}
	return status
}

// statedStatus returns the status as the row has it.
func (c *rowReader) statedStatus() Status {
	if !c.has(PolicyStatus) {
		return InForce
	}
	const expected = "a status such as in force or lapsed; give your own codes in Options.Statuses"
	return lookUpWord(c, PolicyStatus, c.statuses, expected)
}

// firstExit returns the first of a row's dates of exit, which may be zero, with its field.
func (c *rowReader) firstExit() (first calendar.Date, field Field) {
	for f := ExitDate; f <= LapseDate; f++ {
		date := c.date(f)
		if date.IsZero() {
			continue
		}
		if date.Before(c.dates.issue) {
			c.keepError(check.Invalid(c.where(f), "has an exit on %v, before the issue on %v", date, c.dates.issue))
		} else if date.Year <= 1900 {
			c.reject(f, "a date of exit, or an empty cell for none")
		}
		if first.IsZero() || !first.Before(date) {
			first, field = date, f
		}
	}
	return first, field
}

// statusAfter returns the status that a column of exit dates implies.
func statusAfter(exit Field) Status {
	switch exit {
	case DeathDate:
		return Dead
	case LapseDate:
		return Lapsed
	}
	return Ended
}

// whyNotInForce says why a row is not in force by its status or its dates, or is empty if it is.
func (c *rowReader) whyNotInForce() string {
	status := c.readStatus()
	maturity := c.date(MaturityDate)
	switch today := c.dates.today; {
	case !status.inForce():
		return status.String()
	case today.Before(c.dates.issue):
		return NotIssued.String()
	case !maturity.IsZero() && maturity.Before(today):
		return "past its term"
	}
	return ""
}
