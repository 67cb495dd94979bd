package solvency

import (
	"context"
	"iter"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/parallel"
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
	read := builder.readInTurn
	if opts.needsList() && opts.Mortality == nil {
		read = builder.readInParallel
	}
	count, err := read(ctx, policies)
	if err != nil {
		return nil, err
	}
	if count == 0 {
		return nil, check.Invalid("policies", "is empty")
	}
	if opts.Progress != nil {
		opts.Progress(count, count)
	}
	return builder.portfolio, nil
}

// portfolioBuilder sorts policies into cohorts, and puts those that fit none into one list.
type portfolioBuilder struct {
	PortfolioOptions
	lister
	portfolio   Portfolio
	cohortIndex map[cohortKey]int // positions in the portfolio

	list       *policyList      // nil until a policy needs it
	groupIndex map[string]int32 // positions in list.groups

	// current is the policy that is being added. As a field it needs no allocation.
	current valuation.Policy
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

// readInTurn adds policies of any kind, and returns how many.
func (b *portfolioBuilder) readInTurn(
	ctx context.Context, policies iter.Seq2[valuation.Policy, error],
) (position int, err error) {
	for policy, err := range policies {
		if position%progressStride == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		b.reportProgress(position)
		if err == nil {
			err = b.add(&policy, position)
		}
		if err != nil {
			return 0, &valuation.PolicyError{Position: position, ID: policy.ID, Err: err}
		}
		position++
	}
	return position, nil
}

// reportProgress is called when so many policies are done, and more follow.
func (b *portfolioBuilder) reportProgress(done int) {
	if b.Progress != nil && done > 0 && done%progressStride == 0 {
		b.Progress(done, 0)
	}
}

func (b *portfolioBuilder) add(policy *valuation.Policy, position int) error {
	b.current = *policy
	p := &b.current
	detach(p)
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

// needsList reports whether the options need each policy to stay whole, and so keep it out of a cohort.
func (o *PortfolioOptions) needsList() bool {
	choosesByPolicy := o.MortalityOf != nil || o.Assumptions != nil || o.AssumptionsOf != nil
	controlsSweeps := o.Workers != 0 || o.Progress != nil
	return choosesByPolicy || o.marksPolicies() || controlsSweeps
}

func (o *PortfolioOptions) marksPolicies() bool {
	return o.GroupOf != nil || o.IsGroupPension != nil || o.IsRevisable != nil
}

// fitsCohort reports whether a cohort has a place for every field that the policy sets.
func fitsCohort(p *valuation.Policy) bool {
	labelled := p.ID != "" || p.Product != "" || p.Labels != (valuation.Labels{})
	return !labelled && p.Count == 0 && p.IssuedIn == 0
}
