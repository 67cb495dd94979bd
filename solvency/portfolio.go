package solvency

import (
	"context"
	"fmt"
	"iter"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

// Portfolio is a set of cohorts of any ages and contracts. A cohort that has
// run off before a year adds nothing to it.
type Portfolio []Cohort

// PortfolioOptions holds what the cohorts of [NewPortfolio] share.
type PortfolioOptions struct {
	// BestEstimate is as in [Cohort]. It has no default.
	BestEstimate valuation.Basis
	// BasicCurve is as in Cohort: set it if the best estimate's curve has an adjustment.
	BasicCurve rates.Curve
	// Mortality, if set, gives each cohort its own best estimate in place of that
	// basis's, by its population and its age now: a table for each sex and year of birth.
	Mortality func(population string, age float64) (mortality.Model, error)
	// Pricing is as in Cohort. Each policy keeps its own premium, so only the
	// figures under local GAAP need it.
	Pricing valuation.Basis
}

func (o PortfolioOptions) validate() error {
	if o.Mortality != nil {
		return check.Usable("PortfolioOptions.BestEstimate.Curve", o.BestEstimate.Curve)
	}
	return check.Within("PortfolioOptions.BestEstimate", o.BestEstimate.Validate())
}

// cohortOf returns the cohort of a valid policy, as yet without sums.
func (o PortfolioOptions) cohortOf(p valuation.Policy) (c Cohort, err error) {
	c = Cohort{Contract: p.Contract, Plan: p.Plan, PaidUp: p.Premium == 0, Elapsed: p.Elapsed, Population: p.Population, Pricing: o.Pricing, BestEstimate: o.BestEstimate, BasicCurve: o.BasicCurve}
	if o.Mortality != nil {
		age, _ := valuation.Age(p.Contract)
		c.BestEstimate.Mortality, err = o.Mortality(p.Population, age+p.Elapsed)
		err = check.First(err, check.Usable("PortfolioOptions.Mortality: model", c.BestEstimate.Mortality))
	}
	return c, err
}

// NewPortfolio sorts policies into cohorts, in the order of their first policy.
// Portfolios join with append.
func NewPortfolio(ctx context.Context, policies iter.Seq2[valuation.Policy, error], opts PortfolioOptions) (Portfolio, error) {
	if err := check.First(check.Present("ctx", ctx), check.Present("policies", policies), opts.validate()); err != nil {
		return nil, err
	}
	var p Portfolio
	position, index := 0, map[valuation.Policy]int{}
	for policy, err := range policies {
		if position%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		key := policy
		key.Amount, key.Premium = 1, math.Ceil(min(policy.Premium, 1))
		i, known, shared := 0, false, false
		switch policy.Contract.(type) {
		case valuation.Annuity, valuation.TermInsurance, valuation.WholeLife, valuation.Endowment, valuation.PureEndowment:
			shared = true
			i, known = index[key]
		}
		if err == nil && (!known || !check.IsPositive(policy.Amount) || !check.IsNonNegative(policy.Premium)) {
			err = policy.Validate()
		}
		if err == nil && !known {
			var cohort Cohort
			cohort, err = opts.cohortOf(policy)
			i, p = len(p), append(p, cohort)
		}
		if err != nil {
			return nil, &valuation.PolicyError{Position: position, Err: err}
		}
		if shared && !known {
			index[key] = i
		}
		if p[i].Sums = append(p[i].Sums, policy.Amount); !p[i].PaidUp {
			p[i].Premiums = append(p[i].Premiums, policy.Premium)
		}
		position++
	}
	if position == 0 {
		return nil, check.Invalid("policies", "is empty")
	}
	return p, nil
}

// BestEstimate returns the best estimate of all policies now, before any premium
// that is due now.
func (p Portfolio) BestEstimate() (float64, error) {
	total := 0.0
	if err := p.each(0, func(_ int, b *book) error {
		reserve, err := b.BestEstimate.Reserve(b.policy, 0)
		total += b.total * reserve
		return err
	}); err != nil {
		return 0, err
	}
	return check.Result("best estimate", total)
}

// basicCurve returns the risk-free curve without adjustments, and the field that holds it.
func (c Cohort) basicCurve() (rates.Curve, string) {
	if c.BasicCurve == nil {
		return c.BestEstimate.Curve, "BestEstimate.Curve"
	}
	return c.BasicCurve, "BasicCurve"
}

func (c Cohort) bestCurve() (rates.Curve, string) { return c.BestEstimate.Curve, "BestEstimate.Curve" }

// curve returns a curve that all cohorts share over some years.
func (p Portfolio) curve(years int, of func(Cohort) (rates.Curve, string)) (rates.Curve, error) {
	first, _ := of(p[0])
	for i, c := range p {
		curve, field := of(c)
		if err := check.Usable(field, curve); err != nil {
			return nil, err
		}
		for t := 1; t <= years; t++ {
			if math.Abs(curve.Discount(float64(t))/first.Discount(float64(t))-1) > 1e-12 {
				return nil, check.Invalid(fmt.Sprintf("cohort %d: %s", i, field), "differs from the first cohort's, and this figure needs one risk-free curve")
			}
		}
	}
	return first, nil
}

func checkYear(year int) error {
	if year < 1 {
		return check.Invalid("year", "is %d, but the first year is 1", year)
	}
	return nil
}

// running calls visit with every cohort that is still running in a year.
func (p Portfolio) running(year int, visit func(index int, b *book) error) error {
	if err := checkYear(year); err != nil {
		return err
	}
	return p.each(year, visit)
}

// runningUntil is running for work that may take long: it stops when ctx is done.
func (p Portfolio) runningUntil(ctx context.Context, year int, visit func(index int, b *book) error) error {
	if err := check.Present("ctx", ctx); err != nil {
		return err
	}
	err := p.running(year, func(i int, b *book) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return visit(i, b)
	})
	return check.First(ctx.Err(), err)
}

// each is running, with year 0 for all cohorts: also those that mature now.
func (p Portfolio) each(year int, visit func(index int, b *book) error) error {
	if len(p) == 0 {
		return check.Invalid("Portfolio", "has no cohorts")
	}
	longest, running := 0.0, false
	for i, c := range p {
		b, err := c.open()
		if err == nil {
			_, last := c.BestEstimate.Mortality.Ages()
			longest = max(longest, min(b.left, last-b.age))
			// A cohort outside its model, or past the end of an open one, goes on to its error.
			if year == 0 || float64(year-1) < b.left-lifetime.Instant && b.reaching(year) != 0 {
				running, err = true, visit(i, b)
			}
		}
		if err != nil && len(p) > 1 {
			return fmt.Errorf("cohort %d: %w", i, err)
		} else if err != nil {
			return err
		}
	}
	if !running {
		return check.OutOfRange("year", "%d is past the term: no policy has more than %.6g years to run", year, longest)
	}
	return nil
}
