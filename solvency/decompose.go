package solvency

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/interest"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

// Homans is a year's insurance profit in five parts (Della Corte, 15, 17 and 39
// to 45), in money at its end. The technical rate is the pricing basis's.
type Homans struct {
	// Demographic comes from deaths and the closing reserve, at the technical rate.
	Demographic float64
	// Financial comes from earning more than the technical rate.
	Financial float64
	// Lapse comes from paying surrenders less than their reserve.
	Lapse float64
	// Expense comes from spending less than the loadings.
	Expense float64
	// Residual is the extra return on that saving.
	Residual float64
	// Total is the assets at the end less the reserves (13). It is calculated
	// on its own, and equals the sum of the parts.
	Total float64
}

// Decomposition explains a year's profit.
type Decomposition struct {
	LocalGAAP, MarketConsistent Homans

	// These four add up to the market-consistent demographic profit (Della
	// Corte, 46 to 50). They come from who died, the new mortality table, the
	// new curve, and the gap between the technical and the risk-free rate.
	Idiosyncratic, Trend, RiskFree, NonMortality float64

	// These bridge the frameworks (51 to 53): with the demographic profit under
	// local GAAP they add up to the market-consistent one, less Trend. They come
	// from valuing at market rates, and on realistic mortality.
	RateBridge, MortalityBridge float64
}

// Decompose explains the profit of the year that starts now, for any contract.
// New business starts with no reserve. Those who leave are taken to pay the
// cohort's average rate of premium, and Cohort.Lapse plays no part.
func (c Cohort) Decompose(o Outturn) (d Decomposition, err error) {
	err = c.withHolding(1, func(h *holding) error {
		o, err := o.resolve(h)
		surrenderShare, surrenderErr := o.Surrender.share(h)
		if err := check.First(h.checkPricing(), err, surrenderErr); err != nil {
			return err
		}
		lockedIn := valuation.Basis{
			Mortality: h.closedIfNeeded(h.Pricing.Mortality),
			Curve:     rates.Forward(h.Pricing.Curve, h.Elapsed),
		}
		y := &pastYear{holding: h, Outturn: o, lockedIn: lockedIn}
		d = y.decompose(surrenderShare)
		return check.First(y.err, check.Finite("profit", d.LocalGAAP.Total+d.MarketConsistent.Total))
	})
	if err != nil {
		return Decomposition{}, err
	}
	return d, nil
}

// pastYear is a cohort with what happened to it. Its methods keep their first error in err, so that the formulas
// need no checks between their terms.
type pastYear struct {
	*holding
	Outturn
	// lockedIn is the pricing basis with its curve moved on to now.
	lockedIn valuation.Basis
	err      error
}

// keep returns a value, and keeps its error.
func (y *pastYear) keep(v float64, err error) float64 {
	y.err = check.First(y.err, err)
	return v
}

// firstYear returns the year that starts now, for a policy on some basis.
func (y *pastYear) firstYear(b valuation.Basis, p valuation.Policy) valuation.PolicyYear {
	year, err := b.Year(p, 1)
	y.err = check.First(y.err, err)
	return year
}

// notLapsed returns the sums that were exposed to death in the year.
func (y *pastYear) notLapsed() float64 { return y.totalWeight - y.LapsedSums }

// survivors returns the sums in force at the end of the year.
func (y *pastYear) survivors() float64 { return y.notLapsed() - y.DeathSums }

// aYearLater returns a basis with its curve starting a year later.
func aYearLater(b valuation.Basis) valuation.Basis {
	return valuation.Basis{Mortality: b.Mortality, Curve: rates.Forward(b.Curve, 1)}
}

// decompose finds most parts as the change in the demographic profit when one assumption is replaced at a time.
func (y *pastYear) decompose(surrenderShare float64) (d Decomposition) {
	best := valuation.Basis{Mortality: y.mortality, Curve: y.BestEstimate.Curve}
	closing := valuation.Basis{Mortality: y.Mortality, Curve: y.Curve} // those of the outturn
	technicalRate := y.firstYear(y.lockedIn, y.policy).Rate
	d.LocalGAAP = y.homans(y.lockedIn, aYearLater(y.lockedIn), technicalRate, surrenderShare*y.zillmerReserve())
	d.MarketConsistent = y.homans(best, closing, technicalRate, surrenderShare*y.openingReserve(best))

	expected := y.firstYear(best, y.policy)
	riskFreeRate := expected.Rate
	d.Idiosyncratic = expected.SumAtRisk * (expected.Q*y.notLapsed() - y.DeathSums)
	if y.isNewBusiness(1) {
		d.Idiosyncratic -= y.notLapsed() * expected.Opening * (1 + riskFreeRate)
	}

	// The closing basis takes the new table first, and then the new curve too.
	newTable := valuation.Basis{Mortality: closing.Mortality, Curve: aYearLater(best).Curve}
	unchanged := y.demographic(best, aYearLater(best), riskFreeRate)
	onNewTable := y.demographic(best, newTable, riskFreeRate)
	onNewBasis := y.demographic(best, closing, riskFreeRate)
	d.Trend = onNewTable - unchanged
	d.RiskFree = onNewBasis - onNewTable
	// unchanged earns one rate all year, where Idiosyncratic follows the curve within it. Their gap is interest.
	d.NonMortality = d.MarketConsistent.Demographic - onNewBasis + unchanged - d.Idiosyncratic

	// Between the two frameworks lies a basis of realistic mortality at the technical rate.
	mixed := valuation.Basis{Mortality: best.Mortality, Curve: y.lockedIn.Curve}
	onMixed := y.demographic(mixed, aYearLater(mixed), technicalRate)
	d.RateBridge = d.MarketConsistent.Demographic - d.Trend - onMixed
	d.MortalityBridge = onMixed - d.LocalGAAP.Demographic
	return d
}

