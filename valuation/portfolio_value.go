package valuation

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley/internal/check"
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
	if err != nil {
		return nil, err
	}
	if err := t.add(p); err != nil {
		return nil, err
	}
	return t.total.CashFlows, nil
}
