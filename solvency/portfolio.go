package solvency

import (
	"context"
	"fmt"
	"iter"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

// Portfolio is a set of cohorts of any ages and contracts. A cohort that has
// run off before a year adds nothing to it.
type Portfolio []Cohort

// PortfolioOptions says how the policies of [NewPortfolio] are valued.
type PortfolioOptions struct {
	// BestEstimate is as in [Cohort]. It has no default.
	BestEstimate valuation.Basis
	// BasicCurve is as in Cohort: set it if the best estimate's curve has an adjustment.
	BasicCurve rates.Curve
	// Pricing is as in Cohort. Each policy keeps its own premium, so only the
	// figures under local GAAP need it.
	Pricing valuation.Basis

	// MortalityOf, if set, chooses each policy's mortality in place of the best estimate's.
	MortalityOf valuation.MortalityOf
	// Mortality chooses it by the population and the age now alone.
	//
	// Deprecated: use MortalityOf, which sees the whole policy.
	Mortality func(population string, age float64) (mortality.Model, error)

	// Assumptions are the lapses, surrender values and expenses of all policies. Without any,
	// there is no charge for lapse or expense risk.
	Assumptions *valuation.Assumptions
	// AssumptionsOf, in their place, chooses them by policy.
	AssumptionsOf valuation.AssumptionsOf

	// GroupOf, if set, names the group that a policy's capital is allocated to, such as its Product.
	GroupOf func(valuation.Policy) string
	// IsGroupPension marks the policies that bear the higher mass lapse of Article 142(6)(a):
	// the management of group pension funds.
	IsGroupPension func(valuation.Policy) bool
	// IsRevisable marks the annuities that can rise through a change in the law or in the
	// insured's health. Only those bear revision risk.
	IsRevisable func(valuation.Policy) bool

	// Workers is the number of goroutines that check and project the policies. The default is
	// GOMAXPROCS. It has no effect on any result.
	Workers int
	// Progress, if set, is told how many policies are done, now and then and at the end of each
	// pass over them: in NewPortfolio, where the total is 0 until then, and in every figure.
	Progress func(done, total int)
}

// BestEstimate is [Portfolio.BestEstimateContext] without a context.
func (p Portfolio) BestEstimate() (float64, error) {
	return p.BestEstimateContext(context.Background())
}

// BestEstimateContext returns the best estimate of all policies now, before any premium
// that is due now.
func (p Portfolio) BestEstimateContext(ctx context.Context) (float64, error) {
	visit := func(h *holding, sum *float64) error {
		if err := h.openLine(MarketConsistent, projection.Options{}); err != nil {
			return err
		}
		values, err := h.line.PresentValues()
		*sum += h.totalWeight * values.Total()
		return err
	}
	total := 0.0
	merge := func(sum *float64) { total += *sum }
	if err := sweepAll(ctx, p, visit, merge); err != nil {
		return 0, err
	}
	return check.Result("best estimate", total)
}

// Policies yields every policy of the portfolio, cohort by cohort. With it, one reading of a
// file serves [valuation.Basis.ProjectPortfolio] too. A cohort without Premiums is priced.
func (p Portfolio) Policies() iter.Seq2[valuation.Policy, error] {
	return func(yield func(valuation.Policy, error) bool) {
		var h holding
		for i := range p {
			if list := p[i].list; list != nil {
				if !list.yieldAll(yield) {
					return
				}
				continue
			}
			if err := h.setCohort(&p[i], i); err != nil {
				yield(valuation.Policy{}, p.inCohort(i, err))
				return
			}
			for k, sum := range h.sums {
				policy := h.policy
				policy.Amount, policy.Premium = sum, sum*policy.Premium
				if h.Premiums != nil {
					policy.Premium = h.Premiums[k]
				}
				if !yield(policy, nil) {
					return
				}
			}
		}
	}
}

// validate checks the portfolio and its lists. Other cohorts are checked when a sweep loads them.
func (p Portfolio) validate() error {
	if len(p) == 0 {
		return check.Invalid("Portfolio", "has no cohorts")
	}
	for i := range p {
		if p[i].list == nil {
			continue
		}
		if err := p[i].validateListed(); err != nil {
			return p.inCohort(i, err)
		}
	}
	return nil
}

// inCohort adds the position of a cohort to its error, unless it is the only one.
func (p Portfolio) inCohort(index int, err error) error {
	if len(p) == 1 {
		return err
	}
	return fmt.Errorf("cohort %d: %w", index, err)
}

// holdingCount returns the number of cohorts and listed policies.
func (p Portfolio) holdingCount() (count int) {
	for i := range p {
		if list := p[i].list; list != nil {
			count += list.size
		} else {
			count++
		}
	}
	return count
}