// openingReserve returns the opening reserve for a sum of 1.
func (y *pastYear) openingReserve(b valuation.Basis) float64 {
	if y.isNewBusiness(1) {
		return 0
	}
	return y.keep(b.Reserve(y.policy, 0))
}

// zillmerReserve returns the reserve behind a surrender value under local GAAP, for a sum of 1. It goes back to
// issue only if it must, since the pricing basis may not cover the age then.
func (y *pastYear) zillmerReserve() float64 {
	if y.LapsedSums == 0 {
		return 0
	}
	if y.policy.Premium == 0 {
		return y.keep(y.lockedIn.Reserve(valuation.Policy{Contract: y.Contract, Amount: 1, Elapsed: y.Elapsed}, 0))
	}
	issued := y.policy
	issued.Elapsed = 0
	reserves, err := y.Pricing.Reserves(issued, y.Elapsed)
	return y.keep(reserves.Zillmer, err)
}

// demographic returns the profit on the policies that did not lapse, if the
// assets earn some rate and expenses are as loaded.
func (y *pastYear) demographic(opening, closing valuation.Basis, rate float64) float64 {
	// New business starts with no assets, whatever its reserve on the basis is.
	unfunded := y.notLapsed() * (y.keep(opening.Reserve(y.policy, 0)) - y.openingReserve(opening))
	outturn := valuation.Outturn{
		Lives: y.notLapsed(), Deaths: y.DeathSums, Return: rate, Opening: opening, Closing: closing,
	}
	return y.keep(outturn.NetValue(-unfunded, y.policy))
}

// managementExpense returns the expense that falls due now, which lapses also cost.
func (y *pastYear) managementExpense(l valuation.Loadings) float64 {
	if math.Abs(y.Elapsed-math.Round(y.Elapsed)) > instant {
		return 0
	}
	return l.Management
}

// netOutgo returns the year's payments less premiums, with interest at some rate.
func (y *pastYear) netOutgo(b valuation.Basis, rate float64, expenses valuation.Loadings) float64 {
	p := y.policy
	p.Plan.Loadings = expenses
	cash := y.firstYear(valuation.Basis{Mortality: b.Mortality, Curve: interest.FirstYear(rate)}, p)
	onLapse := y.LapsedSums * y.managementExpense(expenses) * (1 + rate)
	return y.survivors()*cash.OnSurvival + y.DeathSums*cash.OnDeath + onLapse
}

// homans splits the profit between reserves on two bases. surrenderValue is for a sum of 1.
func (y *pastYear) homans(opening, closing valuation.Basis, technicalRate, surrenderValue float64) (h Homans) {
	reserve := y.openingReserve(opening)
	surrenderValue = max(surrenderValue, 0)
	releasedByLapses := y.LapsedSums * (reserve - y.managementExpense(y.Plan.Loadings) - surrenderValue)
	expensesSaved := func(rate float64) float64 {
		return y.netOutgo(opening, rate, y.Plan.Loadings) - y.netOutgo(opening, rate, *y.Expenses)
	}
	h.Demographic = y.demographic(opening, closing, technicalRate)
	h.Financial = y.demographic(opening, closing, y.Return) - h.Demographic + releasedByLapses*(y.Return-technicalRate)
	h.Lapse = releasedByLapses * (1 + technicalRate)
	h.Expense = expensesSaved(technicalRate)
	h.Residual = expensesSaved(y.Return) - h.Expense

	invested := y.totalWeight*reserve - y.LapsedSums*surrenderValue
	assets := invested*(1+y.Return) - y.netOutgo(opening, y.Return, *y.Expenses)
	h.Total = assets - y.liabilities(opening, closing)
	return h
}

// liabilities returns the closing reserves: for the survivors, and for what is still owed on the year's deaths.
func (y *pastYear) liabilities(opening, closing valuation.Basis) float64 {
	end := y.firstYear(valuation.Basis{Mortality: opening.Mortality, Curve: delayedCurve{closing.Curve}}, y.policy)
	if y.survivors() > 0 && y.yearsLeft() > 1+instant {
		older := y.policy
		older.Elapsed++
		end.Closing = y.keep(closing.Reserve(older, 0))
	}
	return y.survivors()*end.Closing + y.DeathSums*end.Outstanding
}

// delayedCurve is a curve that starts after a year without interest.
type delayedCurve struct{ later rates.Curve }

func (d delayedCurve) Discount(t float64) float64 { return d.later.Discount(max(t-1, 0)) }
