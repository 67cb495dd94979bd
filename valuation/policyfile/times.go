package policyfile

import (
	"math"

	"github.com/halley/halley/internal/calendar"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/valuation"
)

// Two columns may give one age or time in different ways, such as at the last birthday and at
// the nearest. They may differ by so many years.
const ageTolerance, timeTolerance = 1.5, 1.01

// agree requires a field's value to be near what other columns make it.
func (c *cells) agree(f Field, stated, derived, tolerance float64) {
	if math.Abs(stated-derived) > tolerance {
		const problem = "has the %v %.4g, but the row's other ages and dates make it %.4g; " +
			"correct one, or name its column in Options.Ignore"
		c.keep(tabular.Ambiguous(c.where(f), problem, f, stated, derived))
	}
}

// readAgeAndTime sets the age at issue and the time in force. Dates come before numbers, which
// are then a check.
func (c *cells) readAgeAndTime(r *Record) {
	d := &c.dates
	if d.birth = c.date(BirthDate); d.issue.IsZero() && !c.has(IssueDate) && !c.has(Elapsed) && !c.has(Age) {
		d.issue = c.annuityStart(r)
	}
	timeKnown := c.readElapsed(r)
	attained, attainedKnown := 0.0, true
	switch {
	case !d.birth.IsZero():
		d.age = d.birth.TimeTo(d.today)
		attained = d.age.InYears()
	case c.has(AttainedAge) && (c.text(AttainedAge) != "" || !timeKnown || !c.has(Age)):
		attained = c.number(AttainedAge)
	case c.has(BirthDate) && c.text(Age) == "":
		c.fail(BirthDate, "a date of birth")
	default:
		attainedKnown = false
	}
	if !d.birth.IsZero() && c.text(AttainedAge) != "" {
		c.agree(AttainedAge, c.number(AttainedAge), attained, ageTolerance)
	}
	switch {
	case !d.birth.IsZero() && (timeKnown || !c.has(Age) || c.hasPlain(Age, "age")):
		c.setAgeByBirth(r, attained)
	case !c.has(Age):
		r.Age = attained - max(r.Elapsed, 0)
	case !attainedKnown:
		r.Age = c.number(Age)
	case timeKnown:
		r.Age = c.number(Age)
		c.agree(AttainedAge, attained, r.Age+max(r.Elapsed, 0), ageTolerance)
	default:
		r.Age = c.number(Age)
		r.Elapsed = attained - r.Age
	}
}

// annuityStart returns the day on which an annuity in payment began, to stand for its issue.
func (c *cells) annuityStart(r *Record) calendar.Date {
	for _, f := range [...]Field{VestingDate, FirstPaymentDate} {
		if date := c.date(f); r.Product == Annuity && !date.IsZero() && date.Before(c.dates.today) {
			return date
		}
	}
	return calendar.Date{}
}

// readElapsed sets the time in force, and reports whether the row gives it.
func (c *cells) readElapsed(r *Record) bool {
	switch d := &c.dates; {
	case !d.issue.IsZero():
		d.inForce = d.issue.TimeTo(d.today)
		if r.Elapsed = d.inForce.InYears(); c.text(Elapsed) != "" {
			c.agree(Elapsed, c.number(Elapsed), r.Elapsed, timeTolerance)
		}
	case c.has(Elapsed):
		r.Elapsed = c.number(Elapsed)
	case c.has(IssueDate):
		c.fail(IssueDate, "a date of issue")
	default:
		return false
	}
	return true
}

func (c *cells) setAgeByBirth(r *Record, attained float64) {
	d := &c.dates
	if d.issue.IsZero() {
		r.Age = attained - r.Elapsed
	} else {
		r.Age = max(d.age.Less(d.inForce), 0)
	}
	if r.Age < 0 || !d.issue.IsZero() && d.issue.Before(d.birth) {
		c.keep(check.Invalid(c.where(BirthDate), "has a birth on %v, after the policy's issue", d.birth))
	}
	if c.text(Age) == "" {
		return
	}
	if stated := c.number(Age); !c.hasPlain(Age, "age") || math.Abs(stated-attained) > ageTolerance {
		c.agree(Age, stated, r.Age, ageTolerance)
	}
}

