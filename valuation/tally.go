package valuation

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
)

// PortfolioValue is the value of some policies, with its make-up.
type PortfolioValue struct {
	// Policies is how many were read. A model point counts once.
	Policies int
	// Value is the present value of benefits and expenses less premiums.
	Value float64
	// DollarDuration is the sum of each payment's present value times its
	// time: what Value loses for a unit rise in the force of interest.
	DollarDuration float64
	// Duration, Macaulay's, is DollarDuration over Value (Cocozza and others,
	// 10). Convexity is the same with time squared. Both are 0 if Value is.
	Duration, Convexity float64
	// CashFlows holds each year from the date of the value.
	CashFlows []CashFlow
}

// CashFlow holds the expected payments of one year, undiscounted. A payment at
// the turn of a year belongs to the new one if it is a premium, an expense or an
// annuity-due, and otherwise to the old.
type CashFlow struct {
	// Year counts from 1.
	Year                                                int
	Premiums, SurvivalBenefits, DeathBenefits, Expenses float64
	// PresentValue is that of the year's benefits and expenses less premiums.
	PresentValue float64
}

// ValueAtRisk returns the rise in value that is not exceeded with probability
// level, to the first order, if the force of interest moves by a normal amount
// with the given standard deviation (Cocozza and others, 10 and 11).
func (v PortfolioValue) ValueAtRisk(level, sd float64) (float64, error) {
	if err := check.First(check.Level("level", level), check.NonNegative("sd", sd)); err != nil {
		return 0, err
	}
	return check.Result("value at risk", distuv.UnitNormal.Quantile(level)*sd*math.Abs(v.DollarDuration))
}

// CashFlows returns the expected payments of one policy in each year from now. For
// lapses and expenses, or months, use [Basis.Project].
func (b Basis) CashFlows(p Policy) ([]CashFlow, error) {
	t, err := b.newTally(context.Background(), PortfolioOptions{})
	if err == nil {
		err = t.add(p)
	}
	if err != nil {
		return nil, err
	}
	return t.total.CashFlows, nil
}

// tally adds up the payments of policies.
type tally struct {
	ctx   context.Context
	basis Basis
	opts  PortfolioOptions
	total PortfolioValue // with Convexity not yet divided

	current openPolicy
	// leg is the one being walked.
	leg *legs.Leg
}

func (b Basis) newTally(ctx context.Context, opts PortfolioOptions) (*tally, error) {
	if err := check.First(check.Present("ctx", ctx), b.Validate(), check.NonNegative("PortfolioOptions.Date", opts.Date)); err != nil {
		return nil, err
	}
	if opts.Date > lifetime.MaxYears {
		return nil, check.OutOfRange("PortfolioOptions.Date", "is %v, must be the years from now, at most %d", opts.Date, lifetime.MaxYears)
	}
	return &tally{ctx: ctx, basis: b, opts: opts}, ctx.Err()
}

// count notes that more policies have been read.
func (t *tally) count(policies int) error {
	const stride = 1 << 10
	before := t.total.Policies
	if t.total.Policies += policies; before/stride == t.total.Policies/stride {
		return nil
	}
	if t.opts.Progress != nil {
		t.opts.Progress(t.total.Policies, 0)
	}
	return t.ctx.Err()
}

// open starts a policy's walk now, for its payments from the date on.
func (t *tally) open(p Policy) (*ledger, *walk, error) {
	l, w := &t.current.ledger, &t.current.walk
	err := t.current.open(t.basis, &p, 0)
	now := p.Elapsed - p.IssuedIn
	if date := now + t.opts.Date; err == nil && date > w.since {
		if w.since = date; date <= l.End+instant {
			w.discounter = newDiscounter(t.basis.Curve, now, date)
		}
	}
	return l, w, err
}

func (t *tally) unitValues(p Policy) (perAmount, perPremium float64, err error) {
	p.Amount, p.Premium = 1, 1
	l, w, err := t.open(p)
	if err != nil {
		return 0, 0, err
	}
	return w.split(l)
}

// addGroup adds a group of policies, the first of which has some position.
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
	l, w, err := t.open(p)
	if err != nil {
		return err
	}
	w.visit = t.post
	for i := range l.all {
		if t.leg = &l.all[i]; t.leg.Amount == 0 && t.leg.Step == 0 {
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

// post adds a payment of the current leg to its year.
func (t *tally) post(pay payment) {
	total, time := &t.total, pay.time-t.current.walk.since
	year := int(time + instant)
	if t.leg.Closes() {
		year = int(time - instant) // truncation puts time 0 in the first year
	}
	for len(total.CashFlows) <= year {
		total.CashFlows = append(total.CashFlows, CashFlow{Year: len(total.CashFlows) + 1})
	}
	flow, expected := &total.CashFlows[year], pay.expected()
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
	present := expected * pay.discount
	flow.PresentValue += present
	total.DollarDuration += time * present
	total.Convexity += time * time * present
}

func (t *tally) result() (PortfolioValue, error) {
	v := t.total
	if v.Policies == 0 {
		return PortfolioValue{}, check.Invalid("policies", "is empty")
	}
	if v.Value == 0 {
		v.Convexity = 0
	} else {
		v.Duration, v.Convexity = v.DollarDuration/v.Value, v.Convexity/v.Value
	}
	if _, err := check.Result("portfolio value", v.Value+v.Duration+v.Convexity); err != nil {
		return PortfolioValue{}, err
	}
	if t.opts.Progress != nil {
		t.opts.Progress(v.Policies, v.Policies)
	}
	return v, nil
}
