package mortality

import (
	"cmp"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
)

// BetaBinomial is the alternative to [PoissonGamma] for a single death
// probability Q: it is beta distributed with mean Alpha / (Alpha + Beta), and
// given Q, deaths are binomial (Olivieri and Pitacco, 2.1).
type BetaBinomial struct {
	Alpha, Beta float64
}

// Validate requires both to be positive.
func (b BetaBinomial) Validate() error {
	return check.First(
		check.Positive("BetaBinomial.Alpha", b.Alpha),
		check.Positive("BetaBinomial.Beta", b.Beta),
		check.Finite("BetaBinomial: sum", b.Alpha+b.Beta),
	)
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
		return 0, 0, check.TooLarge("BetaBinomial",
			"rests on %g lives, and intervals are accurate up to 1e9", b.Alpha+b.Beta)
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
	if err := b.Validate(); err != nil {
		return BetaBinomial{}, err
	}
	for _, e := range seen {
		if err := e.validate(); err != nil {
			return BetaBinomial{}, err
		}
		b.Alpha += e.Deaths
		b.Beta += e.Lives - e.Deaths
	}
	if err := b.Validate(); err != nil {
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
	lives, err := newAttrition(groups, nil)
	if err := check.First(
		check.NonNegative("BetaBinomialDeaths.Factor", b.Factor),
		check.Positive("BetaBinomialDeaths.Alpha", b.Alpha),
		err,
	); err != nil {
		return nil, err
	}
	return lives.Checked(func(s *random.Source, deaths [][]float64) error {
		lives.Fill(deaths, func(_, _ int, alive, q float64) float64 {
			q = min(q*cmp.Or(b.Factor, 1), 1)
			if beta := b.Alpha * (1 - q) / q; check.IsPositive(beta) {
				q = s.Beta(b.Alpha, beta)
			}
			return s.Binomial(alive, q)
		})
		return nil
	}), nil
}
