package solvency

import (
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

// policyList holds policies that are each projected on their own. It is stored in the batches that a sweep takes.
type policyList struct {
	batches [][]listedPolicy
	size    int
	// groups holds the names that PortfolioOptions.GroupOf gave, or is nil without it.
	groups []string
	// workers and progress are as in PortfolioOptions.
	workers  int
	progress func(done, total int)
}

// listedPolicy is a checked policy, with the mortality and assumptions that were chosen for it. It is kept small,
// since a list may hold millions.
type listedPolicy struct {
	contract                        valuation.Contract
	amount, premium, elapsed, count float64
	id                              string
	mortality                       mortality.Model
	position                        int // among the policies that NewPortfolio read
	*policyTerms
}

// policyTerms holds the fields of a listed policy that many have in common, so that one copy serves them all.
type policyTerms struct {
	plan                valuation.Plan
	issuedIn            float64
	population, product string
	labels              valuation.Labels
	assumptions         *valuation.Assumptions
	group               int32 // a position in policyList.groups
	// groupPension and revisable are as in PortfolioOptions.
	groupPension, revisable bool
}

// termsCache is a small hash table of recent terms. A miss only costs the memory of another copy.
type termsCache [1021]*policyTerms

// intern returns terms equal to t: those in the cache, or else a new copy.
func (c *termsCache) intern(t *policyTerms) *policyTerms {
	hash := uint(t.plan.Years)*13 + uint(t.plan.PerYear)*97 + uint(t.group)*7
	for _, text := range [...]string{t.population, t.product} {
		for i := range min(len(text), 6) {
			hash = 31*hash + uint(text[len(text)-1-i])
		}
	}
	// A second slot serves terms that differ only in fields outside the hash, such as their labels.
	first, second := &c[hash%uint(len(c))], &c[(hash+1)%uint(len(c))]
	for _, known := range [...]*policyTerms{*first, *second} {
		if known != nil && *known == *t {
			return known
		}
	}
	*second = *first
	*first = new(*t)
	return *first
}

// fill overwrites p with the listed policy.
func (l *listedPolicy) fill(p *valuation.Policy) {
	p.Contract, p.Amount, p.Premium, p.Elapsed = l.contract, l.amount, l.premium, l.elapsed
	p.Count, p.ID, p.Plan, p.IssuedIn = l.count, l.id, l.plan, l.issuedIn
	p.Population, p.Product, p.Labels = l.population, l.product, l.labels
}

func (l *policyList) add(policy *listedPolicy) {
	if l.size%batchSize == 0 {
		// A small book stays small, and a large one is never copied.
		l.batches = append(l.batches, make([]listedPolicy, 0, min(max(l.size, 4), batchSize)))
	}
	last := &l.batches[len(l.batches)-1]
	*last = append(*last, *policy)
	l.size++
}

// addBatch adds a batch to a list whose batches are all full.
func (l *policyList) addBatch(batch []listedPolicy) {
	l.batches = append(l.batches, batch)
	l.size += len(batch)
}

// yieldAll yields every policy, and reports whether the caller wants more.
func (l *policyList) yieldAll(yield func(valuation.Policy, error) bool) bool {
	for _, listed := range l.batches {
		for i := range listed {
			var policy valuation.Policy
			listed[i].fill(&policy)
			if !yield(policy, nil) {
				return false
			}
		}
	}
	return true
}
