package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/rates"
)

// Experience is what happened in one year to a group of identical policies.
type Experience struct {
	// Lives is the number in force at the start, and Deaths the number who died.
	Lives, Deaths float64
	// Return is the effective return on the assets.
	Return float64
	// Opening and Closing are the bases of the reserve at the start and at the
	// end of the year, each with its curve starting then.
	Opening, Closing Basis
}

// NetValue rolls capital through the coming year of some copies of a policy:
//
//	K(t) = (K(t-1) + opening reserves + premiums) (1 + Return) - claims - closing reserves
//
// (Cocozza and others, On the financial risk factor in fair valuation, 1 to 3).
// Payments within the year earn or cost the same return. For the next year, add
// 1 to the policy's Elapsed.
func (e Experience) NetValue(capital float64, p Policy) (float64, error) {
	if err := check.First(check.Finite("capital", capital), check.Within("Experience", check.First(
		check.NonNegative("Lives", e.Lives), check.NonNegative("Deaths", e.Deaths), check.Rate("Return", e.Return),
		check.Within("Opening", e.Opening.Validate()), check.Within("Closing", e.Closing.Validate()),
	))); err != nil {
		return 0, err
	}
	if e.Deaths > e.Lives {
		return 0, check.Invalid("Experience.Deaths", "is %v, above the %v alive", e.Deaths, e.Lives)
	}
	opening, openingErr := e.Opening.Reserve(p, 0)
	cash, cashErr := Basis{e.Opening.Mortality, rates.Flat(e.Return)}.Year(p, 1)
	if err := check.First(openingErr, cashErr); err != nil {
		return 0, err
	}
	closing, outstanding, err := e.closingReserves(p, cash)
	if err != nil {
		return 0, err
	}
	return check.Result("net value", (capital+e.Lives*opening)*(1+e.Return)-(e.Lives-e.Deaths)*(cash.OnSurvival+closing)-e.Deaths*(cash.OnDeath+outstanding))
}

// closingReserves returns the reserves for a survivor and for a life that died.
func (e Experience) closingReserves(p Policy, year PolicyYear) (alive, dead float64, err error) {
	l, w, err := e.Opening.open(p, 0)
	if err != nil || l.end < w.from+1+instant { // what is due at the very end needs no basis
		return year.Closing, year.Outstanding, err
	}
	w.span, w.through = 1, 1-year.Q
	p.Elapsed++
	w.discounter = newDiscounter(e.Closing.Curve, p.Elapsed, p.Elapsed)
	if dead, err = w.given(dies, 1).value(l.benefits()); err == nil && e.Deaths < e.Lives {
		alive, err = e.Closing.Reserve(p, 0)
	}
	return alive, dead, err
}
