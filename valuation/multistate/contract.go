package multistate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
)

// Contract is a set of payments by the insurer. A premium is a negative one.
// All its times are years from issue.
type Contract struct {
	// Age is the age at issue, and Term the years for which it runs.
	Age, Term float64
	Annuities []Annuity
	Sums      []Sum
	Payments  []Payment
}

// Annuity pays Amount a year, continuously, while the life is in a state.
type Annuity struct {
	State  State
	Amount float64
	// Start and End limit it in time. An End of 0 is the contract's term.
	Start, End float64
}

// Sum pays Amount at once on each move from one state to another.
type Sum struct {
	From, To State
	Amount   float64
	// Start and End limit it in time. An End of 0 is the contract's term.
	Start, End float64
}

// Payment pays Amount at a time if the life is then in a state.
type Payment struct {
	State        State
	Time, Amount float64
}

// active reports whether a time lies within a benefit's limits.
func (c Contract) active(start, end, t float64) bool { return start < t && t < cmp.Or(end, c.Term) }

// checkContract checks a contract against the model, and reports the first fault.
func (m Model) checkContract(c Contract) error {
	if err := check.First(
		m.Validate(),
		check.Positive("Contract.Term", c.Term),
		checkSpan("Contract.Age", c.Age, "Contract.Term", c.Term),
	); err != nil {
		return err
	}
	for i, a := range c.Annuities {
		err := check.First(m.checkState("State", a.State), c.checkBenefit(a.Amount, a.Start, cmp.Or(a.End, c.Term)))
		if err != nil {
			return check.Within(fmt.Sprintf("Contract.Annuities[%d]", i), err)
		}
	}
	for i, s := range c.Sums {
		err := check.First(m.checkTransition(s.From, s.To), c.checkBenefit(s.Amount, s.Start, cmp.Or(s.End, c.Term)))
		if err != nil {
			return check.Within(fmt.Sprintf("Contract.Sums[%d]", i), err)
		}
	}
	for i, p := range c.Payments {
		err := check.First(m.checkState("State", p.State), c.checkBenefit(p.Amount, p.Time, p.Time))
		if err != nil {
			return check.Within(fmt.Sprintf("Contract.Payments[%d]", i), err)
		}
	}
	if c.largestAmount() == 0 {
		return check.Invalid("Contract", "has no payments")
	}
	return nil
}

func (m Model) checkTransition(from, to State) error {
	if slices.ContainsFunc(m.Transitions, func(t Transition) bool { return t.From == from && t.To == to }) {
		return nil
	}
	return check.Invalid("To", "the model has no transition from %d to %d", from, to)
}

func (c Contract) checkBenefit(amount, start, end float64) error {
	if err := check.Finite("Amount", amount); err != nil {
		return err
	}
	if !(0 <= start && start <= end && end <= c.Term+lifetime.Instant) {
		return check.OutOfRange("time", "runs from %v to %v, must lie within the term of %v years", start, end, c.Term)
	}
	return nil
}

// dates returns the times at which a benefit starts, ends or falls due.
func (c Contract) dates() (dates []float64) {
	for _, a := range c.Annuities {
		dates = append(dates, a.Start, cmp.Or(a.End, c.Term))
	}
	for _, s := range c.Sums {
		dates = append(dates, s.Start, cmp.Or(s.End, c.Term))
	}
	for _, p := range c.Payments {
		dates = append(dates, p.Time)
	}
	return dates
}

func (c Contract) largestAmount() (largest float64) {
	for _, a := range c.Annuities {
		largest = max(largest, math.Abs(a.Amount))
	}
	for _, s := range c.Sums {
		largest = max(largest, math.Abs(s.Amount))
	}
	for _, p := range c.Payments {
		largest = max(largest, math.Abs(p.Amount))
	}
	return largest
}
