package valuation

import (
	"context"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
)

// tally adds up the payments of policies.
type tally struct {
	ctx   context.Context
	basis Basis
	opts  PortfolioOptions
	total PortfolioValue // its Convexity is not yet divided by its Value

	// current and leg are the policy and the leg that are being walked.
	current policyWalk
	leg     *legs.Leg
}

func (b Basis) newTally(ctx context.Context, opts PortfolioOptions) (*tally, error) {
	if err := check.First(
		check.Present("ctx", ctx), b.Validate(), check.NonNegative("PortfolioOptions.Date", opts.Date),
	); err != nil {
		return nil, err
	}
	if opts.Date > lifetime.MaxYears {
		return nil, check.OutOfRange("PortfolioOptions.Date",
			"is %v, must be the years from now, at most %d", opts.Date, lifetime.MaxYears)
	}
	return &tally{ctx: ctx, basis: b, opts: opts}, ctx.Err()
}

// count notes that more policies have been read. Now and then it reports progress and
// checks for cancellation.
func (t *tally) count(policies int) error {
	const reportEvery = 1 << 10
	before := t.total.Policies
	t.total.Policies += policies
	if before/reportEvery == t.total.Policies/reportEvery {
		return nil
	}
	if t.opts.Progress != nil {
		t.opts.Progress(t.total.Policies, 0)
	}
	return t.ctx.Err()
}

// walkPolicy starts the walk of a life that is alive now, for its payments from the options' date on.
func (t *tally) walkPolicy(p Policy) (*policyLegs, *walk, error) {
	if err := t.current.start(t.basis, &p, 0); err != nil {
		return nil, nil, err
	}
	l, w := &t.current.legs, &t.current.walk
	now := p.Elapsed - p.IssuedIn
	if date := now + t.opts.Date; date > w.valuationDate {
		w.valuationDate = date
		if date <= l.End+instant { // otherwise nothing is left to pay, and the curve need not reach the date
			w.discounter = newDiscounter(t.basis.Curve, now, date)
		}
	}
	return l, w, nil
}

// unitValues returns a policy's value for each unit of its amount, and of its premium.
func (t *tally) unitValues(p Policy) (perAmount, perPremium float64, err error) {
	p.Amount, p.Premium = 1, 1
	l, w, err := t.walkPolicy(p)
	if err != nil {
		return 0, 0, err
	}
	return w.valueByScale(l)
}

// addGroup adds the total of a group. An error names the position of its first policy.
func (t *tally) addGroup(p Policy, position int) error {
	if err := t.add(p); err != nil {
		return &PolicyError{Position: position, ID: p.ID, Err: err}
	}
	return t.ctx.Err()
}

func (t *tally) add(p Policy) error {
	if p.Count > 0 {
		p.Amount, p.Premium = p.Count*p.Amount, p.Count*p.Premium
	}
	l, w, err := t.walkPolicy(p)
	if err != nil {
		return err
	}
	w.visit = t.addPayment
	for i := range l.all {
		t.leg = &l.all[i]
		if t.leg.Amount == 0 && t.leg.Step == 0 {
			continue
		}
		value, err := w.value(l.all[i : i+1])
		if err != nil {
			return err
		}
		t.total.Value += value
	}
	return nil
}

// addPayment adds a payment of the current leg to its year.
func (t *tally) addPayment(pay payment) {
	total := &t.total
	time := pay.time - t.current.walk.valuationDate
	year := int(time + instant)
	switch {
	case t.leg.Continuous(): // its pieces each lie within a year, though their payments may touch its start
		year = int(pay.diesAfter - t.current.walk.valuationDate + instant)
	case t.leg.Closes():
		year = int(time - instant) // truncation puts time 0 in the first year
	}
	for len(total.CashFlows) <= year {
		total.CashFlows = append(total.CashFlows, CashFlow{Year: len(total.CashFlows) + 1})
	}
	flow := &total.CashFlows[year]
	expected := pay.expected()
	switch t.leg.Role {
	case legs.Premium:
		flow.Premiums -= expected
	case legs.DeathBenefit:
		flow.DeathBenefits += expected
	case legs.SurvivalBenefit:
		flow.SurvivalBenefits += expected
	default:
		flow.Expenses += expected
	}
	presentValue := expected * pay.discount
	flow.PresentValue += presentValue
	total.DollarDuration += time * presentValue
	total.Convexity += time * time * presentValue
}

func (t *tally) result() (PortfolioValue, error) {
	v := t.total
	if v.Policies == 0 {
		return PortfolioValue{}, check.Invalid("policies", "is empty")
	}
	if v.Value == 0 {
		v.Convexity = 0
	} else {
		v.Duration = v.DollarDuration / v.Value
		v.Convexity /= v.Value
	}
	if _, err := check.Result("portfolio value", v.Value+v.Duration+v.Convexity); err != nil {
		return PortfolioValue{}, err
	}
	if t.opts.Progress != nil {
		t.opts.Progress(v.Policies, v.Policies)
	}
	return v, nil
}
