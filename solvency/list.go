package solvency

import (
	"iter"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

// policyList holds policies that are each projected on their own.
type policyList struct {
	batches [][]listedPolicy
	size    int
	// groups holds the names that PortfolioOptions.GroupOf gave, or is nil without it.
	groups   []string
	workers  int
	progress func(done, total int)
}

// listedPolicy is a checked policy, with all that was chosen for it. It is kept small, since a list
// may hold millions.
type listedPolicy struct {
	contract                        valuation.Contract
	amount, premium, elapsed, count float64
	id                              string
	mortality                       mortality.Model
	position                        int // in the stream
	*policyTerms
}

// policyTerms is the rest of a member, which many have in common.
type policyTerms struct {
	plan                valuation.Plan
	issuedIn            float64
	population, product string
	labels              valuation.Labels
	assumptions         *valuation.Assumptions
	group               int32
	// groupPension and revisable are as in PortfolioOptions.
	groupPension, revisable bool
}

// termsCache holds recent terms, each in a slot that a quick sum of its fields picks.
type termsCache [1021]*policyTerms

// intern returns a copy of terms that other members may have too.
func (s *termsCache) intern(t *policyTerms) *policyTerms {
	slot := uint(t.plan.Years)*13 + uint(t.plan.PerYear)*97 + uint(t.group)*7
	for _, text := range [...]string{t.population, t.product} {
		for i := range min(len(text), 6) {
			slot = 31*slot + uint(text[len(text)-1-i])
		}
	}
	// A second slot serves terms that differ only in other fields, such as their labels.
	first, second := &s[slot%uint(len(s))], &s[(slot+1)%uint(len(s))]
	for _, known := range [...]*policyTerms{*first, *second} {
		if known != nil && *known == *t {
			return known
		}
	}
	*first, *second = new(*t), *first
	return *first
}

// fill overwrites a policy with the member's.
func (m *listedPolicy) fill(p *valuation.Policy) {
	p.Contract, p.Amount, p.Premium, p.Elapsed = m.contract, m.amount, m.premium, m.elapsed
	p.Count, p.ID, p.Plan, p.IssuedIn = m.count, m.id, m.plan, m.issuedIn
	p.Population, p.Product, p.Labels = m.population, m.product, m.labels
}

func (l *policyList) add(m *listedPolicy) {
	if l.size%batchSize == 0 {
		// A small book stays small, and a large one is never copied.
		l.batches = append(l.batches, make([]listedPolicy, 0, min(max(l.size, 4), batchSize)))
	}
	last := &l.batches[len(l.batches)-1]
	*last = append(*last, *m)
	l.size++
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

func (l *policyList) yieldAll(yield func(valuation.Policy, error) bool) bool {
	for _, members := range l.batches {
		for i := range members {
			var policy valuation.Policy
			if members[i].fill(&policy); !yield(policy, nil) {
				return false
			}
		}
	}
	return true
}
