package solvency

import (
	"context"
	"fmt"
	"iter"
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/parallel"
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

	// Workers is the number of goroutines that project the policies. The default is
	// GOMAXPROCS. It has no effect on any result.
	Workers int
	// Progress, if set, is told how many policies are done, now and then and at the end of each
	// pass over them: in NewPortfolio, where the total is 0 until then, and in every figure.
	Progress func(done, total int)
}

// needsList reports whether the options need each policy to stay whole.
func (o *PortfolioOptions) needsList() bool {
	return o.MortalityOf != nil || o.Assumptions != nil || o.AssumptionsOf != nil || o.GroupOf != nil ||
		o.IsGroupPension != nil || o.IsRevisable != nil || o.Workers != 0 || o.Progress != nil
}

// NewPortfolio reads and checks policies. Portfolios join with append.
//
// Policies that differ only in Amount and Premium become a cohort, in the order of its first.
// But with any option from MortalityOf on, other than Mortality, or if they have an ID, a Count,
// an IssuedIn, a Product or Labels, they stay whole, and are projected one by one on every core.
// Those all go in one cohort, which shows only its curves and Pricing; see [Portfolio.Policies].
func NewPortfolio(ctx context.Context, policies iter.Seq2[valuation.Policy, error], opts PortfolioOptions) (Portfolio, error) {
	s, err := newPortfolioBuilder(opts)
	if err := check.First(check.Present("ctx", ctx), check.Present("policies", policies), err); err != nil {
		return nil, err
	}
	position := 0
	for policy, err := range policies {
		if position%4096 == 0 {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if opts.Progress != nil && position > 0 {
				opts.Progress(position, 0)
			}
		}
		if err == nil {
			err = s.add(&policy, position)
		}
		if err != nil {
			return nil, &valuation.PolicyError{Position: position, ID: policy.ID, Err: err}
		}
		position++
	}
	if position == 0 {
		return nil, check.Invalid("policies", "is empty")
	}
	if opts.Progress != nil {
		opts.Progress(position, position)
	}
	return s.portfolio, nil
}

// portfolioBuilder puts policies into cohorts.
type portfolioBuilder struct {
	PortfolioOptions
	chooser     projection.Chooser[valuation.Policy, valuation.Assumptions]
	portfolio   Portfolio
	cohortIndex map[cohortKey]int
	list        *policyList
	groupIndex  map[string]int32
	terms       termsCache
	current     valuation.Policy
	reduced     projection.Policy
}

// cohortKey is all that the policies of a cohort share.
type cohortKey struct {
	contract   valuation.Contract
	plan       valuation.Plan
	elapsed    float64
	population string
	paidUp     bool
}

func newPortfolioBuilder(opts PortfolioOptions) (*portfolioBuilder, error) {
	s := &portfolioBuilder{PortfolioOptions: opts, cohortIndex: map[cohortKey]int{}, groupIndex: map[string]int32{}}
	s.chooser.Mortality, s.chooser.MortalityOf = opts.BestEstimate.Mortality, opts.MortalityOf
	s.chooser.Assumptions, s.chooser.AssumptionsOf = opts.Assumptions, opts.AssumptionsOf
	var basisErr error
	switch {
	case opts.Mortality != nil && opts.MortalityOf != nil:
		basisErr = check.Invalid("PortfolioOptions.Mortality", "is set together with MortalityOf; set only the second")
	case opts.Mortality != nil:
		s.chooser.MortalityOf = s.mortalityByAge
	case opts.MortalityOf == nil:
		basisErr = check.Within("PortfolioOptions.BestEstimate", opts.BestEstimate.Validate())
	}
	return s, check.First(
		basisErr, check.Usable("PortfolioOptions.BestEstimate.Curve", opts.BestEstimate.Curve),
		s.chooser.Validate("PortfolioOptions"), check.Count("PortfolioOptions.Workers", opts.Workers, 0, parallel.MostWorkers),
	)
}

// mortalityByAge is PortfolioOptions.Mortality for the policy that has just been reduced.
func (s *portfolioBuilder) mortalityByAge(p valuation.Policy) (mortality.Model, error) {
	model, err := s.Mortality(p.Population, s.reduced.Age+s.reduced.Now)
	return model, check.First(err, check.Usable("PortfolioOptions.Mortality: model", model))
}

