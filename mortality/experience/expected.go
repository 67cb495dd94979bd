package experience

import (
	"maps"
	"slices"
	"sync"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// Expected gives the one-year death probability q that is expected in a cell, whose key has
// all its fields. The functions that make one report bad arguments where it is used.
type Expected func(Key) (q float64, err error)

// OnModel expects a table's or a law's death probability at each age.
func OnModel(m mortality.Model) Expected {
	unusable := check.Usable("model", m)
	return func(k Key) (float64, error) {
		if unusable != nil {
			return 0, unusable
		}
		return deathProbability(m, k.Age)
	}
}

func deathProbability(m mortality.Model, age int) (float64, error) {
	if first, last := m.Ages(); float64(age) < first || float64(age) >= last {
		const problem = "covers ages %v to %v, but there is exposure at age %d; extend it, or leave that out with Where"
		return 0, check.OutOfRange("expected", problem, first, last, age)
	}
	return 1 - m.Survival(float64(age), 1), nil
}

// OnSurface expects a surface's death probability at each age and calendar year.
func OnSurface(s *mortality.Surface) Expected {
	return func(k Key) (float64, error) {
		if err := s.Validate(); err != nil {
			return 0, err
		}
		if !s.Ages().Contains(k.Age) || !s.Years().Contains(k.CalendarYear) {
			const problem = "covers ages %v in %v, but there is exposure at age %d in %d; leave that out with Where"
			return 0, check.OutOfRange("expected", problem, s.Ages(), s.Years(), k.Age, k.CalendarYear)
		}
		return s.Q(k.Age, k.CalendarYear), nil
	}
}

// OnSelectTable expects the rates of lives selected at each policy's age at issue. With the
// rate year PolicyYear they move on at each anniversary, as most published studies have it. With
// Age they move on at each birthday, as in valuation.SelectTablesByPopulation: use that for a
// factor that is to go into a valuation.
func OnSelectTable(s *mortality.SelectTable, rateYear Dimension) Expected {
	var mutex sync.Mutex
	byIssueAge := map[int]*mortality.Table{}
	return func(k Key) (q float64, err error) {
		age := k.Age
		if rateYear == PolicyYear {
			age = k.IssueAge + k.PolicyYear - 1
		} else if rateYear != Age {
			return 0, check.Invalid("rateYear", "is %v, must be Age or PolicyYear", rateYear)
		}
		mutex.Lock()
		defer mutex.Unlock()
		if byIssueAge[k.IssueAge] == nil {
			if byIssueAge[k.IssueAge], err = s.At(k.IssueAge); err != nil {
				return 0, err
			}
		}
		return deathProbability(byIssueAge[k.IssueAge], age)
	}
}

// ByPopulation expects of each cell what is expected of its Population.
func ByPopulation(expected map[string]Expected) Expected {
	expected = maps.Clone(expected)
	return func(k Key) (float64, error) {
		if of := expected[k.Population]; of != nil {
			return of(k)
		}
		const problem = "is %q, which has no expected mortality; there is one for %q"
		return 0, check.Invalid("Policy.Population", problem, k.Population, slices.Sorted(maps.Keys(expected)))
	}
}

// in returns the death probability of a cell, which must leave a chance of surviving.
func (e Expected) in(k Key) (float64, error) {
	q, err := e(k)
	switch {
	case err != nil:
		return 0, err
	case q == 1:
		const problem = "has certain death at age %d, where there is exposure; extend the table, or leave that out with Where"
		return 0, check.OutOfRange("expected", problem, k.Age)
	case !check.IsProbability(q):
		return 0, check.OutOfRange("expected", "has the death probability %v at age %d in %d", q, k.Age, k.CalendarYear)
	}
	return q, nil
}

// Update returns the belief about the factor between true and expected death probabilities,
// after the study's deaths by count. It is [mortality.PoissonGamma.Update] with the initial
// exposure as the lives. The result's Adjust method gives the new best estimate.
func (e *Exposures) Update(prior mortality.PoissonGamma, expected Expected) (mortality.PoissonGamma, error) {
	if err := check.First(e.Validate(), prior.Validate(), check.Present("expected", expected)); err != nil {
		return mortality.PoissonGamma{}, err
	}
	belief := prior
	for _, p := range e.parts {
		q, err := expected.in(p.key)
		if err != nil {
			return mortality.PoissonGamma{}, err
		}
		totals := p.totals(Age, false)
		belief.Shape += totals.Deaths
		belief.Rate += totals.InitialDeath * q
	}
	const beyondChance = 20 // no death among so many expected has a chance of 2e-9
	if expectedDeaths := belief.Rate - prior.Rate; belief.Shape == prior.Shape && expectedDeaths > beyondChance {
		const problem = "has no deaths where %.0f are expected; the policies must include those that have ended"
		return mortality.PoissonGamma{}, check.Invalid("Exposures", problem, expectedDeaths)
	}
	return belief, belief.Validate()
}
