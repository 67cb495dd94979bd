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

// adjustedYear is one year of the adjusted approach.
type adjustedYear struct {
	mean float64 // the expected profit of all policies
	// inForce is a policy's chance of reaching the year, and lapse and death its chances of then leaving in it.
	inForce, lapse, death float64
	// perLapse and perDeath are the profits from each unit of sum that leaves, beside one that stays.
	perLapse, perDeath float64
}

// rawMoment returns a moment about 0 of the profit from the lapse or death of one policy that reaches the year.
func (y adjustedYear) rawMoment(sums SumDistribution, power int) float64 {
	n := float64(power)
	return sums.Moment(power) * (y.lapse*math.Pow(y.perLapse, n) + y.death*math.Pow(y.perDeath, n))
}

// year checks the fields, and projects the cohort as one policy that has the expected total of all sums.
func (a Adjusted) year(year int) (y adjustedYear, err error) {
	if err := check.First(
		check.Count("Adjusted.Policies", a.Policies, 1, 100_000_000),
		check.Usable("Adjusted.Sums", a.Sums),
		check.Choice("Adjusted.Framework", a.Framework, LocalGAAP),
	); err != nil {
		return y, err
	}
	if a.Cohort.Sums != nil || a.Cohort.Premiums != nil {
		const problem = "has Sums or Premiums, which the distribution replaces; leave them nil"
		return y, check.Invalid("Adjusted.Cohort", problem)
	}
	a.Cohort.Sums = []float64{float64(a.Policies) * a.Sums.Moment(1)}
	err = a.Cohort.withHolding(year, func(h *holding) error {
		risk, err := h.deathRisk(year, a.Framework)
		riskPremium := risk.meanProfit + risk.q*risk.sumAtRisk // which a policy that lapses does not pay
		y = adjustedYear{
			mean:    risk.meanProfit * h.totalWeight * h.inForceAfterLapse(year),
			inForce: h.inForceAtStart(year), lapse: h.Lapse, death: (1 - h.Lapse) * risk.q,
			perLapse: -riskPremium, perDeath: -risk.sumAtRisk,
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
	n := y.inForce * float64(a.Policies)
	first, second := y.rawMoment(a.Sums, 1), y.rawMoment(a.Sums, 2)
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
		drawSums := func(count float64) (total float64) {
			for range int(count) {
				total += a.Sums.Draw(r)
			}
			return total
		}
		inForce := r.Binomial(float64(a.Policies), y.inForce)
		lapses := r.Binomial(inForce, y.lapse)
		deaths := r.Binomial(inForce-lapses, min(y.death/max(1-y.lapse, 1e-300), 1))
		return y.mean - inForce*y.rawMoment(a.Sums, 1) + y.perLapse*drawSums(lapses) + y.perDeath*drawSums(deaths), nil
	})
}
