package mortality

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/attrition"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/random"
)

// Scenario is one view of future mortality, with the degree of belief in it.
type Scenario struct {
	Mortality Model
	Weight    float64
}

// ScenarioSet holds alternative models, exactly one of which will turn out true
// (Pitacco, Survival models in actuarial mathematics, 5.1). The weights sum to 1.
// A [ParameterSpace] gives one for a continuous set of models.
type ScenarioSet []Scenario

// Validate checks the models and the weights.
func (s ScenarioSet) Validate() error {
	total := 0.0
	for i, scenario := range s {
		if err := check.First(
			check.Usable("Mortality", scenario.Mortality),
			check.Probability("Weight", scenario.Weight),
		); err != nil {
			return check.Within(fmt.Sprintf("ScenarioSet[%d]", i), err)
		}
		total += scenario.Weight
	}
	if math.Abs(total-1) > 1e-9 {
		return check.Invalid("ScenarioSet", "has weights that sum to %v, not 1", total)
	}
	return nil
}

// VarianceSplit divides the variance of a figure for one life (Pitacco, 5.8).
// For the total of n lives, Fluctuation grows with n and Longevity with n².
type VarianceSplit struct {
	Mean float64
	// Fluctuation is the mean of the scenarios' variances: the risk that pools.
	Fluctuation float64
	// Longevity is the variance of their means: the risk that does not.
	Longevity float64
}

// Split divides the variance of any figure, given its moments under one model:
// those of an annuity's distribution, say.
func (s ScenarioSet) Split(moments func(Model) (mean, variance float64, err error)) (VarianceSplit, error) {
	if err := check.First(s.Validate(), check.Present("moments", moments)); err != nil {
		return VarianceSplit{}, err
	}
	var split VarianceSplit
	means := make([]float64, len(s))
	for i, scenario := range s {
		mean, variance, err := moments(scenario.Mortality)
		if err := check.First(err, check.Finite("mean", mean), check.NonNegative("variance", variance)); err != nil {
			return VarianceSplit{}, check.Within(fmt.Sprintf("ScenarioSet[%d]", i), err)
		}
		means[i] = mean
		split.Mean += scenario.Weight * mean
		split.Fluctuation += scenario.Weight * variance
	}
	for i, mean := range means {
		split.Longevity += s[i].Weight * (mean - split.Mean) * (mean - split.Mean)
	}
	_, err := check.Result("variance", split.Longevity)
	return split, err
}

// SplitLifetime is Split for the remaining lifetime at an age.
func (s ScenarioSet) SplitLifetime(age float64) (VarianceSplit, error) {
	return s.Split(func(m Model) (mean, variance float64, err error) {
		markers, err := MarkersAt(m, age)
		return markers.Expectancy, markers.Variance, err
	})
}

// Update returns the set with its weights revised by Bayes's rule, for binomial
// deaths. Update a large experience at once: a weight below 1e-308 becomes 0.
func (s ScenarioSet) Update(seen ...Experience) (ScenarioSet, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	logWeights := make([]float64, len(s))
	for i, scenario := range s {
		logWeights[i] = math.Log(scenario.Weight)
		for _, e := range seen {
			q, err := e.q(scenario.Mortality)
			if err != nil {
				return nil, err
			}
			if e.Deaths > 0 {
				logWeights[i] += e.Deaths * math.Log(q)
			}
			if e.Lives > e.Deaths {
				logWeights[i] += (e.Lives - e.Deaths) * math.Log1p(-q)
			}
		}
	}
	largest := floats.Max(logWeights)
	if !check.IsFinite(largest) {
		return nil, check.Invalid("Experience", "is impossible under every scenario")
	}
	floats.AddConst(-largest, logWeights)
	logTotal := floats.LogSumExp(logWeights)
	updated := slices.Clone(s)
	for i := range updated {
		updated[i].Weight = math.Exp(logWeights[i] - logTotal)
	}
	return updated, nil
}

// Mixture returns the model of one life of some age for whom the scenario is
// not known. It starts at that age. Bad arguments are reported where it is used.
func (s ScenarioSet) Mixture(age float64) Model {
	if err := s.Validate(); err != nil {
		return invalid{err}
	}
	// The mixture runs as long as its longest model, but no further than any open one.
	m := mixture{set: slices.Clone(s), age: age}
	longest, shortestOpen := 0.0, math.Inf(1)
	for _, scenario := range s {
		life, err := newLife(scenario.Mortality, age)
		if err != nil {
			return invalid{err}
		}
		m.lives = append(m.lives, life)
		longest = max(longest, life.End)
		if open := life.Covers(life.End+1) != nil; open {
			shortestOpen = min(shortestOpen, life.End)
		}
	}
	m.end = min(longest, shortestOpen)
	return m
}

// mixture is a life of some age under each scenario of a set. It covers end years from that age.
type mixture struct {
	set      ScenarioSet
	lives    []lifetime.Life
	age, end float64
}

func (m mixture) Ages() (first, last float64) { return m.age, m.age + m.end }

func (m mixture) Survival(x, t float64) float64 {
	return lifetime.Conditional(func(t float64) (sum float64) {
		for i, l := range m.lives {
			sum += m.set[i].Weight * l.Survival(t)
		}
		return sum
	}, m.end, x-m.age, t)
}

// Sampler makes the set a [DeathSource]: it picks one scenario for all groups,
// in place of their best estimates, and draws binomial deaths under it.
func (s ScenarioSet) Sampler(groups []Lives) (DeathSampler, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	var lives attrition.Groups
	var draws []attrition.Draw
	var weights []float64
	for i, scenario := range s {
		var err error
		lives, err = newAttrition(groups, scenario.Mortality)
		if err != nil {
			return nil, fmt.Errorf("ScenarioSet[%d]: %w", i, err)
		}
		draws = append(draws, lives.Binomial(1))
		weights = append(weights, scenario.Weight)
	}
	cumulative := floats.CumSum(weights, weights)
	return lives.Checked(func(s *random.Source, deaths [][]float64) error {
		i, _ := slices.BinarySearch(cumulative, s.Uniform()*cumulative[len(cumulative)-1])
		return draws[i](s, deaths)
	}), nil
}
