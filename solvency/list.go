package solvency

import (
	"iter"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

// list holds policies that are each projected on their own.
type list struct {
	batches [][]member
	size    int
	// groups holds the names that PortfolioOptions.GroupOf gave, or is nil without it.
	groups   []string
	workers  int
	progress func(done, total int)
}

// member is a checked policy, with all that was chosen for it.
type member struct {
	policy      valuation.Policy
	mortality   mortality.Model
	assumptions *valuation.Assumptions
	position    int // in the stream
	group       int32
	// groupPension and revisable are as in PortfolioOptions.
	groupPension, revisable bool
}

func (l *list) add(m *member) {
	if l.size%batchSize == 0 {
		// A small book stays small, and a large one is never copied.
		l.batches = append(l.batches, make([]member, 0, min(max(l.size, 4), batchSize)))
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

func (l *list) yieldAll(yield func(valuation.Policy, error) bool) bool {
	for _, members := range l.batches {
		for i := range members {
			if !yield(members[i].policy, nil) {
				return false
			}
		}
	}
	return true
}
