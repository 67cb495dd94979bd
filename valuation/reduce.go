package valuation

import (
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/projection"
)

// Package solvency reduces policies through this hook, which keeps the method out of the API.
func init() { projection.Reduce = (*Policy).reduce }

// reduce checks a policy, and fills in what is projected. The assumptions are valid, or nil.
func (p *Policy) reduce(a *Assumptions, into *projection.Policy) error {
	var premiums legs.Leg
	if err := p.check(&into.Contract, &premiums); err != nil {
		return err
	}
	into.Sizes = p.sizes()
	into.Now = p.Elapsed - p.IssuedIn
	into.Legs = append(into.Legs[:0], into.Benefits()...)
	if p.Plan.Loadings != (Loadings{}) {
		loadings := p.Plan.Loadings.legs(premiums, into.End)
		into.Legs = append(into.Legs, loadings[:]...)
	}
	into.Lapses = projection.Lapses{}
	into.Surrender = projection.Surrender{}
	into.Inflation = 0
	if a != nil {
		a.reduce(p, &premiums, into)
	}
	into.Legs = append(into.Legs, premiums)
	return nil
}
