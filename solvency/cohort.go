package solvency

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/valuation"
)

// Cohort is a set of policies on independent lives that differ only in their
// sums insured (Della Corte, 2.3).
//
// Year 1 starts now. A later year is seen from its start with the policies
// expected to be in force, so each policy's chance of dying in it is its chance
// of being in force times q.
type Cohort struct {
	Contract valuation.Contract
	// Plan says how the contract is paid for. The default is net level premiums.
	Plan valuation.Plan
	// Sums holds the sum insured, or yearly annuity, of each policy in force now.
	Sums []float64
	// Elapsed is the years from issue to now. The default, 0, is new business.
	Elapsed float64
	// Pricing is the first-order basis, with its curve starting at issue. It
	// sets the premium and the local GAAP reserve.
	Pricing valuation.Basis
	// BestEstimate is the realistic basis, with the risk-free curve starting now.
	BestEstimate valuation.Basis
}

// CohortYear describes one year of a cohort. Its rates are per unit of sum insured.
type CohortYear struct {
	// Q is the best-estimate probability of dying in the year.
	Q float64
	// SumsInForce is the total expected to be in force in the year, before its deaths.
	SumsInForce float64
	// Premium is the yearly or single premium rate.
	Premium float64
	// Reserve and BestEstimate are the rates on the two bases at the end of
	// the year, before the next premium.
	Reserve, BestEstimate float64
}

// book is a checked and priced cohort.
type book struct {
	Cohort
	policy valuation.Policy // for a sum of 1
	total  float64
	age    float64 // now
	left   float64 // years to run
	// locked is the pricing basis with its curve moved on to now.
	locked valuation.Basis
}

func (c Cohort) open() (*book, error) {
	if len(c.Sums) == 0 {
		return nil, check.Invalid("Cohort.Sums", "is empty; give the sum insured of each policy")
	}
	if err := check.First(
		check.Each("Cohort.Sums", c.Sums, check.NonNegative), check.NonNegative("Cohort.Elapsed", c.Elapsed),
		check.Within("Cohort.Pricing", c.Pricing.Validate()), check.Within("Cohort.BestEstimate", c.BestEstimate.Validate()),
	); err != nil {
		return nil, err
	}
	b := &book{Cohort: c, total: floats.Sum(c.Sums), locked: valuation.Basis{Mortality: c.Pricing.Mortality, Curve: rates.Forward(c.Pricing.Curve, c.Elapsed)}}
	var err error
	if b.policy, err = c.Pricing.Price(c.Contract, 1, c.Plan); err != nil {
		return nil, err
	}
	b.policy.Elapsed = c.Elapsed
	age, ageErr := valuation.Age(c.Contract)
	term, termErr := valuation.Term(c.Contract)
	b.age, b.left = age+c.Elapsed, term-c.Elapsed
	return b, check.First(ageErr, termErr, b.policy.Validate(), check.Positive("Cohort.Sums: total", b.total))
}

// inForce returns the chance that a policy is in force in a year, before its deaths.
func (b *book) inForce(year int) float64 {
	return b.BestEstimate.Mortality.Survival(b.age, float64(year-1))
}

// Year returns the figures behind a year's profit.
func (c Cohort) Year(year int) (CohortYear, error) {
	b, err := c.open()
	if err != nil {
		return CohortYear{}, err
	}
	best, bestErr := c.BestEstimate.Year(b.policy, year)
	locked, lockedErr := b.locked.Year(b.policy, year)
	if err := check.First(bestErr, lockedErr); err != nil {
		return CohortYear{}, err
	}
	return CohortYear{Q: best.Q, SumsInForce: b.total * b.inForce(year), Premium: b.policy.Premium, Reserve: locked.Closing, BestEstimate: best.Closing}, nil
}

// LocalGAAP is [Portfolio.LocalGAAP] for this cohort alone.
func (c Cohort) LocalGAAP(year int) (*Profit, error) { return Portfolio{c}.LocalGAAP(year) }

// Idiosyncratic is [Portfolio.Idiosyncratic] for this cohort alone.
func (c Cohort) Idiosyncratic(year int) (*Profit, error) { return Portfolio{c}.Idiosyncratic(year) }

// Trend is [Portfolio.Trend] for this cohort alone.
func (c Cohort) Trend(ctx context.Context, year int, trend Trend, opts simulate.Options) (*simulate.Sample, error) {
	return Portfolio{c}.Trend(ctx, year, trend, opts)
}

// StandardFormula is [Portfolio.StandardFormula] for this cohort alone.
func (c Cohort) StandardFormula(year int, shocks Shocks) (LifeModules, error) {
	return Portfolio{c}.StandardFormula(year, shocks)
}
