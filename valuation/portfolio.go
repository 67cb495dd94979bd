package valuation

import (
	"context"
	"fmt"
	"iter"

	"github.com/halley/halley/internal/check"
)

// PortfolioOptions says how to value a portfolio.
type PortfolioOptions struct {
	// Date is the years from now to the date of the value. The default is now.
	Date float64
	// Each, if set, receives the value of each policy in turn, with its
	// position from 0.
	Each func(position int, value float64)
	// Progress, if set, is told now and then how many policies have been read.
	// The total is 0 until the last call, since a stream's length is not known.
	Progress func(done, total int)
}

// PolicyError says which policy of a portfolio is at fault.
type PolicyError struct {
	// Position counts from 0.
	Position int
	Err      error
}

// Error returns the position and the fault.
func (e *PolicyError) Error() string {
	if e == nil {
		return "<nil>"
	}
	return fmt.Sprintf("policies[%d]: %v", e.Position, e.Err)
}

// Unwrap returns the fault.
func (e *PolicyError) Unwrap() error {
	if e == nil {
		return nil
	}
	return e.Err
}

// Stream returns policies in the form that [Basis.ValuePortfolio] takes.
func Stream(policies ...Policy) iter.Seq2[Policy, error] {
	return func(yield func(Policy, error) bool) {
		for _, p := range policies {
			if !yield(p, nil) {
				return
			}
		}
	}
}

// ValuePortfolio returns the fair value of policies in force now, at a date now
// or later: the payments expected from then on, discounted on the curve that
// today's implies for then (Cocozza and others, On the financial risk factor in
// fair valuation, 13 and 14).
//
// Policies that differ only in Amount and Premium are valued together, and
// memory does not grow with their number. The policies come from [Stream] or
// from package policyfile. A fault in one is a [*PolicyError].
func (b Basis) ValuePortfolio(ctx context.Context, policies iter.Seq2[Policy, error], opts PortfolioOptions) (PortfolioValue, error) {
	t, err := b.newTally(ctx, opts)
	if err := check.First(err, check.Present("policies", policies)); err != nil {
		return PortfolioValue{}, err
	}
	g := grouper{tally: t, index: map[Policy]int{}}
	for p, err := range policies {
		if err != nil {
			return PortfolioValue{}, &PolicyError{t.total.Policies, err}
		}
		if err := check.First(g.add(p), t.count(1)); err != nil {
			return PortfolioValue{}, err
		}
	}
	if err := g.flush(); err != nil {
		return PortfolioValue{}, err
	}
	return t.result()
}

// mostGroups bounds the groups held at once, to about 20 MB.
const mostGroups = 1 << 16

// grouper adds up like policies, since value is linear in amount and premium.
type grouper struct {
	*tally
	index  map[Policy]int // by the policy without its amount and premium
	groups []group
}

type group struct {
	total                 Policy
	position              int
	perAmount, perPremium float64
}

func (g *grouper) add(p Policy) error {
	position, key := g.total.Policies, p
	key.Amount, key.Premium = 0, 0
	i, known, shared := 0, false, false
	switch p.Contract.(type) {
	case Annuity, TermInsurance, WholeLife, Endowment, PureEndowment: // a Schedule cannot be a key
		shared = true
		i, known = g.index[key]
	}
	if !known || !check.IsPositive(p.Amount) || !check.IsNonNegative(p.Premium) {
		fresh := group{total: key, position: position}
		err := p.Validate()
		if err == nil && g.opts.Each != nil {
			fresh.perAmount, fresh.perPremium, err = g.unitValues(p)
		}
		if err != nil {
			return &PolicyError{position, err}
		}
		i, g.groups = len(g.groups), append(g.groups, fresh)
	}
	sum := &g.groups[i]
	sum.total.Amount += p.Amount
	sum.total.Premium += p.Premium
	if g.opts.Each != nil {
		g.opts.Each(position, p.Amount*sum.perAmount+p.Premium*sum.perPremium)
	}
	switch {
	case !shared: // at once, since the stream may reuse its slices
		g.groups = g.groups[:i]
		return g.pour(sum.total, position)
	case len(g.groups) == mostGroups:
		return g.flush()
	case !known:
		g.index[key] = i
	}
	return nil
}

func (g *grouper) flush() error {
	for _, sum := range g.groups {
		if err := g.pour(sum.total, sum.position); err != nil {
			return err
		}
	}
	clear(g.index)
	g.groups = g.groups[:0]
	return nil
}
