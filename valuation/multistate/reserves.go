package multistate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/rates"
)

// Reserves returns the reserve in each state t years after issue, with what
// falls due at t. At 0 that is the contract's value. The curve starts at issue.
// It solves Thiele's equations backward from the end of the term:
//
//	V_j' = δ V_j - b_j - Σ μ_jk (b_jk + V_k - V_j)
func (m Model) Reserves(c Contract, curve rates.Curve, t float64) ([]float64, error) {
	if err := check.First(m.checkContract(c), check.Usable("curve", curve), check.NonNegative("t", t)); err != nil {
		return nil, err
	}
	if t > c.Term {
		return nil, check.OutOfRange("t", "is %v, past the term of %v years", t, c.Term)
	}
	// Solving for reserves discounted to t needs no force of interest.
	forward := rates.Forward(curve, t)
	discount := func(u float64) (float64, error) {
		v := forward.Discount(max(u-t, 0))
		if !check.IsNonNegative(v) {
			return 0, check.OutOfRange("curve",
				"gives the discount factor %v at %.6g years; it must reach the end of the term", v, u)
		}
		return v, nil
	}
	reserves := make([]float64, m.states())
	s := newSolver(reserves, m.Tolerance, c.largestAmount(), func(u float64, w, slope []float64) error {
		v, err := discount(u)
		return check.First(err, m.thiele(c, u, v, w, slope))
	})
	dates := breakpoints(c.Age, t, c.Term, c.dates()...)
	for i, date := range slices.Backward(dates) {
		v, err := discount(date)
		if err != nil {
			return nil, err
		}
		for _, p := range c.Payments {
			if math.Abs(p.Time-date) < lifetime.Instant {
				reserves[p.State] += v * p.Amount
			}
		}
		if i == 0 {
			break
		}
		if err := s.advance(date, dates[i-1]); err != nil {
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
	for i, transition := range m.Transitions {
		force, err := m.force(i, c.Age+t)
		if err != nil {
			return err
		}
		sumAtRisk := w[transition.To] - w[transition.From]
		for _, s := range c.Sums {
			if s.From == transition.From && s.To == transition.To && c.active(s.Start, s.End, t) {
				sumAtRisk += v * s.Amount
			}
		}
		slope[transition.From] -= force * sumAtRisk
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
	unitPremium := Contract{Age: c.Age, Term: years, Annuities: []Annuity{{State: start, Amount: 1}}}
	income, err := m.Reserves(unitPremium, curve, 0)
	if err != nil {
		return 0, err
	}
	return check.Result("premium", benefits[start]/income[start])
}
