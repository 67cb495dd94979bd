package solvency

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/interest"
	"github.com/halley/halley/internal/lifetime"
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
		share, shareErr := o.Surrender.share(h)
		if err := check.First(h.checkPricing(), err, shareErr); err != nil {
			return err
		}
		y := &pastYear{holding: h, Outturn: o}
		y.lockedIn = valuation.Basis{Mortality: h.closedIfNeeded(h.Pricing.Mortality), Curve: rates.Forward(h.Pricing.Curve, h.Elapsed)}
		d = y.decompose(share)
		return check.First(y.err, check.Finite("profit", d.LocalGAAP.Total+d.MarketConsistent.Total))
	})
	if err != nil {
		return Decomposition{}, err
	}
	return d, nil
}

// pastYear does the sums of a decomposition, and keeps the first error.
type pastYear struct {
	*holding
	Outturn
	// lockedIn is the pricing basis with its curve moved on to now.
	lockedIn valuation.Basis
	err      error
}

func (y *pastYear) keep(v float64, err error) float64 {
	y.err = check.First(y.err, err)
	return v
}

func (y *pastYear) firstYear(b valuation.Basis, p valuation.Policy) valuation.PolicyYear {
	year, err := b.Year(p, 1)
	y.err = check.First(y.err, err)
	return year
}

// aYearLater returns a basis with its curve starting a year later.
func aYearLater(b valuation.Basis) valuation.Basis {
	return valuation.Basis{Mortality: b.Mortality, Curve: rates.Forward(b.Curve, 1)}
}

func (y *pastYear) decompose(share float64) (d Decomposition) {
	best := valuation.Basis{Mortality: y.mortality, Curve: y.BestEstimate.Curve}
	technical := y.firstYear(y.lockedIn, y.policy).Rate
	closing, mixed := valuation.Basis{Mortality: y.Mortality, Curve: y.Curve}, valuation.Basis{Mortality: best.Mortality, Curve: y.lockedIn.Curve}
	d.LocalGAAP = y.homans(y.lockedIn, aYearLater(y.lockedIn), technical, share*y.zillmerReserve())
	d.MarketConsistent = y.homans(best, closing, technical, share*y.openingReserve(best))

	year, stay := y.firstYear(best, y.policy), y.totalWeight-y.LapsedSums
	free := year.Rate
	if d.Idiosyncratic = year.SumAtRisk * (year.Q*stay - y.DeathSums); y.isNewBusiness(1) {
		d.Idiosyncratic -= stay * year.Opening * (1 + free)
	}
	// This earns one rate all year. What the curve's shape within it adds is interest.
	unchanged := y.demographic(best, aYearLater(best), free)
	retabled, revalued := y.demographic(best, valuation.Basis{Mortality: y.Mortality, Curve: aYearLater(best).Curve}, free), y.demographic(best, closing, free)
	d.Trend, d.RiskFree = retabled-unchanged, revalued-retabled
	d.NonMortality = d.MarketConsistent.Demographic - revalued + unchanged - d.Idiosyncratic

	between := y.demographic(mixed, aYearLater(mixed), technical)
	d.RateBridge, d.MortalityBridge = d.MarketConsistent.Demographic-d.Trend-between, between-d.LocalGAAP.Demographic
	return d
}

// openingReserve returns the opening reserve for a sum of 1.
func (y *pastYear) openingReserve(b valuation.Basis) float64 {
	if y.isNewBusiness(1) {
		return 0
	}
	return y.keep(b.Reserve(y.policy, 0))
}

func (y *pastYear) zillmerReserve() float64 {
	if y.LapsedSums == 0 { // and the pricing basis need not reach back to issue
		return 0
	}
	if y.policy.Premium == 0 { // nor does it here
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
	stay := y.totalWeight - y.LapsedSums
	unfunded := stay * (y.keep(opening.Reserve(y.policy, 0)) - y.openingReserve(opening))
	return y.keep(valuation.Outturn{Lives: stay, Deaths: y.DeathSums, Return: rate, Opening: opening, Closing: closing}.NetValue(-unfunded, y.policy))
}

// managementExpense returns the expense that falls due now, which lapses also cost.
func (y *pastYear) managementExpense(l valuation.Loadings) float64 {
	if math.Abs(y.Elapsed-math.Round(y.Elapsed)) > lifetime.Instant {
		return 0
	}
	return l.Management
}

// netOutgo returns the year's payments less premiums, with interest at some rate.
func (y *pastYear) netOutgo(b valuation.Basis, rate float64, expenses valuation.Loadings) float64 {
	p := y.policy
	p.Plan.Loadings = expenses
	cash := y.firstYear(valuation.Basis{Mortality: b.Mortality, Curve: interest.FirstYear(rate)}, p)
	return (y.totalWeight-y.LapsedSums-y.DeathSums)*cash.OnSurvival + y.DeathSums*cash.OnDeath + y.LapsedSums*y.managementExpense(expenses)*(1+rate)
}

func (y *pastYear) homans(opening, closing valuation.Basis, technical, surrender float64) (h Homans) {
	reserve, surrender := y.openingReserve(opening), max(surrender, 0)
	released := y.LapsedSums * (reserve - y.managementExpense(y.Plan.Loadings) - surrender)
	saved := func(rate float64) float64 {
		return y.netOutgo(opening, rate, y.Plan.Loadings) - y.netOutgo(opening, rate, *y.Expenses)
	}
	h.Demographic = y.demographic(opening, closing, technical)
	h.Financial = y.demographic(opening, closing, y.Return) - h.Demographic + released*(y.Return-technical)
	h.Lapse, h.Expense = released*(1+technical), saved(technical)
	h.Residual = saved(y.Return) - h.Expense

	assets := (y.totalWeight*reserve-y.LapsedSums*surrender)*(1+y.Return) - y.netOutgo(opening, y.Return, *y.Expenses)
	h.Total = assets - y.liabilities(opening, closing)
	return h
}

// liabilities returns the closing reserves, for the living and for the dead.
func (y *pastYear) liabilities(opening, closing valuation.Basis) float64 {
	end := y.firstYear(valuation.Basis{Mortality: opening.Mortality, Curve: delayedCurve{closing.Curve}}, y.policy)
	survivors, p := y.totalWeight-y.LapsedSums-y.DeathSums, y.policy
	if p.Elapsed++; survivors > 0 && y.yearsLeft() > 1+lifetime.Instant {
		end.Closing = y.keep(closing.Reserve(p, 0))
	}
	return survivors*end.Closing + y.DeathSums*end.Outstanding
}

// delayedCurve is a curve that starts after a year without interest.
type delayedCurve struct{ later rates.Curve }

func (d delayedCurve) Discount(t float64) float64 { return d.later.Discount(max(t-1, 0)) }
