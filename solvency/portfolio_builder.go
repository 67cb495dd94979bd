package solvency

import (
	"context"
	"iter"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/parallel"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

// NewPortfolio reads and checks policies. Portfolios join with append.
//
// Policies that differ only in Amount and Premium become a cohort, in the order of its first.
// But with any option from MortalityOf on, other than Mortality, or if they have an ID, a Count,
// an IssuedIn, a Product or Labels, they stay whole, and are projected one by one on every core.
// Those all go in one cohort, which shows only its curves and Pricing; see [Portfolio.Policies].
func NewPortfolio(
	ctx context.Context, policies iter.Seq2[valuation.Policy, error], opts PortfolioOptions,
) (Portfolio, error) {
	builder, err := newPortfolioBuilder(opts)
	if err := check.First(check.Present("ctx", ctx), check.Present("policies", policies), err); err != nil {
		return nil, err
	}
	position := 0
	for policy, err := range policies {
		if position%progressStride == 0 {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if opts.Progress != nil && position > 0 {
				opts.Progress(position, 0)
			}
		}
		if err == nil {
			err = builder.add(&policy, position)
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
	return builder.portfolio, nil
}

// portfolioBuilder sorts policies into cohorts, and puts those that fit none into one list.
type portfolioBuilder struct {
	PortfolioOptions
	chooser     projection.Chooser[valuation.Policy, valuation.Assumptions]
	portfolio   Portfolio
	cohortIndex map[cohortKey]int // positions in the portfolio

	list       *policyList      // nil until a policy needs it
	groupIndex map[string]int32 // positions in list.groups
	terms      termsCache

	// current is the policy that is being added, and reduced its payments. As fields they need no allocation.
	current valuation.Policy
	reduced projection.Policy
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
	b := &portfolioBuilder{PortfolioOptions: opts, cohortIndex: map[cohortKey]int{}, groupIndex: map[string]int32{}}
	b.chooser.Mortality, b.chooser.MortalityOf = opts.BestEstimate.Mortality, opts.MortalityOf
	b.chooser.Assumptions, b.chooser.AssumptionsOf = opts.Assumptions, opts.AssumptionsOf
	var basisErr error
	switch {
	case opts.Mortality != nil && opts.MortalityOf != nil:
		basisErr = check.Invalid("PortfolioOptions.Mortality", "is set together with MortalityOf; set only the second")
	case opts.Mortality != nil:
		b.chooser.MortalityOf = b.mortalityByAge
	case opts.MortalityOf == nil:
		basisErr = check.Within("PortfolioOptions.BestEstimate", opts.BestEstimate.Validate())
	}
	return b, check.First(
		basisErr,
		check.Usable("PortfolioOptions.BestEstimate.Curve", opts.BestEstimate.Curve),
		b.chooser.Validate("PortfolioOptions"),
		check.Count("PortfolioOptions.Workers", opts.Workers, 0, parallel.MostWorkers),
	)
}

// mortalityByAge is PortfolioOptions.Mortality for the policy that has just been reduced.
func (b *portfolioBuilder) mortalityByAge(p valuation.Policy) (mortality.Model, error) {
	model, err := b.Mortality(p.Population, b.reduced.Age+b.reduced.Now)
	return model, check.First(err, check.Usable("PortfolioOptions.Mortality: model", model))
}

func (b *portfolioBuilder) add(policy *valuation.Policy, position int) error {
	b.current = *policy
	p := &b.current
	if err := reduce(p, nil, &b.reduced); err != nil {
		return err
	}
	if b.needsList() || !fitsCohort(p) {
		return b.addToList(p, position)
	}
	c, err := b.cohortOf(p)
	if err != nil {
		return err
	}
	c.Sums = append(c.Sums, p.Amount)
	if !c.PaidUp {
		c.Premiums = append(c.Premiums, p.Premium)
	}
	return nil
}

// cohortOf returns the cohort of the current policy, and starts one if there is none. A contract that cannot be
// a map key, such as a Schedule, always starts its own.
func (b *portfolioBuilder) cohortOf(p *valuation.Policy) (*Cohort, error) {
	key := cohortKey{p.Contract, p.Plan, p.Elapsed, p.Population, p.Premium == 0}
	if b.reduced.Comparable() {
		if index, known := b.cohortIndex[key]; known {
			return &b.portfolio[index], nil
		}
	}
	model, _, err := b.chooser.Choose(p)
	if err != nil {
		return nil, err
	}
	if b.reduced.Comparable() {
		b.cohortIndex[key] = len(b.portfolio)
	}
	c := b.appendCohort(model)
	c.Contract, c.Plan, c.Elapsed = key.contract, key.plan, key.elapsed
	c.Population, c.PaidUp = key.population, key.paidUp
	return c, nil
}

// appendCohort adds a cohort that has only its bases, and returns it.
func (b *portfolioBuilder) appendCohort(model mortality.Model) *Cohort {
	b.portfolio = append(b.portfolio, Cohort{
		Pricing:      b.Pricing,
		BestEstimate: valuation.Basis{Mortality: model, Curve: b.BestEstimate.Curve},
		BasicCurve:   b.BasicCurve,
	})
	return &b.portfolio[len(b.portfolio)-1]
}

func (b *portfolioBuilder) addToList(p *valuation.Policy, position int) error {
	model, assumptions, err := b.chooser.Choose(p)
	if err != nil {
		return err
	}
	if b.list == nil {
		b.list = &policyList{workers: b.Workers, progress: b.Progress}
		b.appendCohort(nil).list = b.list
	}
	t := policyTerms{
		plan: p.Plan, issuedIn: p.IssuedIn, population: p.Population, product: p.Product, labels: p.Labels,
		assumptions: assumptions, group: b.group(p),
		groupPension: b.IsGroupPension != nil && b.IsGroupPension(*p),
		revisable:    b.IsRevisable != nil && b.IsRevisable(*p),
	}
	b.list.add(&listedPolicy{
		contract: p.Contract, amount: p.Amount, premium: p.Premium, elapsed: p.Elapsed, count: p.Count, id: p.ID,
		mortality: model, position: position, policyTerms: b.terms.intern(&t),
	})
	return nil
}

// group returns the position of a policy's group among those of the list.
func (b *portfolioBuilder) group(p *valuation.Policy) int32 {
	if b.GroupOf == nil {
		return 0
	}
	name := b.GroupOf(*p)
	group, known := b.groupIndex[name]
	if !known {
		group = int32(len(b.groupIndex))
		b.groupIndex[name] = group
		b.list.groups = append(b.list.groups, name)
	}
	return group
}

// needsList reports whether the options need each policy to stay whole, and so keep it out of a cohort.
func (o *PortfolioOptions) needsList() bool {
	choosesByPolicy := o.MortalityOf != nil || o.Assumptions != nil || o.AssumptionsOf != nil
	marksPolicies := o.GroupOf != nil || o.IsGroupPension != nil || o.IsRevisable != nil
	controlsSweeps := o.Workers != 0 || o.Progress != nil
	return choosesByPolicy || marksPolicies || controlsSweeps
}

// fitsCohort reports whether a cohort has a place for every field that the policy sets.
func fitsCohort(p *valuation.Policy) bool {
	labelled := p.ID != "" || p.Product != "" || p.Labels != (valuation.Labels{})
	return !labelled && p.Count == 0 && p.IssuedIn == 0
}
