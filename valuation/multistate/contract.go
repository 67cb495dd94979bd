package multistate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/rates"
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

// survey checks a contract, and returns its dates and its largest amount.
func (m Model) survey(c Contract) (dates []float64, largest float64, err error) {
	err = check.First(m.Validate(), check.Positive("Contract.Term", c.Term), checkSpan("Contract.Age", c.Age, "Contract.Term", c.Term))
	note := func(field string, i int, amount, start, end float64, stateErr error) {
		fault := check.First(stateErr, check.Finite("Amount", amount))
		if fault == nil && !(0 <= start && start <= end && end <= c.Term+lifetime.Instant) {
			fault = check.OutOfRange("time", "runs from %v to %v, must lie within the term of %v years", start, end, c.Term)
		}
		if err == nil && fault != nil {
			err = check.Within(fmt.Sprintf("Contract.%s[%d]", field, i), fault)
		}
		dates, largest = append(dates, start, end), max(largest, math.Abs(amount))
	}
	for i, a := range c.Annuities {
		note("Annuities", i, a.Amount, a.Start, cmp.Or(a.End, c.Term), m.checkState("State", a.State))
	}
	for i, s := range c.Sums {
		var absent error
		if !slices.ContainsFunc(m.Transitions, func(t Transition) bool { return t.From == s.From && t.To == s.To }) {
			absent = check.Invalid("To", "the model has no transition from %d to %d", s.From, s.To)
		}
		note("Sums", i, s.Amount, s.Start, cmp.Or(s.End, c.Term), absent)
	}
	for i, p := range c.Payments {
		note("Payments", i, p.Amount, p.Time, p.Time, m.checkState("State", p.State))
	}
	if err == nil && largest == 0 {
		err = check.Invalid("Contract", "has no payments")
	}
	return dates, largest, err
}

// Reserves returns the reserve in each state t years after issue, with what
// falls due at t. At 0 that is the contract's value. The curve starts at issue.
// It solves Thiele's equations backward from the end of the term:
//
//	V_j' = δ V_j - b_j - Σ μ_jk (b_jk + V_k - V_j)
func (m Model) Reserves(c Contract, curve rates.Curve, t float64) ([]float64, error) {
	dates, largest, err := m.survey(c)
	if err := check.First(err, check.Usable("curve", curve), check.NonNegative("t", t)); err != nil {
		return nil, err
	}
	if t > c.Term {
		return nil, check.OutOfRange("t", "is %v, past the term of %v years", t, c.Term)
	}
	// Solving for reserves discounted to t needs no force of interest.
	from := rates.Forward(curve, t)
	discount := func(u float64) (float64, error) {
		v := from.Discount(max(u-t, 0))
		if !check.IsNonNegative(v) {
			return 0, check.OutOfRange("curve", "gives the discount factor %v at %.6g years; it must reach the end of the term", v, u)
		}
		return v, nil
	}
	reserves := make([]float64, m.states())
	s := newSolver(reserves, m.Tolerance, largest, func(u float64, w, slope []float64) error {
		v, err := discount(u)
		return check.First(err, m.thiele(c, u, v, w, slope))
	})
	dates = stops(c.Age, t, c.Term, dates...)
	for i, date := range slices.Backward(dates) {
		v, err := discount(date)
		for _, p := range c.Payments {
			if math.Abs(p.Time-date) < lifetime.Instant {
				reserves[p.State] += v * p.Amount
			}
		}
		if err == nil && i > 0 {
			err = s.advance(date, dates[i-1])
		}
		if err != nil {
			return nil, err
		}
	}
	if _, err := check.Result("reserve", floats.Sum(reserves)); err != nil {
		return nil, err
	}
	return reserves, nil
}

// thiele adds the slope of the discounted reserves w at a time with discount factor v.
func (m Model) thiele(c Contract, t, v float64, w, slope []float64) error {
	for _, a := range c.Annuities {
		if c.active(a.Start, a.End, t) {
			slope[a.State] -= v * a.Amount
		}
	}
	for i, move := range m.Transitions {
		force, err := m.force(i, c.Age+t)
		if err != nil {
			return err
		}
		atRisk := w[move.To] - w[move.From]
		for _, s := range c.Sums {
			if s.From == move.From && s.To == move.To && c.active(s.Start, s.End, t) {
				atRisk += v * s.Amount
			}
		}
		slope[move.From] -= force * atRisk
	}
	return nil
}

// Premium returns the yearly rate of premium, paid continuously for some years
// while the life is in the state in which it starts, that pays for a contract.
// Add it to the contract as a negative [Annuity] to get the policy's reserves.
func (m Model) Premium(c Contract, curve rates.Curve, start State, years float64) (float64, error) {
	benefits, err := m.Reserves(c, curve, 0)
	if err := check.First(err, m.checkState("start", start), check.Positive("years", years)); err != nil {
		return 0, err
	}
	if years > c.Term {
		return 0, check.OutOfRange("years", "is %v, past the term of %v years", years, c.Term)
	}
	income, err := m.Reserves(Contract{Age: c.Age, Term: years, Annuities: []Annuity{{State: start, Amount: 1}}}, curve, 0)
	if err != nil {
		return 0, err
	}
	return check.Result("premium", benefits[start]/income[start])
}
