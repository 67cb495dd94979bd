package solvency

import (
	"context"
	"iter"
	"slices"

	"github.com/halley/halley/internal/parallel"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/valuation"
)

// lister turns policies into listed ones. It is not safe for concurrent use.
type lister struct {
	chooser projection.Chooser[valuation.Policy, valuation.Assumptions]
	terms   termsCache
	// reduced holds the payments of the policy that was checked last.
	reduced projection.Policy
}

// set fills in a listed policy from a checked one, but for what portfolioBuilder.mark adds.
func (l *lister) set(into *listedPolicy, p *valuation.Policy, position int) error {
	model, assumptions, err := l.chooser.Choose(p)
	into.contract, into.amount, into.premium, into.elapsed = p.Contract, p.Amount, p.Premium, p.Elapsed
	into.count, into.id, into.mortality, into.position = p.Count, p.ID, model, position
	into.policyTerms = l.terms.intern(&policyTerms{
		plan: p.Plan, issuedIn: p.IssuedIn, population: p.Population, product: p.Product, labels: p.Labels,
		assumptions: assumptions,
	})
	return err
}

// mark gives a listed policy its group, and says whether it is a group pension or revisable.
func (b *portfolioBuilder) mark(listed *listedPolicy, p *valuation.Policy) {
	t := *listed.policyTerms
	t.group = b.group(p)
	t.groupPension = b.IsGroupPension != nil && b.IsGroupPension(*p)
	t.revisable = b.IsRevisable != nil && b.IsRevisable(*p)
	listed.policyTerms = b.terms.intern(&t)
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

// openList starts the list, if there is none yet.
func (b *portfolioBuilder) openList() {
	if b.list == nil {
		b.list = &policyList{workers: b.Workers, progress: b.Progress}
		b.appendCohort(nil).list = b.list
	}
}

func (b *portfolioBuilder) addToList(p *valuation.Policy, position int) error {
	var listed listedPolicy
	if err := b.set(&listed, p, position); err != nil {
		return err
	}
	b.openList()
	if b.marksPolicies() {
		b.mark(&listed, p)
	}
	b.list.add(&listed)
	return nil
}

// listChunk is some policies, and the batch of a list that they become.
type listChunk = parallel.Chunk[valuation.Policy, []listedPolicy]

// readInParallel adds policies that all go into the list, and returns how many.
func (b *portfolioBuilder) readInParallel(
	ctx context.Context, policies iter.Seq2[valuation.Policy, error],
) (int, error) {
	var chunks parallel.Chunker[valuation.Policy, []listedPolicy]
	b.openList()
	merge := func(c *listChunk) error {
		if len(c.Items) > 0 {
			b.reportProgress(c.First)
			b.list.addBatch(c.Result)
		}
		if b.marksPolicies() {
			for i := range c.Items {
				b.mark(&c.Result[i], &c.Items[i])
			}
		}
		chunks.Release(c)
		return nil
	}
	err := parallel.InOrder(ctx, b.Workers, chunks.Of(policies, detach), b.listAll, merge)
	return b.list.size, err
}

// listAll checks and lists the policies of a chunk, on one of several goroutines.
func (b *portfolioBuilder) listAll(l *lister, c *listChunk) error {
	l.chooser, c.Result = b.chooser, make([]listedPolicy, len(c.Items))
	clear(c.Result) // a new page of memory that is read before it is written faults twice
	for i := range c.Items {
		p := &c.Items[i]
		err := reduce(p, nil, &l.reduced)
		if err == nil {
			err = l.set(&c.Result[i], p, c.First+i)
		}
		if err != nil {
			return &valuation.PolicyError{Position: c.First + i, ID: p.ID, Err: err}
		}
	}
	if c.ReadErr != nil {
		return &valuation.PolicyError{Position: c.First + len(c.Items), ID: c.Unread.ID, Err: c.ReadErr}
	}
	return nil
}

// detach gives a policy its own copy of any slices, which a stream may use again.
func detach(p *valuation.Policy) {
	switch s := p.Contract.(type) { //nolint:gocritic // an assertion would clear and copy a Schedule for each policy
	case valuation.Schedule:
		s.OnSurvival, s.OnDeath = slices.Clone(s.OnSurvival), slices.Clone(s.OnDeath)
		p.Contract = s
	}
}
