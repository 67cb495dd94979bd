package experience

import "github.com/halley/halley/internal/calendar"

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
	y.start, y.end = y.end, y.origin.Anniversary(y.endsIn).Number()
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
	var previous *tally
	for day := start; ; {
		next := min(end, years[Age].end, years[CalendarYear].end, years[PolicyYear].end)
		daysAtAge := min(end, years[Age].end) - max(start, years[Age].start)
		t := c.tallyOf(&years)
		t.addDays(h, &years, next-day, daysAtAge)
		if next == end {
			t.addExit(h, &years, end, previous)
			return
		}
		for i := range years {
			if years[i].end == next {
				years[i].advance()
			}
		}
		day, previous = next, t
	}
}

// tallyOf returns the tally of the days that lie in all three years.
func (c *cohort) tallyOf(years *[rateYears]rateYear) *tally {
	year := years[CalendarYear].endsIn - 1
	// A year that ends in the next calendar year began in this one.
	phase := (years[Age].endsIn-year)*afterBirthday + (years[PolicyYear].endsIn-year)*afterAnniversary
	return &c.years[year-c.firstYear][phase]
}
