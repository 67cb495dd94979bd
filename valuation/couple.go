package valuation

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// Life is a person of some age under their own mortality.
type Life struct {
	Mortality mortality.Model
	Age       float64
}

// Couple is two independent lives, both alive at issue.
//
// Its Joint and LastSurvivor are mortality models, so any contract can be valued
// on them. They count time by the first life's age: give the contract First.Age.
// For more lives, make one of them the Mortality of a life in another Couple.
type Couple struct {
	First, Second Life
}

// Joint returns the status xy, which ends with the first death. Bad fields are
// reported where it is used.
func (c Couple) Joint() mortality.Model { return c.status(false) }

// LastSurvivor returns the status that ends with the second death. A reserve on
// it is the average over who may still be alive; once a death is known, value
// the survivor alone. Bad fields are reported where it is used.
func (c Couple) LastSurvivor() mortality.Model { return c.status(true) }

// Reversionary returns the value of an annuity paid to the second life after
// the death of the first: a_x|y = a_y - a_xy. The annuity's Age is First.Age,
// its term runs from issue, and it has no guarantee.
func (c Couple) Reversionary(a Annuity, curve rates.Curve) (float64, error) {
	joint, err := Basis{c.Joint(), curve}.Value(a)
	switch {
	case err != nil:
		return 0, err
	case a.Age != c.First.Age:
		return 0, check.Invalid("Annuity.Age", "is %v, must be that of the first life, %v", a.Age, c.First.Age)
	case a.Guarantee > 0:
		return 0, check.Invalid("Annuity.Guarantee", "is %v, but a reversionary annuity has none", a.Guarantee)
	}
	a.Age = c.Second.Age
	single, err := Basis{c.Second.Mortality, curve}.Value(a)
	return max(single-joint, 0), err
}

// status is the mortality model of a couple: joint life, or last survivor.
type status struct {
	first, second lifetime.Life
	lastSurvivor  bool
	end           float64 // in years from issue
	err           error
}

func (l Life) open(name string) (lifetime.Life, error) {
	if err := check.Usable(name+".Mortality", l.Mortality); err != nil {
		return lifetime.Life{}, err
	}
	return lifetime.New(l.Mortality, name+".Age", l.Age)
}

func (c Couple) status(lastSurvivor bool) status {
	first, firstErr := c.First.open("Couple.First")
	second, secondErr := c.Second.open("Couple.Second")
	s := status{first, second, lastSurvivor, min(first.End, second.End), check.First(firstErr, secondErr)}
	if !lastSurvivor || s.err != nil {
		return s
	}
	// The last survivor goes on past the end of a closed model, but not of an open one.
	knownPastEnd := func(life lifetime.Life) bool { return life.End > s.end || life.Covers(s.end+1) == nil }
	if knownPastEnd(first) && knownPastEnd(second) {
		s.end = max(first.End, second.End)
	}
	return s
}

func (s status) Validate() error { return s.err }

func (s status) Ages() (first, last float64) { return s.first.Age, s.first.Age + s.end }

func (s status) survivalFromIssue(t float64) float64 {
	a, b := s.first.Survival(t), s.second.Survival(t)
	if s.lastSurvivor {
		return a + b*(1-a)
	}
	return a * b
}

func (s status) Survival(x, t float64) float64 {
	if s.err != nil {
		return math.NaN()
	}
	return lifetime.Conditional(s.survivalFromIssue, s.end, x-s.first.Age, t)
}
