package policyfile

import (
	"cmp"
	"io"
	"iter"
	"strings"

	"github.com/halley/halley/internal/calendar"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality/experience"
)

// Census returns the history of each row, for [experience.Study.Expose]. The file needs dates of
// birth and issue, and its exits: an ExitDate with a status, or a DeathDate and a LapseDate.
// Amounts are optional. The sex becomes the Population, as in a [Record], and the columns of
// Options.Labels become the Group, with ", " between them.
//
// A surrender is a lapse. Rows that were never issued are left out. A ValuationDate is not
// needed; if it is given as the day of the extract, a policy in force may have an exit after it.
func Census(r io.Reader, opts Options) iter.Seq2[experience.Policy, error] {
	return sequence(func(yield func(experience.Policy) bool) error {
		return scan(r, &opts, forCensus, func(c *cells) bool {
			status := c.statedStatus()
			if status == NotIssued {
				return c.leaveOut(status.String())
			}
			p := c.readHistory(status)
			if c.err == nil {
				c.inRow(p.Validate())
			}
			if p.Count == 0 {
				return c.leaveOut("count of 0")
			}
			c.log.Rows++
			return c.err == nil && yield(p)
		})
	})
}

// missingHistory says what a census lacks.
func (l *layout) missingHistory() string {
	hasCause := l.has(PolicyStatus) || l.has(DeathDate) || l.has(LapseDate)
	switch {
	case l.purpose != forCensus:
		return ""
	case !l.has(IssueDate):
		return "has no column of dates of issue; name it issue_date, or set Options.Columns"
	case !hasCause:
		return "has no column of causes of exit; name it status, or give a death_date and a lapse_date"
	case l.has(Term) && !l.has(PolicyStatus) && !l.has(MaturityDate) && !l.has(ExitDate):
		return "has terms, but does not say which policies have matured; add a status or a maturity_date"
	}
	return ""
}

func (c *cells) readHistory(status Status) experience.Policy {
	var r Record
	c.readSex(&r)
	p := experience.Policy{ID: c.name(c.columns[ID]), Population: population(r.Sex), Group: c.group(), Count: c.count()}
	p.Birth = c.requiredDate(BirthDate).Time()
	c.dates.issue = c.requiredDate(IssueDate)
	exit, cause := c.readExit(status)
	p.Issue, p.Exit, p.Cause = c.dates.issue.Time(), exit.Time(), cause
	if c.has(Amount) {
		p.Amount = c.number(Amount)
	}
	c.checkCurrency()
	c.checkUnread(nil)
	return p
}

func (c *cells) requiredDate(f Field) calendar.Date {
	date := c.date(f)
	if date.IsZero() {
		c.fail(f, "the "+f.String())
	}
	return date
}

func (c *cells) group() string {
	var values []string
	for _, column := range c.labels {
		values = append(values, c.name(column))
	}
	return strings.Join(values, ", ")
}

// readExit returns the first day on which a policy ended, and why.
func (c *cells) readExit(status Status) (calendar.Date, experience.Cause) {
	exit, field := c.exit()
	// A status of in force outweighs a maturity, which may be the start of an annuity.
	if maturity := c.date(MaturityDate); !maturity.IsZero() && (!c.has(PolicyStatus) || status == Matured) {
		if exit.IsZero() || maturity.Before(exit) {
			return maturity, experience.OtherExit
		}
	}
	isPlanned := field == ExitDate && !c.dates.today.IsZero() && c.dates.today.Before(exit)
	switch {
	case exit.IsZero() && status.inForce():
		return exit, experience.NoExit
	case exit.IsZero():
		c.keep(tabular.Bad(c.where(PolicyStatus), "has the status %v, but no date of exit", status))
	case status.inForce() && isPlanned:
		return exit, experience.OtherExit
	case status.inForce() && c.has(PolicyStatus):
		const problem = "has an exit on %v, but the status is %v; correct one or, " +
			"if the exit is yet to come, set Options.ValuationDate to the day of the extract"
		c.keep(tabular.Ambiguous(c.where(field), problem, exit, status))
	}
	return exit, c.causeOf(status, exit)
}

// causeOf returns the cause of a policy's first exit. Its own column of dates outweighs the
// status, which may be of a later event.
func (c *cells) causeOf(status Status, exit calendar.Date) experience.Cause {
	death, lapse := c.date(DeathDate), c.date(LapseDate)
	lapsed := status == Lapsed || status == Surrendered
	switch {
	case exit.IsZero():
		return experience.NoExit
	case death == exit && (lapse != exit || !lapsed), status == Dead && cmp.Or(death, lapse).IsZero():
		return experience.Death
	case lapse == exit, lapsed:
		return experience.Lapse
	case status == Dead:
		c.keep(tabular.Ambiguous(c.where(ExitDate), "has an exit on %v, before the row's death or lapse; correct one", exit))
	case status == Ended && !c.has(LapseDate) && !c.isOwnStatus():
		const problem = "has %.40q, which does not say why the policy ended; " +
			"give it in Options.Statuses as Lapsed, Dead or, for neither, Ended"
		c.keep(tabular.Ambiguous(c.where(PolicyStatus), problem, c.text(PolicyStatus)))
	}
	return experience.OtherExit
}

func (c *cells) isOwnStatus() bool {
	for code := range c.opts.Statuses {
		if isNamed(c.text(PolicyStatus), code) {
			return true
		}
	}
	return false
}