func (s *portfolioBuilder) add(policy *valuation.Policy, position int) error {
	s.current = *policy
	p := &s.current
	if err := reduce(p, nil, &s.reduced); err != nil {
		return err
	}
	if s.needsList() || p.ID != "" || p.Count != 0 || p.IssuedIn != 0 || p.Product != "" || p.Labels != (valuation.Labels{}) {
		return s.addToList(p, position)
	}
	key := cohortKey{p.Contract, p.Plan, p.Elapsed, p.Population, p.Premium == 0}
	index, known := 0, false
	if s.reduced.Comparable() {
		index, known = s.cohortIndex[key]
	}
	if !known {
		model, _, err := s.chooser.Choose(p)
		if err != nil {
			return err
		}
		c := s.newCohort(model)
		c.Contract, c.Plan, c.Elapsed, c.Population, c.PaidUp = p.Contract, p.Plan, p.Elapsed, p.Population, key.paidUp
		index, s.portfolio = len(s.portfolio), append(s.portfolio, c)
		if s.reduced.Comparable() {
			s.cohortIndex[key] = index
		}
	}
	c := &s.portfolio[index]
	c.Sums = append(c.Sums, p.Amount)
	if !c.PaidUp {
		c.Premiums = append(c.Premiums, p.Premium)
	}
	return nil
}

func (s *portfolioBuilder) newCohort(model mortality.Model) Cohort {
	return Cohort{Pricing: s.Pricing, BestEstimate: valuation.Basis{Mortality: model, Curve: s.BestEstimate.Curve}, BasicCurve: s.BasicCurve}
}

func (s *portfolioBuilder) addToList(p *valuation.Policy, position int) error {
	model, assumptions, err := s.chooser.Choose(p)
	if err != nil {
		return err
	}
	if s.list == nil {
		s.list = &policyList{workers: s.Workers, progress: s.Progress}
		s.portfolio = append(s.portfolio, s.newCohort(nil))
		s.portfolio[len(s.portfolio)-1].list = s.list
	}
	t := policyTerms{
		plan: p.Plan, issuedIn: p.IssuedIn, population: p.Population, product: p.Product, labels: p.Labels,
		assumptions: assumptions, group: s.group(p),
		groupPension: s.IsGroupPension != nil && s.IsGroupPension(*p),
		revisable:    s.IsRevisable != nil && s.IsRevisable(*p),
	}
	s.list.add(&listedPolicy{
		contract: p.Contract, amount: p.Amount, premium: p.Premium, elapsed: p.Elapsed, count: p.Count, id: p.ID,
		mortality: model, position: position, policyTerms: s.terms.intern(&t),
	})
	return nil
}

// group returns the position of a policy's group among those of the list.
func (s *portfolioBuilder) group(p *valuation.Policy) int32 {
	if s.GroupOf == nil {
		return 0
	}
	name := s.GroupOf(*p)
	group, known := s.groupIndex[name]
	if !known {
		group = int32(len(s.groupIndex))
		s.groupIndex[name], s.list.groups = group, append(s.list.groups, name)
	}
	return group
}

// BestEstimate is [Portfolio.BestEstimateContext] without a context.
func (p Portfolio) BestEstimate() (float64, error) {
	return p.BestEstimateContext(context.Background())
}

// BestEstimateContext returns the best estimate of all policies now, before any premium
// that is due now.
func (p Portfolio) BestEstimateContext(ctx context.Context) (float64, error) {
	total := 0.0
	err := sweepAll(ctx, p, func(h *holding, sum *float64) error {
		if err := h.openLine(MarketConsistent, projection.Options{}); err != nil {
			return err
		}
		values, err := h.line.PresentValues()
		*sum += h.totalWeight * values.Total()
		return err
	}, func(sum *float64) { total += *sum })
	if err != nil {
		return 0, err
	}
	return check.Result("best estimate", total)
}

// basicCurve returns the risk-free curve without adjustments, and the field that holds it.
func (c *Cohort) basicCurve() (rates.Curve, string) {
	if c.BasicCurve == nil {
		return c.bestEstimateCurve()
	}
	return c.BasicCurve, "BasicCurve"
}

func (c *Cohort) bestEstimateCurve() (rates.Curve, string) {
	return c.BestEstimate.Curve, "BestEstimate.Curve"
}

// commonCurve returns a curve that all cohorts share over some years.
func (p Portfolio) commonCurve(years int, of func(*Cohort) (rates.Curve, string)) (rates.Curve, error) {
	first, _ := of(&p[0])
	for i := range p {
		curve, field := of(&p[i])
		if err := check.Usable(field, curve); err != nil {
			return nil, err
		}
		if isShareable(valuation.Basis{Curve: curve}) && curve == first {
			continue
		}
		for t := 1; t <= years; t++ {
			if math.Abs(curve.Discount(float64(t))/first.Discount(float64(t))-1) > 1e-12 {
				const problem = "differs from the first cohort's, and this figure needs one risk-free curve"
				return nil, check.Invalid(fmt.Sprintf("cohort %d: %s", i, field), problem)
			}
		}
	}
	return first, nil
}
