package valuation

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/projection"
)

func init() { projection.Reduce = (*Policy).reduce }

// reduce checks a policy, and fills in what is projected. The assumptions are valid, or nil.
func (p *Policy) reduce(a *Assumptions, into *projection.Policy) error {
	premiums, err := p.check(&into.Contract)
	if err != nil {
		return err
	}
	into.Sizes, into.Now = p.sizes(), p.Elapsed-p.IssuedIn
	into.Legs = append(into.Legs[:0], into.Benefits()...)
	if p.Plan.Loadings != (Loadings{}) {
		loadings := p.Plan.Loadings.legs(premiums, into.End)
		into.Legs = append(into.Legs, loadings[:]...)
	}
	into.Lapses, into.Surrender, into.Inflation = projection.Lapses{}, projection.Surrender{}, 0
	if a != nil {
		a.reduce(p, premiums, into)
	}
	into.Legs = append(into.Legs, premiums)
	return nil
}

func (p *Policy) sizes() [legs.Scales]float64 {
	return [legs.Scales]float64{legs.ByAmount: p.Amount, legs.ByPremium: p.Premium, legs.ByPolicy: 1}
}

// check checks the fields, reduces the contract, and returns the leg of a premium of 1.
func (p *Policy) check(contract *legs.Contract) (premiums legs.Leg, err error) {
	if err := reduceContract(p.Contract, contract); err != nil {
		return premiums, err
	}
	if err := p.checkSizes(contract); err != nil {
		return premiums, err
	}
	return p.Plan.premiums(contract)
}

// checkSizes checks the amounts and times of a policy on a reduced contract.
func (p *Policy) checkSizes(contract *legs.Contract) error {
	switch {
	case !check.IsPositive(p.Amount):
		return check.Positive("Policy.Amount", p.Amount)
	case !check.IsNonNegative(p.Premium):
		return check.NonNegative("Policy.Premium", p.Premium)
	case !check.IsNonNegative(p.Elapsed):
		return check.NonNegative("Policy.Elapsed", p.Elapsed)
	case p.Elapsed > contract.End+instant:
		return check.OutOfRange("Policy.Elapsed", "is %v, past the term of %v years", p.Elapsed, contract.End)
	case !check.IsNonNegative(p.Count):
		return check.NonNegative("Policy.Count", p.Count)
	case !(p.IssuedIn >= 0 && p.IssuedIn <= lifetime.MaxYears/2):
		return check.Invalid("Policy.IssuedIn", "is %v, must be from 0 to %d years", p.IssuedIn, lifetime.MaxYears/2)
	case p.IssuedIn > 0 && p.Elapsed > 0:
		return check.Invalid("Policy.IssuedIn", "is set, but so is Elapsed; set only one")
	}
	return nil
}

// once is a payment at the start of the first year.
var once = legs.Leg{Event: legs.OnLiving, End: 1, PerYear: Yearly}

// premiums returns the leg of a premium of 1.
func (p *Plan) premiums(contract *legs.Contract) (legs.Leg, error) {
	years := p.Years
	if years == 0 {
		years = contract.Paying
	} else if years >= ForLife {
		years = math.Inf(1)
	}
	single := p.Single || years == 0
	err := check.First(p.PerYear.Validate(), p.Loadings.validate())
	switch {
	case err != nil:
	case !(p.Years >= 0) || p.Years > 0 && p.Years <= instant:
		err = check.Invalid("Years", "is %v, must be above 0, or 0 for the default", p.Years)
	case years > contract.End+instant:
		err = check.Invalid("Years", "is %v, longer than the contract's %v", p.Years, contract.End)
	case single && p.Years != 0:
		err = check.Invalid("Years", "is %v, but the premium is Single; set only one", p.Years)
	case single && p.PerYear > Yearly:
		err = check.Invalid("PerYear", "is set, but the premium is single; set Years to pay in instalments")
	}
	dates := once
	if !single {
		dates.End, dates.PerYear = years, max(p.PerYear, Yearly)
	}
	return dates.As(legs.Premium, legs.ByPremium, -1), check.Within("Plan", err)
}

// legs returns the acquisition, management and collection expenses of a contract with some end.
func (l Loadings) legs(premiums legs.Leg, end float64) [3]legs.Leg {
	acquisition, management := once, once
	acquisition.AtIssue, management.End = true, end
	return [3]legs.Leg{
		acquisition.As(legs.Expense, legs.ByAmount, l.Acquisition),
		management.As(legs.Expense, legs.ByAmount, l.Management),
		premiums.As(legs.Expense, legs.ByPremium, l.Collection),
	}
}
