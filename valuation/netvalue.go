package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/interest"
)

// Outturn is what happened in one year to a group of identical policies.
type Outturn struct {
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
func (o Outturn) NetValue(capital float64, p Policy) (float64, error) {
	if err := check.First(check.Finite("capital", capital), p.checkIssued(), o.validate()); err != nil {
		return 0, err
	}
	opening, openingErr := o.Opening.Reserve(p, 0)
	cash, cashErr := Basis{o.Opening.Mortality, interest.FirstYear(o.Return)}.Year(p, 1)
	if err := check.First(openingErr, cashErr); err != nil {
		return 0, err
	}
	closing, outstanding, err := o.closingReserves(p, cash)
	if err != nil {
		return 0, err
	}
	assets := (capital + o.Lives*opening) * (1 + o.Return)
	forSurvivors := (o.Lives - o.Deaths) * (cash.OnSurvival + closing)
	forDeaths := o.Deaths * (cash.OnDeath + outstanding)
	return check.Result("net value", assets-forSurvivors-forDeaths)
}

func (o Outturn) validate() error {
	err := check.First(
		check.NonNegative("Lives", o.Lives),
		check.NonNegative("Deaths", o.Deaths),
		check.Rate("Return", o.Return),
		check.Within("Opening", o.Opening.Validate()),
		check.Within("Closing", o.Closing.Validate()),
	)
	if err == nil && o.Deaths > o.Lives {
		return check.Invalid("Outturn.Deaths", "is %v, above the %v alive", o.Deaths, o.Lives)
	}
	return check.Within("Outturn", err)
}

// closingReserves returns the reserves for a survivor and for a life that died.
func (o Outturn) closingReserves(p Policy, year PolicyYear) (alive, dead float64, err error) {
	l, w, err := o.Opening.walkPolicy(p, 0)
	if err != nil || l.End < w.from+1+instant { // what is due at the very end needs no basis
		return year.Closing, year.Outstanding, err
	}
	w.yearLength, w.yearSurvival = 1, 1-year.Q
	p.Elapsed++
	w.discounter = newDiscounter(o.Closing.Curve, p.Elapsed, p.Elapsed)
	dead, err = w.given(diesInYear, 1).value(l.benefits())
	if err == nil && o.Deaths < o.Lives {
		alive, err = o.Closing.Reserve(p, 0)
	}
	return alive, dead, err
}
