package valuation

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/projection"
)

// Assumptions are what a projection needs beside a [Basis]: who lapses, what they are paid,
// and what it costs to run a policy. The zero value has none of these.
type Assumptions struct {
	Lapses Lapses
	// Surrender says what a lapse is paid. By default it is nothing.
	Surrender Surrender
	// Expenses come on top of the Loadings of a policy's Plan.
	Expenses Expenses
	// Commission is the share of each premium that is paid away, by policy year. The last goes on.
	Commission []float64
}

// Lapses says how many of the policies that survive to a date leave on it. They leave after
// an instalment in arrears, and before all else that is due on that date.
//
// Nobody lapses on the date of maturity, nor from the day that an annuity's deferral ends.
type Lapses struct {
	// ByYear holds the share that would leave over each policy year. The last goes on.
	ByYear []float64
	// PerYear divides the policy year into periods, at the end of which they leave: at a
	// yearly rate w, 1 - (1 - w)^(1/PerYear) each time. The default is Monthly.
	PerYear Frequency
	// Dates, in place of PerYear, lists the dates as increasing shares of the policy year,
	// above 0 and up to 1. Each takes the lapses since the date before.
	Dates []float64 `json:",omitempty"`
}

// Expenses are amounts of money for each policy, whatever its size.
type Expenses struct {
	// PerPolicy is the yearly cost of a policy in force.
	PerPolicy float64
	// PerYear is the number of instalments of that, each at the start of its period. The
	// default is Monthly.
	PerYear Frequency
	// PerClaim is the cost of paying a sum on death or at maturity.
	PerClaim float64
	// Inflation is the yearly rate at which those two grow, from now.
	Inflation float64
	// AtIssue is spent at issue. It does not inflate.
	AtIssue float64
}

// Validate checks the fields.
func (a Assumptions) Validate() error {
	return check.Within("Assumptions", a.validate())
}

func (a *Assumptions) validate() error {
	if err := a.Lapses.validate(); err != nil {
		return check.Within("Lapses", err)
	}
	if err := a.Expenses.validate(); err != nil {
		return check.Within("Expenses", err)
	}
	if err := check.Each("Commission", a.Commission, checkCommission); err != nil {
		return err
	}
	return validateSurrender(a.Surrender)
}

// checkCommission allows more than the whole premium, as some markets pay in the first year.
func checkCommission(field string, share float64) error {
	if share >= 0 && share <= 2.5 {
		return nil
	}
	return check.Invalid(field, "is %v, must be a share of the premium from 0 to 2.5 (write 3%% as 0.03)", share)
}

func (l *Lapses) validate() error {
	switch {
	case l.PerYear == Continuous:
		return check.Invalid("PerYear", "is Continuous, but lapses need dates; use up to 366 a year")
	case l.PerYear != 0 && len(l.Dates) > 0:
		return check.Invalid("Dates", "is set together with PerYear; set only one")
	case len(l.Dates) > 366:
		return check.TooLarge("Dates", "has %d dates in a year, and the limit is 366", len(l.Dates))
	}
	before := 0.0
	for i, date := range l.Dates {
		if !(date > before+10*instant && date <= 1) {
			return check.Invalid(fmt.Sprintf("Dates[%d]", i), "is %v, must be above %v and at most 1", date, before)
		}
		before = date
	}
	return check.First(l.PerYear.Validate(), check.Each("ByYear", l.ByYear, check.Probability))
}

func (e *Expenses) validate() error {
	return check.First(
		check.NonNegative("PerPolicy", e.PerPolicy), check.NonNegative("PerClaim", e.PerClaim),
		check.NonNegative("AtIssue", e.AtIssue), check.Rate("Inflation", e.Inflation), e.PerYear.Validate(),
	)
}

// reduce adds valid assumptions to a policy that has its contract.
func (a *Assumptions) reduce(p *Policy, premiums *legs.Leg, into *projection.Policy) {
	into.Lapses.ByYear, into.Lapses.Dates = a.Lapses.ByYear, a.Lapses.Dates
	into.Lapses.PerYear = cmp.Or(a.Lapses.PerYear, Monthly)
	reduceSurrender(a.Surrender, p, &into.Surrender)
	a.Expenses.reduce(into)
	for year, share := range a.Commission {
		start, end := float64(year), premiums.End
		if year < len(a.Commission)-1 {
			end = min(end, start+1)
		}
		if start < end-instant {
			commission := into.Add(premiums, legs.Commission, legs.ByPremium, share)
			commission.Start, commission.End = start, end
		}
	}
}

func (e *Expenses) reduce(into *projection.Policy) {
	into.Inflation = e.Inflation
	if e.AtIssue > 0 {
		into.Add(&firstYearOnly, legs.Expense, legs.ByPolicy, e.AtIssue).AtIssue = true
	}
	if e.PerPolicy > 0 {
		running := into.Add(&firstYearOnly, legs.Expense, legs.ByPolicy, e.PerPolicy)
		running.End, running.PerYear, running.Inflates = into.End, cmp.Or(e.PerYear, Monthly), true
	}
	if e.PerClaim > 0 {
		for _, claim := range claimsOf(&into.Contract) {
			into.Add(&claim, legs.Expense, legs.ByPolicy, e.PerClaim).Inflates = true
		}
	}
}

// claimsOf returns legs that pay once for a death under cover, and once at maturity, however
// many of a contract's own legs do.
func claimsOf(c *legs.Contract) (claims []legs.Leg) {
	benefits := slices.Clone(c.Benefits())
	slices.SortStableFunc(benefits, func(a, b legs.Leg) int { return cmp.Compare(a.Start, b.Start) })
	coveredUntil, hasMaturity := 0.0, false
	for _, leg := range benefits {
		switch {
		case leg.Amount == 0:
		case leg.Event == legs.OnDying && leg.End > coveredUntil+instant:
			leg.Start = max(leg.Start, coveredUntil)
			claims = append(claims, leg)
			coveredUntil = leg.End
		case leg.Event == legs.OnDate && leg.Start > c.End-instant && !hasMaturity:
			claims = append(claims, leg)
			hasMaturity = true
		}
	}
	return claims
}
