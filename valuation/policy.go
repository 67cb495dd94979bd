package valuation

import (
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
)

// Policy is a contract as sold. Get one from [Basis.Price], or fill it in for a
// policy whose premium is known.
type Policy struct {
	Contract Contract
	// Amount multiplies the contract's benefits: the sum insured, or the
	// yearly amount of an annuity. It has no default.
	Amount float64
	// Premium is what the policyholder pays in a year, or once if it is a
	// single premium, loadings included. 0 means that none is due.
	Premium float64
	// Plan says when the premium is due, and what expenses it covers.
	Plan Plan
	// Elapsed is the years from issue to now.
	Elapsed float64
	// Population is your label for the kind of life, such as "female". It can choose
	// the policy's mortality; see [TablesByPopulation].
	Population string

	// IssuedIn is the years from now until the policy is issued, with Elapsed at 0. Until
	// then its life cannot die.
	IssuedIn float64 `json:",omitempty"`
	// Count makes it a model point, which stands for so many policies of this Amount and
	// Premium each. It need not be whole, and 0 stands for 1. Projections, cash flows and
	// portfolios count them all. A reserve, a year or a distribution is that of one life.
	Count float64 `json:",omitempty"`
	// ID names the policy in errors.
	ID string `json:",omitempty"`
	// Product and Labels are yours, for choosing assumptions and for grouping results.
	Product string `json:",omitempty"`
	Labels  Labels `json:",omitzero"`
}

// count returns the number of policies that p stands for.
func (p *Policy) count() float64 {
	if p.Count == 0 {
		return 1
	}
	return p.Count
}

// Validate checks the fields.
func (p Policy) Validate() error {
	return p.check(new(legs.Contract), new(legs.Leg))
}

// check checks the fields, and fills in the reduced contract and the leg of a premium of 1.
func (p *Policy) check(contract *legs.Contract, premiums *legs.Leg) error {
	if err := reduceContract(p.Contract, contract); err != nil {
		return err
	}
	if err := p.checkSizes(contract.End); err != nil {
		return err
	}
	return p.Plan.premiums(contract, premiums)
}

// checkSizes checks the amounts and times of a policy whose contract has some term.
func (p *Policy) checkSizes(term float64) error {
	switch {
	case !check.IsPositive(p.Amount):
		return check.Positive("Policy.Amount", p.Amount)
	case !check.IsNonNegative(p.Premium):
		return check.NonNegative("Policy.Premium", p.Premium)
	case !check.IsNonNegative(p.Elapsed):
		return check.NonNegative("Policy.Elapsed", p.Elapsed)
	case p.Elapsed > term+instant:
		return check.OutOfRange("Policy.Elapsed", "is %v, past the term of %v years", p.Elapsed, term)
	case !check.IsNonNegative(p.Count):
		return check.NonNegative("Policy.Count", p.Count)
	case !(p.IssuedIn >= 0 && p.IssuedIn <= lifetime.MaxYears/2):
		return check.Invalid("Policy.IssuedIn", "is %v, must be from 0 to %d years", p.IssuedIn, lifetime.MaxYears/2)
	case p.IssuedIn > 0 && p.Elapsed > 0:
		return check.Invalid("Policy.IssuedIn", "is set, but so is Elapsed; set only one")
	}
	return nil
}

// sizes returns what the legs of each scale are multiplied by.
func (p *Policy) sizes() [legs.Scales]float64 {
	return [legs.Scales]float64{legs.ByAmount: p.Amount, legs.ByPremium: p.Premium, legs.ByPolicy: 1}
}

// checkIssued refuses a policy that is still to be issued, for figures that follow one life from now.
func (p Policy) checkIssued() error {
	if p.IssuedIn > 0 {
		return check.Invalid("Policy.IssuedIn",
			"is %v, but this figure needs a policy in force; value it at its issue", p.IssuedIn)
	}
	return nil
}

// detach gives the policy its own copy of any slices, which a stream may use again.
func (p *Policy) detach() {
	switch s := p.Contract.(type) { //nolint:gocritic // an assertion would clear and copy a Schedule for each policy
	case Schedule:
		p.Contract = Schedule{s.Age, slices.Clone(s.OnSurvival), slices.Clone(s.OnDeath)}
	}
}
