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
	// ID is the policy's, if it has one.
	ID string
}

// Error returns the ID or else the position, and the fault.
func (e *PolicyError) Error() string {
	if e == nil {
		return "<nil>"
	}
	if e.ID != "" {
		return fmt.Sprintf("policy %s: %v", e.ID, e.Err)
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
//
// For an insurer's book, in which policies lapse, have their own mortality and all differ,
// use [Basis.ProjectPortfolio].
func (b Basis) ValuePortfolio(
	ctx context.Context, policies iter.Seq2[Policy, error], opts PortfolioOptions,
) (PortfolioValue, error) {
	t, err := b.newTally(ctx, opts)
	if err := check.First(err, check.Present("policies", policies)); err != nil {
		return PortfolioValue{}, err
	}
	g := grouper{tally: t, index: map[Policy]int{}}
	for p, err := range policies {
		if err != nil {
			return PortfolioValue{}, &PolicyError{Position: t.total.Policies, Err: err}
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
