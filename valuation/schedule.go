package valuation

import (
	"fmt"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
)

// Schedule is a contract with any amounts on survival and on death. They may be
// negative, and those that overlap add up. By default premiums are due until
// the last cover ends or, if there is none, until the first payment.
type Schedule struct {
	// Age is the age at issue.
	Age        float64
	OnSurvival []Payment
	OnDeath    []Cover
}

// Payment is an amount paid if the life is alive at a time, in years from issue.
type Payment struct {
	Time, Amount float64
}

// Cover is an amount paid on death between two times, in years from issue.
type Cover struct {
	// To may be ForLife, if PerYear is set.
	From, To, Amount float64
	// PerYear divides the cover into periods, as in TermInsurance. By default
	// it is one period, and the amount is paid at To.
	PerYear Frequency
}

func (Schedule) contract() {}

// Validate checks the fields.
func (s Schedule) Validate() error { return validate(s) }

func (s Schedule) reduce(into *legs.Contract) error {
	if len(s.OnSurvival)+len(s.OnDeath) == 0 {
		return check.Invalid("Schedule", "has no payments and no cover")
	}
	into.Field, into.Age = "Schedule.Age", s.Age
	into.End = 0
	into.Paying = math.Inf(1)
	into.Listed = make([]legs.Leg, 0, len(s.OnSurvival)+len(s.OnDeath))
	for i, p := range s.OnSurvival {
		if err := check.First(check.NonNegative("Time", p.Time), check.Finite("Amount", p.Amount)); err != nil {
			return check.Within(fmt.Sprintf("Schedule.OnSurvival[%d]", i), err)
		}
		into.Listed = append(into.Listed, legs.Leg{Event: legs.OnDate, Start: p.Time, End: p.Time, Amount: p.Amount})
		into.End = max(into.End, p.Time)
		into.Paying = min(into.Paying, p.Time)
	}
	for i, c := range s.OnDeath {
		if err := c.validate(); err != nil {
			return check.Within(fmt.Sprintf("Schedule.OnDeath[%d]", i), err)
		}
		if c.To >= ForLife {
			c.To = math.Inf(1)
		}
		if i == 0 || c.To > into.Paying {
			into.Paying = c.To
		}
		into.Listed = append(into.Listed, legs.Leg{
			Event: legs.OnDying, Role: legs.DeathBenefit, Start: c.From, End: c.To, PerYear: c.PerYear, Amount: c.Amount,
		})
		into.End = max(into.End, c.To)
	}
	into.LapsesUntil = into.End
	return check.NonNegative(into.Field, s.Age)
}

func (c Cover) validate() error {
	err := check.First(check.NonNegative("From", c.From), check.Finite("Amount", c.Amount), c.PerYear.Validate())
	switch {
	case err != nil:
		return err
	case !(c.To > c.From+instant):
		return check.Invalid("To", "is %v, must be after From, %v", c.To, c.From)
	case c.To > lifetime.MaxYears && c.PerYear == 0:
		return check.Invalid("PerYear",
			"is not set, so a death would be paid only in %v years; set it to Yearly or another frequency", c.To)
	}
	return nil
}
