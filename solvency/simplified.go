package solvency

import (
	"context"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

// Article91 is the simplified charge for mortality risk of Regulation 2015/35,
// as amended; Della Corte's (8) is the original:
//
//	0.15 Q Σ CapitalAtRisk(k) (1 - Q)^(k-1) / (1 + i_k)^(k-0.5)
type Article91 struct {
	// Q is the mean death probability over all future years, weighted by sum insured.
	Q float64
	// CapitalAtRisk holds the total of the positive sums at risk in years 1 to n,
	// where n is the modified duration of the death benefits.
	CapitalAtRisk []float64
	// Curve gives the spot rates i_k.
	Curve rates.Curve
}

// SCR returns the charge.
func (a Article91) SCR() (float64, error) {
	if err := check.Within("Article91", check.First(check.Probability("Q", a.Q), check.Each("CapitalAtRisk", a.CapitalAtRisk, check.NonNegative), check.Usable("Curve", a.Curve))); err != nil {
		return 0, err
	}
	sum := 0.0
	for i, atRisk := range a.CapitalAtRisk {
		k := float64(i + 1)
		v, err := discount(a.Curve, k)
		if err != nil {
			return 0, err
		}
		sum += atRisk * math.Pow(1-a.Q, k-1) * math.Pow(v, (k-0.5)/k)
	}
	return check.Result("capital requirement", 0.15*a.Q*sum)
}

// Article92 is the simplified charge for longevity risk (Della Corte, 10):
//
//	0.2 Q Duration 1.1^((Duration - 1) / 2) BestEstimate
type Article92 struct {
	// Q is the mean death probability of the coming year, weighted by sum insured.
	Q float64
	// Duration is the modified duration of the benefits.
	Duration float64
	// BestEstimate is that of the policies that bear longevity risk.
	BestEstimate float64
}

// SCR returns the charge.
func (a Article92) SCR() (float64, error) {
	if err := check.Within("Article92", check.First(check.Probability("Q", a.Q), check.NonNegative("Duration", a.Duration), check.NonNegative("BestEstimate", a.BestEstimate))); err != nil {
		return 0, err
	}
	return check.Result("capital requirement", 0.2*a.Q*a.Duration*math.Pow(1.1, (a.Duration-1)/2)*a.BestEstimate)
}

// benefits returns the cohort's policy for a sum of 1, without premiums or expenses.
func (b *book) benefits() valuation.Policy {
	return valuation.Policy{Contract: b.Contract, Amount: 1, Elapsed: b.Elapsed}
}

// valueOf values some of the cohort's benefits, for a sum of 1.
func (b *book) valueOf(c valuation.Contract) (valuation.PortfolioValue, error) {
	if term, _ := valuation.Term(c); term <= b.Elapsed { // also if there are none
		return valuation.PortfolioValue{}, nil
	}
	return b.BestEstimate.ValuePortfolio(context.Background(), valuation.Stream(valuation.Policy{Contract: c, Amount: 1, Elapsed: b.Elapsed}), valuation.PortfolioOptions{})
}

// onDeath returns the part of a contract that pays on death, or nil.
func onDeath(c valuation.Contract) valuation.Contract {
	switch c := c.(type) {
	case valuation.TermInsurance, valuation.WholeLife:
		return c
	case valuation.Endowment:
		return valuation.TermInsurance{Age: c.Age, Term: c.Term, PerYear: c.PerYear}
	case valuation.Schedule:
		return valuation.Schedule{Age: c.Age, OnDeath: c.OnDeath}
	}
	return nil
}

// funded returns the book just after a single premium that is due now, and
// otherwise as it is. Before that premium there is no reserve to base a charge on.
func (b *book) funded() *book {
	if !b.newBusiness {
		return b
	}
	later := b.policy
	later.Elapsed = 1e-6
	with, err := b.BestEstimate.Reserve(later, 0)
	later.Premium = 0
	if without, _ := b.BestEstimate.Reserve(later, 0); err != nil || with != without {
		return b
	}
	paid := *b
	paid.policy.Premium, paid.policy.Plan.Loadings.Acquisition, paid.excess = 0, 0, nil
	return &paid
}

// ratio returns a / b, or 0 if there is nothing to divide.
func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

func modified(duration float64, curve rates.Curve) float64 {
	return duration / (1 + rates.SpotRate(curve, duration))
}

// Article91 returns the article's inputs now, from the cohorts whose best
// estimate rises with mortality. A last part of a year counts in proportion, but the
// cover of the first year counts whole, however soon its claims are paid.
func (p Portfolio) Article91() (Article91, error) {
	var atRisk []float64
	var deaths, exposure, claims, timed, firstYear float64
	if err := p.running(1, func(_ int, b *book) error {
		years, dearer, err := measure(b, func(b *book) (outlook, error) { return b.outlook(1) })
		if err != nil || years.rise(func(_ int, q float64) float64 { return 1.15 * q }) <= 0 {
			return err
		}
		for t, y := range years {
			if t == len(atRisk) {
				atRisk = append(atRisk, 0)
			}
			atRisk[t] += b.positivePart(unitOf(y.SumAtRisk, dearer[t].SumAtRisk))
			deaths, exposure = deaths+b.total*b.reaching(t+1)*y.Q, exposure+b.total*b.reaching(t+1)*min(b.left-float64(t), 1)
		}
		firstYear += min(b.left, 1) * b.positivePart(unitOf(years[0].SumAtRisk, dearer[0].SumAtRisk))
		v, err := b.valueOf(onDeath(b.Contract))
		claims, timed = claims+b.total*v.Value, timed+b.total*v.DollarDuration
		return err
	}); err != nil {
		return Article91{}, err
	}
	curve, err := p.curve(len(atRisk), Cohort.bestCurve)
	if err != nil {
		return Article91{}, err
	}
	n := modified(ratio(timed, claims), curve)
	if len(atRisk) > 0 {
		n = max(n, ratio(firstYear, atRisk[0]))
	}
	if err := check.NonNegative("duration of the death benefits", n); err != nil {
		return Article91{}, err
	}
	atRisk = atRisk[:min(int(math.Ceil(n)), len(atRisk))]
	for k := range atRisk {
		atRisk[k] *= min(n-float64(k), 1)
	}
	return Article91{ratio(deaths, exposure), atRisk, curve}, nil
}

// Article92 returns the article's inputs now, from the cohorts whose best
// estimate rises with longevity. A single premium due now counts as paid, and a
// policy's negative best estimate as 0.
func (p Portfolio) Article92() (Article92, error) {
	var deaths, sums, best, value, timed float64
	if err := p.running(1, func(_ int, b *book) error {
		b = b.funded()
		years, dearer, err := measure(b, func(b *book) (outlook, error) { return b.outlook(1) })
		if err != nil || years.rise(func(_ int, q float64) float64 { return 0.8 * q }) <= 0 {
			return err
		}
		v, err := b.valueOf(b.Contract)
		q := -math.Expm1(math.Log1p(-years[0].Q) / min(b.left, 1)) // for twelve months, if less are left
		deaths, sums, best = deaths+b.total*q, sums+b.total, best+b.positivePart(unitOf(years[0].Opening, dearer[0].Opening))
		value, timed = value+b.total*v.Value, timed+b.total*v.Value*modified(v.Duration, b.BestEstimate.Curve)
		return check.First(err, check.Finite("duration of the benefits", timed))
	}); err != nil {
		return Article92{}, err
	}
	return Article92{ratio(deaths, sums), ratio(timed, value), best}, nil
}

// Reinsurance holds the shares that are ceded. The zero value is none.
type Reinsurance struct {
	Reserves, SumsAtRisk float64
}

// deathBenefit returns all that a sum of 1 pays on a death just after now. That is
// the same under any mortality, so it takes one that can end a life at any date.
func (b *book) deathBenefit() (float64, error) {
	nominal := valuation.Basis{Mortality: mortality.DeMoivre{Omega: b.age + 2}, Curve: rates.Flat(0)}
	y, err := nominal.Year(b.benefits(), 1)
	dates, datesErr := nominal.SumAtRiskByDate(b.benefits(), 1)
	if err := check.First(err, datesErr); err != nil || len(dates) == 0 {
		return 0, err
	}
	return dates[0].Value + y.OnSurvival + y.Closing, nil
}

// SolvencyI returns the minimum solvency margin now under the rules before 2016:
// 4% of the reserves on the pricing basis, plus 0.3% of what the death benefits
// exceed them by (Della Corte, 1). For term insurance of at most three years that
// is 0.1%, and of at most five 0.15%. Reinsurance lowers the two parts by at most
// 15% and 50%. A single premium due now counts as paid, and a negative reserve as 0.
func (p Portfolio) SolvencyI(ceded Reinsurance) (float64, error) {
	if err := check.First(check.Probability("Reinsurance.Reserves", ceded.Reserves), check.Probability("Reinsurance.SumsAtRisk", ceded.SumsAtRisk)); err != nil {
		return 0, err
	}
	margin := 0.0
	if err := p.running(1, func(_ int, b *book) error {
		b = b.funded()
		reserve, dearer, err := measure(b, func(b *book) (float64, error) { return b.locked.Reserve(b.policy, 0) })
		benefit, benefitErr := b.deathBenefit()
		if err := check.First(b.needPricing(), err, benefitErr); err != nil {
			return err
		}
		share := 0.003
		if _, isTerm := b.Contract.(valuation.TermInsurance); isTerm && b.left+b.Elapsed <= 3 {
			share = 0.001
		} else if isTerm && b.left+b.Elapsed <= 5 {
			share = 0.0015
		}
		factor, reserves := b.weights(unitOf(reserve, dearer))
		for i, sum := range b.Sums {
			held := max(factor*reserves[i], 0)
			margin += 0.04*held*max(1-ceded.Reserves, 0.85) + share*max(sum*benefit-held, 0)*max(1-ceded.SumsAtRisk, 0.5)
		}
		return nil
	}); err != nil {
		return 0, err
	}
	return check.Result("solvency margin", margin)
}
