package policyfile

import (
	"cmp"
	"io"
	"iter"
	"math"
	"strings"

	"github.com/halley/halley/internal/calendar"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality/experience"
)

// Census returns the history of each row, for [experience.Study.Expose]. The file needs dates of
// birth and issue, and its exits: an ExitDate with a status, or a DeathDate and a LapseDate.
// Amounts are optional. The sex becomes the Population, as in a [Record], and the columns of
// Options.Labels become the Group, with ", " between them. A product has the name that [Policies] gives it.
//
// A surrender is a lapse. Rows that were never issued are left out. A ValuationDate is not
// needed, but give it as the day of the extract: a study that ends later is then an error, and a
// policy in force may have an exit after it.
func Census(r io.Reader, opts Options) iter.Seq2[experience.Policy, error] {
	return sequence(func(yield func(experience.Policy) bool) error {
		return scan(r, &opts, forCensus, func(c *rowReader) bool {
			status := c.statedStatus()
			if status == NotIssued {
				return c.leaveOut(status.String())
			}
			p := c.readHistory(status)
			if c.err == nil {
				c.keepRowError(p.Validate())
			}
			if p.Count == 0 {
				return c.leaveOut("count of 0")
			}
			c.log.Rows++
			return c.err == nil && yield(p)
		})
	})
}

// missingHistory says which column a census needs and the header lacks, or is empty.
func (l *layout) missingHistory() string {
	hasCause := l.has(PolicyStatus) || l.has(DeathDate) || l.has(LapseDate)
	showsMaturity := l.has(PolicyStatus) || l.has(MaturityDate) || l.has(ExitDate)
	switch {
	case l.purpose != forCensus:
		return ""
	case !l.has(IssueDate):
		return "has no column of dates of issue; name it issue_date, or set Options.Columns"
	case !hasCause:
		return "has no column of causes of exit; name it status, or give a death_date and a lapse_date"
	case l.has(Term) && !showsMaturity:
		return "has terms, but does not say which policies have matured; add a status or a maturity_date"
	}
	return ""
}

func (c *rowReader) readHistory(status Status) experience.Policy {
	var r Record
	c.readSex(&r)
	p := experience.Policy{
		ID:         c.ownedText(c.columns[ID]),
		Population: population(r.Sex),
		Group:      c.groupName(),
		Count:      c.count(),
		AsOf:       c.opts.ValuationDate,
	}
	p.Birth = c.requiredDate(BirthDate).Time()
	c.dates.issue = c.requiredDate(IssueDate)
	exit, cause := c.readExit(status)
	p.Issue = c.dates.issue.Time()
	p.Exit, p.Cause = exit.Time(), cause
	if c.has(Amount) {
		p.Amount = c.number(Amount)
	}
	c.checkCurrency()
	c.checkUnread(nil)
	return p
}

func (c *rowReader) requiredDate(f Field) calendar.Date {
	date := c.date(f)
	if date.IsZero() {
		c.reject(f, "the "+f.String())
	}
	return date
}

func (c *rowReader) groupName() string {
	var values []string
	for _, column := range c.labelColumns {
		value := c.ownedText(column)
		if p, known := c.products.lookUp(value); known && column == c.columns[Kind] {
			value = cmp.Or(p.code, p.String())
		}
		values = append(values, value)
	}
	return strings.Join(values, ", ")
}

// readExit returns the first day on which a policy ended, and why.
func (c *rowReader) readExit(status Status) (calendar.Date, experience.Cause) {
	exit, field := c.firstExit()
	// A status of in force outweighs a maturity, which may be the start of an annuity.
	maturity := c.date(MaturityDate)
	matures := !maturity.IsZero() && (!c.has(PolicyStatus) || status == Matured)
	if matures && (exit.IsZero() || maturity.Before(exit)) {
		return maturity, experience.OtherExit
	}
	if exit.IsZero() && status.inForce() {
		if end := c.endOfCover(); !end.IsZero() {
			return end, experience.OtherExit
		}
	}
	isPlanned := field == ExitDate && !c.dates.today.IsZero() && c.dates.today.Before(exit)
	switch {
	case exit.IsZero() && status.inForce():
		return exit, experience.NoExit
	case exit.IsZero():
		c.keepError(tabular.Bad(c.where(PolicyStatus), "has the status %v, but no date of exit", status))
	case status.inForce() && isPlanned:
		return exit, experience.OtherExit
	case status.inForce() && c.has(PolicyStatus):
		const problem = "has an exit on %v, but the status is %v; correct one or, " +
			"if the exit is yet to come, set Options.ValuationDate to the day of the extract"
		c.keepError(tabular.Ambiguous(c.where(field), problem, exit, status))
	}
	return exit, c.causeOf(status, exit)
}

// endOfCover returns the day on which an insurance for a term ends, whatever its status says.
// It is zero for any other product.
func (c *rowReader) endOfCover() calendar.Date {
	row, _ := c.products.lookUp(c.text(Kind))
	switch cmp.Or(row.Product, c.opts.Product) {
	case TermInsurance, Endowment, PureEndowment:
	default:
		return calendar.Date{}
	}
	if maturity := c.date(MaturityDate); !maturity.IsZero() {
		return maturity
	}
	const longest = 200
	term, given := c.yearsOrLife(Term)
	if !given || term == 0 || c.dates.issue.IsZero() {
		return calendar.Date{}
	}
	years := min(c.numberOrZero(Deferral)+term, longest)
	return c.dates.issue.AddMonths(int(math.Round(12 * years)))
}

// causeOf returns the cause of a policy's first exit. Its own column of dates outweighs the
// status, which may be of a later event.
func (c *rowReader) causeOf(status Status, exit calendar.Date) experience.Cause {
	death, lapse := c.date(DeathDate), c.date(LapseDate)
	lapsed := status == Lapsed || status == Surrendered
	deadByDate := death == exit && (lapse != exit || !lapsed) // the status breaks a tie
	deadByStatus := status == Dead && death.IsZero() && lapse.IsZero()
	switch {
	case exit.IsZero():
		return experience.NoExit
	case deadByDate, deadByStatus:
		return experience.Death
	case lapse == exit, lapsed:
		return experience.Lapse
	case status == Dead:
		const problem = "has an exit on %v, before the row's death or lapse; correct one"
		c.keepError(tabular.Ambiguous(c.where(ExitDate), problem, exit))
	case status == Ended && !c.has(LapseDate) && !c.isOwnStatus():
		const problem = "has %.40q, which does not say why the policy ended; " +
			"give it in Options.Statuses as Lapsed, Dead or, for neither, Ended"
		c.keepError(tabular.Ambiguous(c.where(PolicyStatus), problem, c.text(PolicyStatus)))
	}
	return experience.OtherExit
}

// isOwnStatus reports whether the row's status is a code of Options.Statuses.
func (c *rowReader) isOwnStatus() bool {
	for code := range c.opts.Statuses {
		if isNamed(c.text(PolicyStatus), code) {
			return true
		}
	}
	return false
}
