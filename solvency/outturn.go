package solvency

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

// Outturn is what happened to a cohort in the year that starts now.
type Outturn struct {
	// LapsedSums are the sums insured surrendered at its start, and DeathSums
	// those of the policies that died in it.
	LapsedSums, DeathSums float64
	// Return is the effective return on the assets.
	Return float64
	// Surrender says what a lapse is paid. The default is the whole reserve.
	Surrender Surrender
	// Expenses are those actually spent. By default they equal the loadings.
	Expenses *valuation.Loadings
	// Mortality is the best estimate at the end of the year. By default it is unchanged.
	Mortality mortality.Model
	// Curve is the risk-free curve that starts at the end of the year. The
	// default is the one that today's implies.
	Curve rates.Curve
}

// Surrender gives the share of the reserve that a lapse is paid: nothing during
// the waiting period, and then
//
//	(1 - Penalty) (1 + Discount)^-(years to run)
//
// (Della Corte, 43). The reserve is Zillmer's under local GAAP and the best
// estimate otherwise. If it is negative, nothing is paid.
type Surrender struct {
	// Waiting is in years from issue.
	Waiting           float64
	Penalty, Discount float64
}

// share returns the share of its reserve that a holding is paid if it lapses now.
func (s Surrender) share(h *holding) (float64, error) {
	if err := check.First(
		check.NonNegative("Waiting", s.Waiting),
		check.Probability("Penalty", s.Penalty),
		check.NonNegative("Discount", s.Discount),
	); err != nil {
		return 0, check.Within("Surrender", err)
	}
	switch {
	case s.Discount > 0 && h.yearsLeft() > valuation.ForLife/2:
		return 0, check.Invalid("Surrender.Discount", "needs a contract with a term; use Penalty")
	case h.Elapsed < s.Waiting:
		return 0, nil
	}
	return (1 - s.Penalty) * math.Pow(1+s.Discount, -h.yearsLeft()), nil
}

// resolve checks the outturn and fills in its defaults.
func (o Outturn) resolve(h *holding) (Outturn, error) {
	if o.Expenses == nil {
		o.Expenses = &h.Plan.Loadings
	}
	if o.Mortality == nil {
		o.Mortality = h.mortality
	}
	if o.Curve == nil {
		o.Curve = rates.Forward(h.BestEstimate.Curve, 1)
	}
	err := check.First(
		check.NonNegative("LapsedSums", o.LapsedSums),
		check.NonNegative("DeathSums", o.DeathSums),
		check.Rate("Return", o.Return),
		check.Usable("Mortality", o.Mortality),
		check.Usable("Curve", o.Curve),
	)
	exits := o.LapsedSums + o.DeathSums
	if err == nil && exits > h.totalWeight*(1+1e-12) {
		err = check.Invalid("DeathSums", "and LapsedSums add up to %v, above the %v in force", exits, h.totalWeight)
	}
	o.LapsedSums = min(o.LapsedSums, h.totalWeight)
	o.DeathSums = min(o.DeathSums, h.totalWeight-o.LapsedSums)
	return o, check.Within("Outturn", err)
}
