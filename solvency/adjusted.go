package solvency

import (
	"context"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/simulate"
)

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
	mean                  float64 // of all policies
	perLapse, perDeath    float64
	inForce, lapse, death float64
}

// rawMoment returns a moment of what the lapse or death of a policy that reaches the year brings.
func (y adjustedYear) rawMoment(sums SumDistribution, power int) float64 {
	n := float64(power)
	return sums.Moment(power) * (y.lapse*math.Pow(y.perLapse, n) + y.death*math.Pow(y.perDeath, n))
}

func (a Adjusted) year(year int) (y adjustedYear, err error) {
	if err := check.First(check.Count("Adjusted.Policies", a.Policies, 1, 100_000_000), check.Usable("Adjusted.Sums", a.Sums), check.Choice("Adjusted.Framework", a.Framework, LocalGAAP)); err != nil {
		return y, err
	}
	if a.Cohort.Sums != nil || a.Cohort.Premiums != nil {
		return y, check.Invalid("Adjusted.Cohort", "has Sums or Premiums, which the distribution replaces; leave them nil")
	}
	a.Cohort.Sums = []float64{float64(a.Policies) * a.Sums.Moment(1)}
	err = a.Cohort.withHolding(year, func(h *holding) error {
		s, err := h.deathRisk(year, a.Framework)
		funded := s.meanProfit + s.q*s.sumAtRisk // by each policy that stays
		y = adjustedYear{
			mean: s.meanProfit * h.totalWeight * h.inForceAfterLapse(year), perLapse: -funded, perDeath: -s.sumAtRisk,
			inForce: h.inForceAtStart(year), lapse: h.Lapse, death: (1 - h.Lapse) * s.q,
		}
		return err
	})
	return y, err
}

// Moments returns those of a year's demographic profit, in closed form.
func (a Adjusted) Moments(year int) (Moments, error) {
	y, err := a.year(year)
	if err != nil {
		return Moments{}, err
	}
	n, first, second := y.inForce*float64(a.Policies), y.rawMoment(a.Sums, 1), y.rawMoment(a.Sums, 2)
	m := Moments{Mean: y.mean}
	if variance := second - first*first; variance > 1e-14*second { // less is rounding
		m.SD = math.Sqrt(n * variance)
	}
	if m.SD > 0 {
		m.Skewness = n * (y.rawMoment(a.Sums, 3) - 3*first*second + 2*first*first*first) / (m.SD * m.SD * m.SD)
	}
	if _, err := check.Result("moments of profit", m.Mean+m.SD+m.Skewness+second); err != nil {
		return Moments{}, err
	}
	return m, nil
}

// Sample draws a year's demographic profit. Pass the sample to [SCR].
func (a Adjusted) Sample(ctx context.Context, year int, opts simulate.Options) (*simulate.Sample, error) {
	y, err := a.year(year)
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
		reached := r.Binomial(float64(a.Policies), y.inForce)
		lapses := r.Binomial(reached, y.lapse)
		deaths := r.Binomial(reached-lapses, min(y.death/max(1-y.lapse, 1e-300), 1))
		return y.mean - reached*y.rawMoment(a.Sums, 1) + y.perLapse*sums(lapses) + y.perDeath*sums(deaths), nil
	})
}
