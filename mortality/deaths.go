package mortality

import (
	"cmp"
	"fmt"
	"math"

	"github.com/halley/halley/internal/attrition"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/simulate"
)

// Lives is a group of people of one age, to be followed for some years.
type Lives struct {
	// Mortality is their best estimate.
	Mortality Model
	Age       float64
	Count     int
	// Years is how long they are followed. The last year may be a part.
	Years float64
	// Population is their label, for a source that has a model for each.
	Population string
}

// Rates returns the best-estimate probability of dying in each of the years.
// It is 1 once nobody is left.
func (l Lives) Rates() ([]float64, error) {
	if err := check.First(
		check.Usable("Lives.Mortality", l.Mortality),
		check.Count("Lives.Count", l.Count, 0, math.MaxInt32),
		check.Positive("Lives.Years", l.Years),
	); err != nil {
		return nil, err
	}
	if l.Years > lifetime.MaxYears {
		return nil, check.TooLarge("Lives.Years", "is %v, above the limit of %d", l.Years, lifetime.MaxYears)
	}
	life, err := lifetime.New(l.Mortality, "Lives.Age", l.Age)
	if err != nil {
		return nil, err
	}
	q, err := life.Rates(l.Years)
	if err != nil {
		return q, err
	}
	for float64(len(q)) < l.Years-lifetime.Instant {
		q = append(q, 1)
	}
	return q, nil
}

// DeathSource simulates the deaths among groups of lives, for run-off capital.
// The sources are [BinomialDeaths], [PoissonDeaths], [BetaBinomialDeaths], a
// [PoissonGamma]'s Independent and Correlated, [GammaDeaths], a [ScenarioSet], a
// [CIR], a [CIRFactor] and solvency.Trend. Under each, deaths never exceed the
// number alive, and nobody outlives a closed table.
type DeathSource interface {
	// Sampler does the work that all futures of these groups share.
	Sampler(groups []Lives) (DeathSampler, error)
}

// DeathSampler draws one future: it sets deaths[i][t] to the deaths of group i
// in its year t + 1. Each row must have the length of the group's Rates. It may
// be called from several goroutines.
type DeathSampler func(r *simulate.Rand, deaths [][]float64) error

// newAttrition checks the groups, and gathers their counts and yearly death probabilities.
// An override that is not nil takes the place of each group's own mortality.
func newAttrition(groups []Lives, override Model) (attrition.Groups, error) {
	var lives attrition.Groups
	if len(groups) == 0 {
		return lives, check.Invalid("groups", "is empty")
	}
	for i, g := range groups {
		if override != nil {
			g.Mortality = override
		}
		q, err := g.Rates()
		if err != nil {
			return lives, fmt.Errorf("group %d: %w", i, err)
		}
		lives.Add(g.Count, q)
	}
	return lives, nil
}

// BinomialDeaths has lives die independently: only random fluctuation (Olivieri
// and Pitacco, Stochastic mortality: the impact on target capital, 1).
type BinomialDeaths struct {
	// Factor multiplies the best-estimate q. The default is 1.
	Factor float64
}

// Sampler makes it a [DeathSource].
func (b BinomialDeaths) Sampler(groups []Lives) (DeathSampler, error) {
	lives, err := newAttrition(groups, nil)
	if err := check.First(check.NonNegative("BinomialDeaths.Factor", b.Factor), err); err != nil {
		return nil, err
	}
	return lives.Checked(lives.Binomial(cmp.Or(b.Factor, 1))), nil
}

// PoissonDeaths draws a year's deaths with mean n q (Olivieri and Pitacco, 2).
type PoissonDeaths struct {
	// Factor multiplies the best-estimate q. The default is 1.
	Factor float64
}

// Sampler makes it a [DeathSource].
func (p PoissonDeaths) Sampler(groups []Lives) (DeathSampler, error) {
	lives, err := newAttrition(groups, nil)
	if err := check.First(check.NonNegative("PoissonDeaths.Factor", p.Factor), err); err != nil {
		return nil, err
	}
	return lives.Checked(func(s *random.Source, deaths [][]float64) error {
		lives.Poisson(s, deaths, func(_, _ int) float64 { return cmp.Or(p.Factor, 1) })
		return nil
	}), nil
}
