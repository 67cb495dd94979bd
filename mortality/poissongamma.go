package mortality

import (
	"cmp"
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
	return check.First(check.Positive("PoissonGamma.Shape", g.Shape), check.Positive("PoissonGamma.Rate", g.Rate), check.Positive("PoissonGamma: mean", g.Shape/g.Rate))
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
		if q < 1 { // the end of a table holds whatever Z is
			g.Shape, g.Rate = g.Shape+e.Deaths, g.Rate+e.Lives*q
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
func (g PoissonGamma) Independent() DeathSource { return constantGamma{g, true} }

// Correlated returns the source that draws one factor for all years and groups.
// That is the same as updating the belief with each simulated year's deaths
// (Olivieri and Pitacco, 14).
func (g PoissonGamma) Correlated() DeathSource { return constantGamma{g, false} }

// constantGamma is the source of deaths with one belief for every age and year.
type constantGamma struct {
	PoissonGamma
	yearly bool
}

func (g constantGamma) Sampler(groups []Lives) (DeathSampler, error) {
	f, err := follow(groups, nil)
	if err := check.First(g.Validate(), err); err != nil {
		return nil, err
	}
	if g.yearly {
		return GammaDeaths{ByYear: func(int) PoissonGamma { return g.PoissonGamma }}.samplerByYear(f)
	}
	return gammaSampler(f, []PoissonGamma{g.PoissonGamma}, func(_, _ int) int { return 0 }), nil
}

// BetaBinomial is the alternative to [PoissonGamma] for a single death
// probability Q: it is beta distributed with mean Alpha / (Alpha + Beta), and
// given Q, deaths are binomial (Olivieri and Pitacco, 2.1).
type BetaBinomial struct {
	Alpha, Beta float64
}

// Validate requires both to be positive.
func (b BetaBinomial) Validate() error {
	return check.First(check.Positive("BetaBinomial.Alpha", b.Alpha), check.Positive("BetaBinomial.Beta", b.Beta), check.Finite("BetaBinomial: sum", b.Alpha+b.Beta))
}

// Mean returns the expected death probability.
func (b BetaBinomial) Mean() float64 {
	if b.Validate() != nil {
		return math.NaN()
	}
	return b.Alpha / (b.Alpha + b.Beta)
}

// Interval returns the central credible interval of the death probability.
func (b BetaBinomial) Interval(level float64) (low, high float64, err error) {
	if err := check.First(b.Validate(), check.Level("level", level)); err != nil {
		return 0, 0, err
	}
	if b.Alpha+b.Beta > 1e9 {
		return 0, 0, check.TooLarge("BetaBinomial", "rests on %g lives, and intervals are accurate up to 1e9", b.Alpha+b.Beta)
	}
	quantile := func(p float64) float64 { return random.BetaQuantile(b.Alpha, b.Beta, p) }
	return quantile((1 - level) / 2), quantile((1 + level) / 2), nil
}

// Probability returns the chance of so many deaths among some lives.
func (b BetaBinomial) Probability(deaths, lives int) float64 {
	switch {
	case b.Validate() != nil || lives < 0:
		return math.NaN()
	case deaths < 0 || deaths > lives:
		return 0
	}
	// Deaths and survivors are two negative binomial counts, given their sum. Unlike
	// a ratio of beta functions, this keeps its digits when Alpha and Beta are large.
	count := func(shape float64, k int) float64 {
		return PoissonGamma{shape, b.Alpha + b.Beta}.Probability(k, float64(lives))
	}
	return count(b.Alpha, deaths) / count(b.Alpha+b.Beta, lives) * count(b.Beta, lives-deaths)
}

// Update returns the belief after some experience, whose Age and Mortality it
// does not use.
func (b BetaBinomial) Update(seen ...Experience) (BetaBinomial, error) {
	err := b.Validate()
	for _, e := range seen {
		b.Alpha, b.Beta, err = b.Alpha+e.Deaths, b.Beta+(e.Lives-e.Deaths), check.First(err, e.validate())
	}
	if err := check.First(err, b.Validate()); err != nil {
		return BetaBinomial{}, err
	}
	return b, nil
}

// BetaBinomialDeaths draws each group's deaths in each year from a
// [BetaBinomial] of its own.
type BetaBinomialDeaths struct {
	// Factor times the best-estimate q is the mean of Q. The default is 1.
	Factor float64
	// Alpha sets the spread, as PoissonGamma's Shape does: the coefficient of
	// variation of a small Q is about 1 / sqrt(Alpha). It has no default.
	Alpha float64
}

// Sampler makes it a [DeathSource].
func (b BetaBinomialDeaths) Sampler(groups []Lives) (DeathSampler, error) {
	f, err := follow(groups, nil)
	if err := check.First(check.NonNegative("BetaBinomialDeaths.Factor", b.Factor), check.Positive("BetaBinomialDeaths.Alpha", b.Alpha), err); err != nil {
		return nil, err
	}
	return f.Checked(func(s *random.Source, deaths [][]float64) error {
		f.Fill(deaths, func(_, _ int, alive, q float64) float64 {
			q = min(q*cmp.Or(b.Factor, 1), 1)
			if beta := b.Alpha * (1 - q) / q; check.IsPositive(beta) {
				q = s.Beta(b.Alpha, beta)
			}
			return s.Binomial(alive, q)
		})
		return nil
	}), nil
}
