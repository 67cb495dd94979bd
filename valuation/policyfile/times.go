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

// checkAgreement requires a field's value to be near what other columns make it.
func (c *rowReader) checkAgreement(f Field, stated, derived, tolerance float64) {
	if math.Abs(stated-derived) > tolerance {
		const problem = "has the %v %.4g, but the row's other ages and dates make it %.4g; " +
			"correct one, or name its column in Options.Ignore"
		c.keepError(tabular.Ambiguous(c.where(f), problem, f, stated, derived))
	}
}

// readAgeAndTime sets the age at issue and the time in force. Dates come before numbers, which
// are then a check.
func (c *rowReader) readAgeAndTime(r *Record) {
	d := &c.dates
	d.birth = c.date(BirthDate)
	if d.issue.IsZero() && !c.hasTimeInForce() {
		d.issue = c.annuityStart(r)
	}
	timeKnown := c.readElapsed(r)
	attained, attainedKnown := c.readAttainedAge(timeKnown)
	switch {
	case !d.birth.IsZero() && (timeKnown || !c.has(Age) || c.hasPlainHeader(Age, "age")):
		c.setAgeByBirth(r, attained)
	case !c.has(Age):
		r.Age = attained - max(r.Elapsed, 0)
	case !attainedKnown:
		r.Age = c.number(Age)
	case timeKnown:
		r.Age = c.number(Age)
		c.checkAgreement(AttainedAge, attained, r.Age+max(r.Elapsed, 0), ageTolerance)
	default:
		r.Age = c.number(Age)
		r.Elapsed = attained - r.Age
	}
}

// readAttainedAge returns the age at the valuation date, from the date of birth or else from its own column.
func (c *rowReader) readAttainedAge(timeKnown bool) (attained float64, known bool) {
	d := &c.dates
	followsFromOthers := timeKnown && c.has(Age)
	switch {
	case !d.birth.IsZero():
		d.age = d.birth.TimeTo(d.today)
		attained = d.age.InYears()
		if c.text(AttainedAge) != "" {
			c.checkAgreement(AttainedAge, c.number(AttainedAge), attained, ageTolerance)
		}
	case c.has(AttainedAge) && (c.text(AttainedAge) != "" || !followsFromOthers):
		attained = c.number(AttainedAge)
	case c.has(BirthDate) && c.text(Age) == "":
		c.reject(BirthDate, "a date of birth")
	default:
		return 0, false
	}
	return attained, true
}

// annuityStart returns the day on which an annuity in payment began, to stand for its issue.
func (c *rowReader) annuityStart(r *Record) calendar.Date {
	for _, f := range [...]Field{VestingDate, FirstPaymentDate} {
		if date := c.date(f); r.Product == Annuity && !date.IsZero() && date.Before(c.dates.today) {
			return date
		}
	}
	return calendar.Date{}
}

// readElapsed sets the time in force, and reports whether the row gives it.
func (c *rowReader) readElapsed(r *Record) bool {
	switch d := &c.dates; {
	case !d.issue.IsZero():
		d.inForce = d.issue.TimeTo(d.today)
		r.Elapsed = d.inForce.InYears()
		if c.text(Elapsed) != "" {
			c.checkAgreement(Elapsed, c.number(Elapsed), r.Elapsed, timeTolerance)
		}
	case c.has(Elapsed):
		r.Elapsed = c.number(Elapsed)
	case c.has(IssueDate):
		c.reject(IssueDate, "a date of issue")
	default:
		return false
	}
	return true
}

// setAgeByBirth sets the age at issue from the date of birth, and checks any stated age against it.
func (c *rowReader) setAgeByBirth(r *Record, attained float64) {
	d := &c.dates
	if d.issue.IsZero() {
		r.Age = attained - r.Elapsed
	} else {
		r.Age = max(d.age.Less(d.inForce), 0)
	}
	if r.Age < 0 || !d.issue.IsZero() && d.issue.Before(d.birth) {
		c.keepError(check.Invalid(c.where(BirthDate), "has a birth on %v, after the policy's issue", d.birth))
	}
	if c.text(Age) == "" {
		return
	}
	// A column headed just "age" may hold the attained age instead.
	stated := c.number(Age)
	if !c.hasPlainHeader(Age, "age") || math.Abs(stated-attained) > ageTolerance {
		c.checkAgreement(Age, stated, r.Age, ageTolerance)
	}
}

