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
		Premiums:         0 - v[legs.Premium], // negation would turn 0 into -0
		DeathBenefits:    v[legs.DeathBenefit],
		SurvivalBenefits: v[legs.SurvivalBenefit],
		Surrenders:       v[legs.Surrender],
		Expenses:         v[legs.Expense],
		Commissions:      v[legs.Commission],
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

// projectionOf turns the totals of package projection into the public result.
func projectionOf(t *projection.Totals, curve rates.Curve) (Projection, error) {
	p := Projection{
		Policies:      t.Policies,
		BestEstimate:  t.Values.Total(),
		PresentValues: flowsOf(&t.Values),
		Months:        monthsOf(t),
	}
	// magnitude is finite only if every figure is.
	magnitude := math.Abs(p.BestEstimate) + p.Policies
	laterValue := 0.0
	for month := len(p.Months) - 1; month >= 0; month-- {
		period := &p.Months[month]
		if laterValue != 0 {
			period.Reserve = laterValue / curve.Discount(float64(month+1)/12)
		}
		laterValue += t.Months[projection.PresentValue][month]
		magnitude += math.Abs(period.Net()) + math.Abs(period.Reserve)
	}
	if _, err := check.Result("projection", magnitude); err != nil {
		return Projection{}, err
	}
	return p, nil
}

// monthsOf returns the months up to the last in which anything happens, without their reserves.
func monthsOf(t *projection.Totals) []Period {
	months := slices.Grow([]Period(nil), t.Len())
	inForce := t.Opening
	for month := range t.Len() {
		var cash projection.Values
		for role := range cash {
			cash[role] = t.Months[role][month]
		}
		period := Period{
			Issued:     t.Months[projection.Issued][month],
			InForce:    t.Months[projection.InForce][month],
			Lapses:     t.Months[projection.Lapsed][month],
			Maturities: t.Months[projection.Matured][month],
			Flows:      flowsOf(&cash),
		}
		period.Deaths = max(inForce+period.Issued-period.Lapses-period.Maturities-period.InForce, 0)
		months = append(months, period)
		inForce = period.InForce
	}
	for len(months) > 1 && months[len(months)-1] == (Period{}) {
		months = months[:len(months)-1]
	}
	return months
}
