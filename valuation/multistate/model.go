// Package multistate values contracts on Markov models of several states, such
// as health, sickness and death (Pitacco, Survival models in actuarial
// mathematics, 3.3).
//
// Start with a [Model], a list of transitions and their intensities. It gives
// Probabilities by Kolmogorov's equations, and the Reserves and Premium of a
// [Contract] by Thiele's. [Decrements] makes a model from a table of several
// causes, and [Dependent] and [Independent] convert their rates.
package multistate

import (
	"fmt"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
)

// State numbers a state from 0. Declare yours as constants with iota.
type State int

const maxStates = 1000

// Intensity gives the yearly force of a transition at an age. It may jump at
// whole ages, and should be smooth between them.
type Intensity func(age float64) float64

// Force returns the force of mortality of a model as an intensity.
func Force(m mortality.Model) Intensity {
	return func(age float64) float64 { return mortality.Hazard(m, age) }
}

// Transition is a possible move between two states.
type Transition struct {
	From, To  State
	Intensity Intensity
}

// Model is a Markov model. Its states run from 0 to the highest in a transition.
type Model struct {
	Transitions []Transition
	// Tolerance bounds the estimated error of each step of the solver, as a
	// share of 1 for probabilities and of the largest amount or reserve for
	// money. It is from 1e-14 to 1e-3. The default, 1e-11, gives results good
	// to about 1e-9, or 1e-7 where [Force] has to differentiate a model.
	Tolerance float64
}

// Validate checks the fields.
func (m Model) Validate() error {
	if len(m.Transitions) == 0 {
		return check.Invalid("Model.Transitions", "is empty")
	}
	if m.Tolerance != 0 && !(m.Tolerance >= 1e-14 && m.Tolerance <= 1e-3) {
		return check.Invalid("Model.Tolerance", "is %v, must be from 1e-14 to 1e-3, or 0 for the default", m.Tolerance)
	}
	for i, t := range m.Transitions {
		err := check.First(
			check.Count("From", int(t.From), 0, maxStates-1),
			check.Count("To", int(t.To), 0, maxStates-1),
			check.Present("Intensity", t.Intensity),
		)
		if err == nil && t.From == t.To {
			err = check.Invalid("To", "is %d, the same as From", t.To)
		}
		if err != nil {
			return check.Within(fmt.Sprintf("Model.Transitions[%d]", i), err)
		}
	}
	return nil
}

func (m Model) states() (n int) {
	for _, t := range m.Transitions {
		n = max(n, int(t.From)+1, int(t.To)+1)
	}
	return n
}

func (m Model) checkState(field string, s State) error {
	return check.Count(field, int(s), 0, m.states()-1)
}

func checkSpan(ageField string, age float64, yearsField string, years float64) error {
	if err := check.First(check.NonNegative(ageField, age), check.NonNegative(yearsField, years)); err != nil {
		return err
	}
	if age+years > lifetime.MaxYears {
		return check.OutOfRange(yearsField, "is %v from age %v, which runs past age %d", years, age, lifetime.MaxYears)
	}
	return nil
}

// force returns the checked intensity of transition i.
func (m Model) force(i int, age float64) (float64, error) {
	force := m.Transitions[i].Intensity(age)
	if !check.IsNonNegative(force) {
		return 0, check.NonNegative(fmt.Sprintf("Model.Transitions[%d].Intensity at age %.6g", i, age), force)
	}
	return force, nil
}

// Probabilities returns the chance of being in each state after t years, for a
// life that is in one now at some age. It solves Kolmogorov's forward equations.
func (m Model) Probabilities(from State, age, t float64) ([]float64, error) {
	if err := check.First(m.Validate(), m.checkState("from", from), checkSpan("age", age, "t", t)); err != nil {
		return nil, err
	}
	p := make([]float64, m.states())
	p[from] = 1
	s := newSolver(p, m.Tolerance, 1, func(t float64, p, slope []float64) error {
		for i, transition := range m.Transitions {
			force, err := m.force(i, age+t)
			if err != nil {
				return err
			}
			slope[transition.From] -= force * p[transition.From]
			slope[transition.To] += force * p[transition.From]
		}
		return nil
	})
	dates := breakpoints(age, 0, t)
	for i, end := range dates[1:] {
		if err := s.advance(dates[i], end); err != nil {
			return nil, err
		}
	}
	for i := range p {
		p[i] = math.Max(0, min(p[i], 1))
	}
	return p, nil
}