// yearsFromIssue returns the years from issue to a row's date, and whether it has that date. Whole
// calendar months count as twelfths, as the dates of instalments do.
func (c *rowReader) yearsFromIssue(r *Record, f Field) (years float64, given bool) {
	date, issue := c.date(f), c.dates.issue
	switch {
	case date.IsZero():
		return 0, false
	case issue.IsZero():
		return r.Elapsed + c.dates.today.YearsTo(date), true
	case date.Before(issue):
		c.keepError(check.Invalid(c.where(f), "has the %v %v, before the issue on %v", f, date, issue))
	}
	months := 12*int(date.Year-issue.Year) + int(date.Month) - int(issue.Month)
	if issue.AddMonths(months) == date {
		return float64(months) / 12, true
	}
	return issue.YearsTo(date), true
}

// reconcile returns a time that a row may give as a number of years in field f, and as derived
// from other fields. The number stands if it is the same but for a day or two.
func (c *rowReader) reconcile(f Field, derived float64, isDerived bool) (years float64, given bool) {
	const twoDays = 0.006 // in years, rounded up
	stated, isStated := c.yearsOrLife(f)
	if !isDerived || isStated && math.Abs(stated-derived) < twoDays {
		return stated, isStated
	}
	if isStated {
		c.checkAgreement(f, stated, derived, timeTolerance)
	}
	return derived, true
}

// readDeferral sets the deferral. The frequency and timing of an annuity have been read.
func (c *rowReader) readDeferral(r *Record) {
	if r.Product != Annuity {
		r.Deferral = c.numberOrZero(Deferral)
		return
	}
	derived, isDerived := c.yearsFromIssue(r, VestingDate)
	if first, given := c.yearsFromIssue(r, FirstPaymentDate); given {
		lag := 0.0 // from the end of the deferral to the first payment
		if r.Timing == valuation.Arrears && r.PerYear != valuation.Continuous {
			lag = 1 / float64(max(r.PerYear, 1))
		}
		if first < lag-instant { // no whole period lies before it
			r.Timing = valuation.Due
			lag = 0
		}
		derived = first - lag
		if derived < instant {
			derived = 0
		}
		isDerived = true
	}
	if !isDerived && c.text(VestingAge) != "" && c.text(Deferral) == "" {
		derived, isDerived = max(c.number(VestingAge)-r.Age, 0), true
	}
	if !isDerived {
		r.Deferral = c.numberOrZero(Deferral)
		return
	}
	r.Deferral, _ = c.reconcile(Deferral, max(derived, 0), true)
}

// readTerm sets the term, which starts when the deferral ends.
func (c *rowReader) readTerm(r *Record) {
	end, isDerived := c.yearsFromIssue(r, MaturityDate)
	hasTerm := isDerived || c.text(Term) != ""
	if age := c.text(MaturityAge); !hasTerm && age != "" && !isNeutral(age) {
		end, isDerived = c.number(MaturityAge)-r.Age, true
	}
	if r.Product == Annuity {
		c.checkAnnuityEnd(r, isDerived)
		// The maturity of a deferred annuity is often the day on which it starts.
		isDerived = isDerived && (r.Deferral == 0 || end > r.Deferral+instant)
	}
	term, given := c.reconcile(Term, end-r.Deferral, isDerived)
	if !given {
		term = valuation.ForLife
	}
	r.Term = term
}

// checkAnnuityEnd refuses a date or an age that may or may not end an annuity without a term.
func (c *rowReader) checkAnnuityEnd(r *Record, matures bool) {
	if c.text(Term) != "" {
		return
	}
	maturityIsGuessed := matures && !c.isStated(MaturityDate) && !c.isStated(MaturityAge)
	if maturityIsGuessed && r.Deferral == 0 && !isNeutral(c.text(Premium)) {
		const problem = "is an annuity with premiums, so its maturity may be its start or its end; set Options.Columns"
		c.keepError(tabular.Ambiguous(c.sheet.Where(c.row, -1), problem))
	}
	exitMayBeEnd := !matures && !c.has(PolicyStatus) && !c.isStated(ExitDate)
	if exitMayBeEnd && c.dates.today.Before(c.date(ExitDate)) {
		const problem = "has a date to come, which may be an exit or the end of the annuity's term; set Options.Columns"
		c.keepError(tabular.Ambiguous(c.where(ExitDate), problem))
	}
}
