package valuation

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/projection"
)

// Price returns the policy, newly issued, whose premium makes its expected
// profit 0 on this basis:
//
//	P = Amount (A + α + γ ä_x:n) / ((1 - β) ä_x:h)
//
// where A is the contract's value, n its term and h the years of payment. To allow for
// lapses, commission and expenses for each policy, use [Basis.PriceWith].
func (b Basis) Price(c Contract, amount float64, plan Plan) (Policy, error) {
	p := Policy{Contract: c, Amount: amount, Premium: 1, Plan: plan}
	l, w, err := b.walkPolicy(p, 0)
	if err != nil {
		return Policy{}, err
	}
	outgo, income, err := w.valueByScale(l)
	p.Premium = -outgo / income
	if err := check.First(err, check.NonNegative("premium", p.Premium)); err != nil {
		return Policy{}, err
	}
	return p, nil
}

// PriceWith is [Basis.Price] with the premium also allowing for lapses, surrender values,
// expenses and commission: it makes the best estimate at issue 0.
func (b Basis) PriceWith(c Contract, amount float64, plan Plan, a Assumptions) (Policy, error) {
	if err := check.First(b.Validate(), a.Validate()); err != nil {
		return Policy{}, err
	}
	p := Policy{Contract: c, Amount: amount, Premium: amount, Plan: plan}
	var policy projection.Policy
	var line projection.Line
	// The value is linear in the premium, unless a SurrenderFunc says otherwise, so the
	// secant method usually needs one step.
	var lastPremium, lastValue float64
	for step := range 50 {
		if err := p.reduce(&a, &policy); err != nil {
			return Policy{}, err
		}
		if err := line.Open(&policy, b.projected(), projection.Options{}); err != nil {
			return Policy{}, err
		}
		values, err := line.PresentValues()
		if err != nil {
			return Policy{}, err
		}
		value := values.Total()
		if step > 1 && math.Abs(value) <= 1e-12*math.Abs(values[legs.Premium]) {
			return p, nil
		}
		next := p.Premium / 2 // the second starting point
		if step > 0 {
			slope := (value - lastValue) / (p.Premium - lastPremium)
			if !(slope < 0) {
				return Policy{}, check.Invalid("Assumptions",
					"cost more than any premium brings in; lower the commission or the surrender values")
			}
			next = p.Premium - value/slope
		}
		lastPremium, lastValue = p.Premium, value
		p.Premium = next
		if math.Abs(next) < 1e-14*amount { // the contract costs nothing
			p.Premium = 0
			return p, nil
		}
		if step > 1 && math.Abs(next-lastPremium) <= 1e-13*next {
			return p, nil
		}
	}
	return Policy{}, check.NotConverged("premium",
		"was not found; make the SurrenderFunc a smooth function of the premium")
}