// fromIssue returns the years from issue to a row's date, and whether it has that date. Whole
// calendar months count as twelfths, as the dates of instalments do.
func (c *cells) fromIssue(r *Record, f Field) (years float64, given bool) {
	date, issue := c.date(f), c.dates.issue
	switch {
	case date.IsZero():
		return 0, false
	case issue.IsZero():
		return r.Elapsed + c.dates.today.YearsTo(date), true
	case date.Before(issue):
		c.keep(check.Invalid(c.where(f), "has the %v %v, before the issue on %v", f, date, issue))
	}
	if months := 12*int(date.Year-issue.Year) + int(date.Month) - int(issue.Month); issue.AddMonths(months) == date {
		return float64(months) / 12, true
	}
	return issue.YearsTo(date), true
}

// settle returns a time that a row may give as a number of years in field f, and as derived
// from other fields. The number stands if it is the same but for a day or two.
func (c *cells) settle(f Field, derived float64, isDerived bool) (years float64, given bool) {
	stated, isStated := c.years(f)
	if !isDerived || isStated && math.Abs(stated-derived) < 0.006 {
		return stated, isStated
	}
	if isStated {
		c.agree(f, stated, derived, timeTolerance)
	}
	return derived, true
}

// readDeferral sets the deferral. The frequency and timing of an annuity have been read.
func (c *cells) readDeferral(r *Record) {
	if r.Product != Annuity {
		r.Deferral = c.optional(Deferral)
		return
	}
	derived, isDerived := c.fromIssue(r, VestingDate)
	if first, given := c.fromIssue(r, FirstPaymentDate); given {
		lag := 0.0
		if r.Timing == valuation.Arrears && r.PerYear != valuation.Continuous {
			lag = 1 / float64(max(r.PerYear, 1))
		}
		if first < lag-instant { // no whole period lies before it
			r.Timing, lag = valuation.Due, 0
		}
		if derived = first - lag; derived < instant {
			derived = 0
		}
		isDerived = true
	}
	if !isDerived && c.text(VestingAge) != "" && c.text(Deferral) == "" {
		derived, isDerived = max(c.number(VestingAge)-r.Age, 0), true
	}
	if !isDerived {
		r.Deferral = c.optional(Deferral)
		return
	}
	r.Deferral, _ = c.settle(Deferral, max(derived, 0), true)
}

// readTerm sets the term, which starts when the deferral ends.
func (c *cells) readTerm(r *Record) {
	end, isDerived := c.fromIssue(r, MaturityDate)
	if !isDerived && c.text(MaturityAge) != "" && c.text(Term) == "" && !isNeutral(c.text(MaturityAge)) {
		end, isDerived = c.number(MaturityAge)-r.Age, true
	}
	if r.Product == Annuity {
		c.checkAnnuityEnd(r, isDerived)
		// The maturity of a deferred annuity is often the day on which it starts.
		isDerived = isDerived && (r.Deferral == 0 || end > r.Deferral+instant)
	}
	term, given := c.settle(Term, end-r.Deferral, isDerived)
	if r.Term = term; !given {
		r.Term = valuation.ForLife
	}
}

// checkAnnuityEnd refuses a date or an age that may or may not end an annuity without a term.
func (c *cells) checkAnnuityEnd(r *Record, matures bool) {
	if c.text(Term) != "" {
		return
	}
	if matures && r.Deferral == 0 && !c.stated(MaturityDate) && !c.stated(MaturityAge) && !isNeutral(c.text(Premium)) {
		const problem = "is an annuity with premiums, so its maturity may be its start or its end; set Options.Columns"
		c.keep(tabular.Ambiguous(c.sheet.Where(c.row, -1), problem))
	}
	if !matures && !c.has(PolicyStatus) && !c.stated(ExitDate) && c.dates.today.Before(c.date(ExitDate)) {
		const problem = "has a date to come, which may be an exit or the end of the annuity's term; set Options.Columns"
		c.keep(tabular.Ambiguous(c.where(ExitDate), problem))
	}
}
