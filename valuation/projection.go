package valuation

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/rates"
)

// Flows holds an amount for each kind of cash flow. Premiums come in and the others go
// out, but all are written as positive.
type Flows struct {
	Premiums, DeathBenefits, SurvivalBenefits, Surrenders, Expenses, Commissions float64
}

// Net returns what the insurer pays, less the premiums.
func (f Flows) Net() float64 {
	return f.DeathBenefits + f.SurvivalBenefits + f.Surrenders + f.Expenses + f.Commissions - f.Premiums
}

func flowsOf(v *projection.Values) Flows {
	return Flows{
		Premiums: 0 - v[legs.Premium], DeathBenefits: v[legs.DeathBenefit], SurvivalBenefits: v[legs.SurvivalBenefit],
		Surrenders: v[legs.Surrender], Expenses: v[legs.Expense], Commissions: v[legs.Commission],
	}
}

// Projection is the expected future of some policies.
type Projection struct {
	// Policies is how many there are, with each model point at its Count.
	Policies float64
	// BestEstimate is the net present value, before anything that is due now.
	BestEstimate float64
	// PresentValues has its parts.
	PresentValues Flows
	// Months holds each month from now, until the last policy has ended. [Projection.Years]
	// adds them up.
	Months []Period
}

// Period is a month or a year of a projection. What happens at the turn of two periods
// belongs to the new one if it is an issue, a premium, an expense, a commission or an
// annuity-due, and otherwise to the old.
type Period struct {
	// Issued, Deaths, Lapses and Maturities are the expected numbers of policies that come and
	// go. One matures if it is in force at the end of its term.
	Issued, Deaths, Lapses, Maturities float64
	// InForce is the number at the end of the period.
	InForce float64
	// Flows are the expected payments, undiscounted.
	Flows
	// Reserve is the value at the end of the period of all later periods' payments.
	Reserve float64
}

// Years returns each year from now.
func (p Projection) Years() []Period {
	years := make([]Period, (len(p.Months)+11)/12)
	for i, month := range p.Months {
		y := &years[i/12]
		y.InForce, y.Reserve = month.InForce, month.Reserve
		y.Issued += month.Issued
		y.Deaths += month.Deaths
		y.Lapses += month.Lapses
		y.Maturities += month.Maturities
		y.Premiums += month.Premiums
		y.DeathBenefits += month.DeathBenefits
		y.SurvivalBenefits += month.SurvivalBenefits
		y.Surrenders += month.Surrenders
		y.Expenses += month.Expenses
		y.Commissions += month.Commissions
	}
	return years
}

// Project returns the expected future of a policy: who is in force, and each kind of cash
// flow with its present value. For many policies, use [Basis.ProjectPortfolio].
func (b Basis) Project(p Policy, a Assumptions) (Projection, error) {
	var policy projection.Policy
	var line projection.Line
	var totals projection.Totals
	if err := check.First(b.Validate(), a.Validate()); err != nil {
		return Projection{}, err
	}
	if err := p.reduce(&a, &policy); err != nil {
		return Projection{}, err
	}
	if err := line.Open(&policy, b.projected(), projection.Options{Months: true}); err != nil {
		return Projection{}, err
	}
	if _, err := line.AddTo(&totals, p.count()); err != nil {
		return Projection{}, err
	}
	return projectionOf(&totals, b.Curve)
}

func (b Basis) projected() projection.Basis {
	return projection.Basis{Mortality: b.Mortality, Curve: b.Curve}
}

func projectionOf(t *projection.Totals, curve rates.Curve) (Projection, error) {
	p := Projection{Policies: t.Policies, BestEstimate: t.Values.Total(), PresentValues: flowsOf(&t.Values)}
	inForce, size := t.Opening, math.Abs(p.BestEstimate)+p.Policies
	p.Months = slices.Grow(p.Months, t.Len())
	for month := range t.Len() {
		var cash projection.Values
		for role := range cash {
			cash[role] = t.Months[role][month]
		}
		period := Period{
			Issued: t.Months[projection.Issued][month], InForce: t.Months[projection.InForce][month],
			Lapses: t.Months[projection.Lapsed][month], Maturities: t.Months[projection.Matured][month],
			Flows: flowsOf(&cash),
		}
		period.Deaths = max(inForce+period.Issued-period.Lapses-period.Maturities-period.InForce, 0)
		p.Months, inForce = append(p.Months, period), period.InForce
	}
	for len(p.Months) > 1 && p.Months[len(p.Months)-1] == (Period{}) {
		p.Months = p.Months[:len(p.Months)-1]
	}
	later := 0.0
	for month := len(p.Months) - 1; month >= 0; month-- {
		if later != 0 {
			p.Months[month].Reserve = later / curve.Discount(float64(month+1)/12)
		}
		later += t.Months[projection.PresentValue][month]
		size += math.Abs(p.Months[month].Net()) + math.Abs(p.Months[month].Reserve)
	}
	if _, err := check.Result("projection", size); err != nil {
		return Projection{}, err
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
		value, next := values.Total(), p.Premium/2
		if step > 1 && math.Abs(value) <= 1e-12*math.Abs(values[legs.Premium]) {
			return p, nil
		}
		if step > 0 {
			slope := (value - lastValue) / (p.Premium - lastPremium)
			if !(slope < 0) {
				return Policy{}, check.Invalid("Assumptions", "cost more than any premium brings in; lower the commission or the surrender values")
			}
			next = p.Premium - value/slope
		}
		lastPremium, lastValue, p.Premium = p.Premium, value, next
		if math.Abs(next) < 1e-14*amount { // the contract costs nothing
			p.Premium = 0
			return p, nil
		}
		if step > 1 && math.Abs(next-lastPremium) <= 1e-13*next {
			return p, nil
		}
	}
	return Policy{}, check.NotConverged("premium", "was not found; make the SurrenderFunc a smooth function of the premium")
}
