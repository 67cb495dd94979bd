package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
)

// policyLegs is a policy reduced to legs of money, as the walk takes them.
type policyLegs struct {
	legs.Contract
	// all holds the contract's legs for the policy's amount, then its acquisition, management
	// and collection expenses, and last its premiums.
	all []legs.Leg
	// buffer is the memory of all for a standard contract, which saves an allocation.
	buffer [6]legs.Leg
}

func (l *policyLegs) benefits() []legs.Leg { return l.all[:len(l.Benefits())] }

// fill checks a policy and reduces it.
func (l *policyLegs) fill(p *Policy) error {
	var premiums legs.Leg
	if err := p.check(&l.Contract, &premiums); err != nil {
		return err
	}
	loadings := p.Plan.Loadings.legs(premiums, l.End)
	l.all = append(l.buffer[:0], l.Benefits()...)
	l.all = append(l.all, loadings[:]...)
	l.all = append(l.all, premiums)
	sizes := p.sizes()
	for i, leg := range l.all {
		l.all[i] = leg.Times(sizes[leg.Scale])
	}
	return nil
}

// policyWalk holds a policy's legs and its walk in one piece of memory, which can be reused.
type policyWalk struct {
	legs policyLegs
	walk walk
}

func (pw *policyWalk) start(b Basis, p *Policy, ahead float64) error {
	if err := check.First(pw.legs.fill(p), check.NonNegative("time", ahead)); err != nil {
		return err
	}
	return b.startWalk(&pw.walk, &pw.legs.Contract, p.Elapsed-p.IssuedIn, ahead)
}

// walkPolicy reduces a policy and starts its walk at a date ahead years from now.
func (b Basis) walkPolicy(p Policy, ahead float64) (*policyLegs, *walk, error) {
	pw := new(policyWalk)
	err := pw.start(b, &p, ahead)
	return &pw.legs, &pw.walk, err
}

// walkYear starts a policy's walk at the beginning of a year, ready for [walk.given].
func (b Basis) walkYear(p Policy, year int) (*policyLegs, *walk, error) {
	if err := p.checkRunning(year); err != nil {
		return nil, nil, err
	}
	if err := p.checkIssued(); err != nil {
		return nil, nil, err
	}
	l, w, err := b.walkPolicy(p, float64(year-1))
	if err != nil {
		return nil, nil, err
	}
	w.yearLength = min(1, l.End-w.from)
	w.yearSurvival = w.alive(w.from + w.yearLength)
	return l, w, nil
}

// given returns a copy of the walk that is conditional on the coming year's outcome, and
// leaves out the payments of the first skip years.
func (w *walk) given(outcome yearOutcome, skip float64) *walk {
	conditional := *w
	conditional.outcome = outcome
	conditional.valuationDate = w.from + skip
	return &conditional
}

// valueByScale returns the value of the legs that scale with a policy's amount, and of
// those that scale with its premium.
func (w *walk) valueByScale(l *policyLegs) (byAmount, byPremium float64, err error) {
	const premiumLegs = 2 // the collection expenses and the premiums
	split := len(l.all) - premiumLegs
	byAmount, amountErr := w.value(l.all[:split])
	byPremium, premiumErr := w.value(l.all[split:])
	return byAmount, byPremium, check.First(amountErr, premiumErr)
}
