package experience

import (
	"math"

	"github.com/halley/halley/internal/calendar"
)

// rateYear is a running year of age, calendar year or policy year.
type rateYear struct {
	origin calendar.Date
	// endsIn is the calendar year of its end.
	endsIn int32
	// start and end number its first day and the day after its last.
	start, end int
	// perDay is the share of it that one day is.
	perDay float64
}

// moveTo makes it the year, counted from an origin, that holds a day.
func (y *rateYear) moveTo(origin, day calendar.Date) {
	y.origin, y.endsIn = origin, origin.Year+origin.WholeYears(day)
	y.end = origin.Anniversary(y.endsIn).Number()
	y.advance()
}

func (y *rateYear) advance() {
	y.endsIn++
	y.start = y.end
	y.end += y.origin.DaysToAnniversary(y.endsIn)
	y.perDay = 1.0 / 365
	if y.end-y.start == 366 {
		y.perDay = 1.0 / 366
	}
}

// walk adds a policy's days from first to last, cut at each birthday, new year and anniversary,
// and then any exit on the last.
func (c *cohort) walk(h *history, first, last calendar.Date) {
	for int(last.Year-c.firstYear) >= len(c.years) {
		c.years = append(c.years, [phases]tally{})
	}
	var years [rateYears]rateYear
	years[Age].moveTo(h.birth, first)
	years[CalendarYear].moveTo(calendar.Date{Year: first.Year, Month: 1, Day: 1}, first)
	years[PolicyYear].moveTo(h.issue, first)
	start, end := first.Number(), last.Number()+1
	cause := h.cause
	if last.Before(h.exit) {
		cause = NoExit
	}
	// A policy cannot lapse as it matures, nor renew on the day of its issue.
	issue, maturity := h.issue.Number(), math.MaxInt
	if h.cause == OtherExit {
		maturity = h.exit.Number()
	}
	for day := start; day < end; {
		policyYear := &years[PolicyYear]
		next := min(end, years[Age].end, years[CalendarYear].end, policyYear.end)
		daysAtAge := min(end, years[Age].end) - max(start, years[Age].start)
		t := c.tallyOf(&years)
		t.addDays(h, &years, next-day, daysAtAge)
		if day == policyYear.start && day > issue && day < maturity {
			t.addRenewal(h, anniversary, cause == Lapse && day+1 == end)
		}
		if next == policyYear.end && next < maturity {
			t.addRenewal(h, lastDay, cause == Lapse && next == end)
		}
		if next == end {
			t.addExit(h, cause, &years, end)
		}
		for i := range years {
			if years[i].end == next {
				years[i].advance()
			}
		}
		day = next
	}
}

// tallyOf returns the tally of the days that lie in all three years.
func (c *cohort) tallyOf(years *[rateYears]rateYear) *tally {
	year := years[CalendarYear].endsIn - 1
	// A year that ends in the next calendar year began in this one.
	phase := (years[Age].endsIn-year)*afterBirthday + (years[PolicyYear].endsIn-year)*afterAnniversary
	return &c.years[year-c.firstYear][phase]
}
