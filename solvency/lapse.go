package solvency

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley/internal/bernoulli"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/simulate"
)

// Moments describe a random amount. Skewness is 0 if it is certain.
type Moments struct {
	Mean, SD, Skewness float64
}

// Exits describes who leaves a cohort in a year (Della Corte, 24 to 31).
type Exits struct {
	// Lapses and Deaths are numbers of policies.
	Lapses, Deaths Moments
	// LapsedSums and DeathSums are the totals of their sums insured.
	LapsedSums, DeathSums Moments
}

// Exits returns the moments of a year's lapses and deaths. Lapses come first, so
// a policy's chance of dying is q (1 - Lapse).
func (c Cohort) Exits(year int) (e Exits, err error) {
	err = Portfolio{c}.running(year, func(_ int, b *book) error {
		s, err := b.stake(year, MarketConsistent)
		if err != nil {
			return err
		}
		exits := func(p float64) (count, sums Moments) {
			n := float64(len(b.Sums))
			count, sums = Moments{Mean: n * p, SD: math.Sqrt(n * p * (1 - p))}, Moments{Mean: b.total * p}
			if count.SD > 0 {
				count.Skewness = (1 - 2*p) / count.SD
			}
			sums.SD, sums.Skewness = bernoulli.NewSum([]bernoulli.Group{{Probability: p, Factor: 1, Weights: b.Sums}}).Moments()
			return count, sums
		}
		e.Lapses, e.LapsedSums = exits(b.reaching(year) * b.Lapse)
		e.Deaths, e.DeathSums = exits(b.inForce(year) * s.q)
		return nil
	})
	return e, err
}

// SumDistribution is a distribution of sums insured, such as [LogNormal].
type SumDistribution interface {
	// Moment returns the mean of a sum to the power 1, 2 or 3.
	Moment(power int) float64
	// Draw returns one sum. It is called from several goroutines.
	Draw(r *simulate.Rand) float64
}

// LogNormal is the log-normal distribution with a mean and a coefficient of variation.
type LogNormal struct {
	Mean, Variation float64
}

// FitLogNormal returns the distribution with the mean and variance of some sums.
func FitLogNormal(sums []float64) (LogNormal, error) {
	mean, sd := stat.PopMeanStdDev(sums, nil)
	if len(sums) == 1 {
		sd = 0
	}
	l := LogNormal{mean, sd / mean}
	if err := check.First(check.Count("sums: number", len(sums), 1, math.MaxInt), check.Each("sums", sums, check.NonNegative), l.Validate()); err != nil {
		return LogNormal{}, err
	}
	return l, nil
}

// Validate checks the parameters.
func (l LogNormal) Validate() error {
	return check.First(check.Positive("LogNormal.Mean", l.Mean), check.NonNegative("LogNormal.Variation", l.Variation))
}

// Moment makes it a [SumDistribution].
func (l LogNormal) Moment(power int) float64 {
	if l.Validate() != nil {
		return math.NaN()
	}
	n := float64(power)
	return math.Pow(l.Mean, n) * math.Pow(1+l.Variation*l.Variation, n*(n-1)/2)
}

// Draw makes it a [SumDistribution].
func (l LogNormal) Draw(r *simulate.Rand) float64 {
	variance := math.Log1p(l.Variation * l.Variation)
	return l.Moment(0) * l.Mean * math.Exp(math.Sqrt(variance)*r.Normal()-variance/2)
}

// Adjusted is the adjusted individual approach (Della Corte, 2.3), for a cohort
// whose sums are known only by their distribution. The total in force is taken
// as known; the numbers of lapses and deaths, and each one's sum, are random. Every death
// costs the year's average sum at risk.
type Adjusted struct {
	// Cohort has no Sums or Premiums.
	Cohort   Cohort
	Policies int
	Sums     SumDistribution
	// Framework is MarketConsistent by default.
	Framework Framework
}

// adjustedYear is the year of a policy that reaches it with some chance. It then lapses
// or dies with the other two, and each unit of its sum brings perLapse or perDeath.
type adjustedYear struct {
	mean                   float64 // of all policies
	perLapse, perDeath     float64
	reaching, lapse, death float64
}

// raw returns a moment of what the lapse or death of a policy that reaches the year brings.
func (y adjustedYear) raw(sums SumDistribution, power int) float64 {
	n := float64(power)
	return sums.Moment(power) * (y.lapse*math.Pow(y.perLapse, n) + y.death*math.Pow(y.perDeath, n))
}

func (a Adjusted) open(year int) (y adjustedYear, err error) {
	if err := check.First(check.Count("Adjusted.Policies", a.Policies, 1, 100_000_000), check.Usable("Adjusted.Sums", a.Sums), check.Choice("Adjusted.Framework", a.Framework, LocalGAAP)); err != nil {
		return y, err
	}
	if a.Cohort.Sums != nil || a.Cohort.Premiums != nil {
		return y, check.Invalid("Adjusted.Cohort", "has Sums or Premiums, which the distribution replaces; leave them nil")
	}
	a.Cohort.Sums = []float64{float64(a.Policies) * a.Sums.Moment(1)}
	err = Portfolio{a.Cohort}.running(year, func(_ int, b *book) error {
		s, err := b.stake(year, a.Framework)
		funded := s.mean + s.q*s.atRisk // by each policy that stays
		y = adjustedYear{
			mean: s.mean * b.total * b.inForce(year), perLapse: -funded, perDeath: -s.atRisk,
			reaching: b.reaching(year), lapse: b.Lapse, death: (1 - b.Lapse) * s.q,
		}
		return err
	})
	return y, err
}

// Moments returns those of a year's demographic profit, in closed form.
func (a Adjusted) Moments(year int) (Moments, error) {
	y, err := a.open(year)
	if err != nil {
		return Moments{}, err
	}
	n, first, second := y.reaching*float64(a.Policies), y.raw(a.Sums, 1), y.raw(a.Sums, 2)
	m := Moments{Mean: y.mean}
	if variance := second - first*first; variance > 1e-14*second { // less is rounding
		m.SD = math.Sqrt(n * variance)
	}
	if m.SD > 0 {
		m.Skewness = n * (y.raw(a.Sums, 3) - 3*first*second + 2*first*first*first) / (m.SD * m.SD * m.SD)
	}
	if _, err := check.Result("moments of profit", m.Mean+m.SD+m.Skewness+second); err != nil {
		return Moments{}, err
	}
	return m, nil
}

// Sample draws a year's demographic profit. Pass the sample to [SCR].
func (a Adjusted) Sample(ctx context.Context, year int, opts simulate.Options) (*simulate.Sample, error) {
	y, err := a.open(year)
	if err != nil {
		return nil, err
	}
	return simulate.Run(ctx, opts, func(r *simulate.Rand) (float64, error) {
		sums := func(count float64) (total float64) {
			for range int(count) {
				total += a.Sums.Draw(r)
			}
			return total
		}
		reached := r.Binomial(float64(a.Policies), y.reaching)
		lapses := r.Binomial(reached, y.lapse)
		deaths := r.Binomial(reached-lapses, min(y.death/max(1-y.lapse, 1e-300), 1))
		return y.mean - reached*y.raw(a.Sums, 1) + y.perLapse*sums(lapses) + y.perDeath*sums(deaths), nil
	})
}
