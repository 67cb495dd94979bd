package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
)

// PoissonGamma is a belief about the factor Z by which true death probabilities
// differ from the best estimate: Z is gamma distributed with mean Shape / Rate,
// and given Z, deaths are Poisson with mean n q Z (Olivieri and Pitacco,
// Stochastic mortality: the impact on target capital, 2.1). The coefficient of
// variation of Z is 1 / sqrt(Shape).
type PoissonGamma struct {
	Shape, Rate float64
}

// Validate requires both to be positive.
func (g PoissonGamma) Validate() error {
	return check.First(
		check.Positive("PoissonGamma.Shape", g.Shape),
		check.Positive("PoissonGamma.Rate", g.Rate),
		check.Positive("PoissonGamma: mean", g.Shape/g.Rate),
	)
}

// Mean returns the expected factor.
func (g PoissonGamma) Mean() float64 {
	if g.Validate() != nil {
		return math.NaN()
	}
	return g.Shape / g.Rate
}

// Interval returns the central credible interval of the factor.
func (g PoissonGamma) Interval(level float64) (low, high float64, err error) {
	if err := check.First(g.Validate(), check.Level("level", level)); err != nil {
		return 0, 0, err
	}
	quantile := func(p float64) float64 { return random.GammaQuantile(g.Shape, p) / g.Rate }
	high, err = check.Result("interval", quantile((1+level)/2))
	return quantile((1 - level) / 2), high, err
}

// Probability returns the negative binomial chance of so many deaths in a year
// in which the best estimate expects n q (Olivieri and Pitacco, 8). Their mean
// is expected times Mean, and their variance is mean + mean² / Shape.
func (g PoissonGamma) Probability(deaths int, expected float64) float64 {
	switch {
	case g.Validate() != nil || !check.IsNonNegative(expected):
		return math.NaN()
	case deaths < 0:
		return 0
	case deaths == 0:
		return math.Exp(-g.Shape * math.Log1p(expected/g.Rate))
	}
	k := float64(deaths)
	return g.Shape / (g.Shape + k) * math.Exp(random.BinomialLogMass(k, g.Shape+k, expected/(expected+g.Rate)))
}

// Update returns the belief after some years' experience of one cohort or
// several: Shape gains the deaths, and Rate the deaths expected (Olivieri and
// Pitacco, 13). The order and grouping of the years make no difference.
func (g PoissonGamma) Update(seen ...Experience) (PoissonGamma, error) {
	if err := g.Validate(); err != nil {
		return PoissonGamma{}, err
	}
	for _, e := range seen {
		q, err := e.q(e.Mortality)
		if err != nil {
			return PoissonGamma{}, err
		}
		if q < 1 { // everyone dies at the end of a table, which says nothing about Z
			g.Shape += e.Deaths
			g.Rate += e.Lives * q
		}
	}
	return g, g.Validate()
}

// Adjust returns the updated table: best, scaled by the expected factor. Bad
// arguments are reported where the result is used.
func (g PoissonGamma) Adjust(best Model) Model {
	if err := g.Validate(); err != nil {
		return invalid{err}
	}
	return Scale(best, g.Mean())
}

// Independent returns the source that draws a new factor each year, shared by
// all groups (Olivieri and Pitacco, 8 and 11). In [GammaDeaths] the belief can vary.
func (g PoissonGamma) Independent() DeathSource {
	return constantGamma{PoissonGamma: g, independent: true}
}

// Correlated returns the source that draws one factor for all years and groups.
// That is the same as updating the belief with each simulated year's deaths
// (Olivieri and Pitacco, 14).
func (g PoissonGamma) Correlated() DeathSource { return constantGamma{PoissonGamma: g} }

// constantGamma is the source of deaths with one belief for every age and year.
type constantGamma struct {
	PoissonGamma
	independent bool // each year has its own factor
}

func (g constantGamma) Sampler(groups []Lives) (DeathSampler, error) {
	lives, err := newAttrition(groups, nil)
	if err := check.First(g.Validate(), err); err != nil {
		return nil, err
	}
	if g.independent {
		return GammaDeaths{ByYear: func(int) PoissonGamma { return g.PoissonGamma }}.samplerByYear(lives)
	}
	return gammaSampler(lives, []PoissonGamma{g.PoissonGamma}, func(_, _ int) int { return 0 }), nil
}
