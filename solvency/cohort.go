package solvency

import (
	"context"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/valuation"
)

// Cohort is a set of policies on independent lives that differ only in their
// sums insured (Della Corte, 2.3).
//
// Year 1 starts now. In a later year each policy is in force with some chance S, and if
// so dies with the chance q, so its variance is S q (1 - q).
type Cohort struct {
	Contract valuation.Contract
	// Plan says how the contract is paid for. The default is net level premiums.
	Plan valuation.Plan
	// Sums holds the sum insured, or yearly annuity, of each policy in force now.
	Sums []float64
	// Premiums holds each policy's gross premium, if they are known. By default
	// they are calculated on the pricing basis.
	Premiums []float64
	// PaidUp says that no premium is due, now or later, as for annuities in payment.
	PaidUp bool
	// Lapse is the share who surrender at the start of each year. It thins the
	// policies in force and leaves their reserve as it is, as the thesis's equations do.
	// For lapses that change the best estimate, give [NewPortfolio] Assumptions.
	Lapse float64
	// Elapsed is the years from issue to now. The default, 0, is new business.
	Elapsed float64
	// Population is your label for the kind of life, such as "female". It picks among
	// Trend.Models.
	Population string
	// Pricing is the first-order basis, with its curve starting at issue. It
	// sets the premium and the local GAAP reserve. With Premiums or PaidUp, only
	// the figures under local GAAP need it.
	Pricing valuation.Basis
	// BestEstimate is the realistic basis, with the risk-free curve starting now.
	BestEstimate valuation.Basis
	// BasicCurve is the risk-free curve without a volatility or matching adjustment,
	// on which the law discounts the risk margin. Set it if BestEstimate.Curve, the
	// default, has an adjustment.
	BasicCurve rates.Curve

	// list, if set, holds policies that differ; see NewPortfolio.
	list *policyList
}

// CohortYear describes one year of a cohort. Its rates are per unit of sum insured.
type CohortYear struct {
	// Q is the best-estimate probability of dying in the year.
	Q float64
	// SumsInForce is the total expected to be in force in the year, before its deaths.
	SumsInForce float64
	// Premium is the yearly or single premium rate.
	Premium float64
	// Reserve and BestEstimate are the rates on the two bases at the end of
	// the year, before the next premium.
	Reserve, BestEstimate float64
}

// Year returns the figures behind a year's profit.
func (c Cohort) Year(year int) (y CohortYear, err error) {
	err = c.withHolding(year, func(h *holding) error {
		best, bestErr := h.openYear(MarketConsistent, year)
		pricing, pricingErr := h.openYear(LocalGAAP, year)
		y = CohortYear{
			Q: best.Q, SumsInForce: h.totalWeight * h.inForceAfterLapse(year), Premium: h.policy.Premium,
			Reserve: pricing.Closing, BestEstimate: best.Closing,
		}
		return check.First(bestErr, pricingErr)
	})
	if err != nil {
		return CohortYear{}, err
	}
	return y, nil
}

// LocalGAAP is [Portfolio.LocalGAAP] for this cohort alone.
func (c Cohort) LocalGAAP(year int) (*Profit, error) { return Portfolio{c}.LocalGAAP(year) }

// Idiosyncratic is [Portfolio.Idiosyncratic] for this cohort alone.
func (c Cohort) Idiosyncratic(year int) (*Profit, error) { return Portfolio{c}.Idiosyncratic(year) }

// Trend is [Portfolio.Trend] for this cohort alone.
func (c Cohort) Trend(ctx context.Context, year int, trend Trend, opts simulate.Options) (*simulate.Sample, error) {
	return Portfolio{c}.Trend(ctx, year, trend, opts)
}

// StandardFormula is [Portfolio.StandardFormula] for this cohort alone.
func (c Cohort) StandardFormula(ctx context.Context, year int, shocks Shocks) (LifeModules, error) {
	return Portfolio{c}.StandardFormula(ctx, year, shocks)
}

// Total is [Portfolio.Total] for this cohort alone.
func (c Cohort) Total(ctx context.Context, year int, trend Trend, opts simulate.Options) (*simulate.Sample, error) {
	return Portfolio{c}.Total(ctx, year, trend, opts)
}

// RunOff is [Portfolio.RunOff] for this cohort alone.
func (c Cohort) RunOff(ctx context.Context, runOff RunOff, opts simulate.Options) (Shortfall, error) {
	return Portfolio{c}.RunOff(ctx, runOff, opts)
}

// withHolding calls visit with the cohort as one holding. It is an error if the cohort is a list of policies, or
// is no longer in force in the year.
func (c Cohort) withHolding(year int, visit func(h *holding) error) error {
	if c.list != nil {
		const problem = "lists policies that differ, and this figure needs them alike; use the methods of Portfolio"
		return check.Invalid("Cohort", problem)
	}
	visitOnly := func(h *holding, _ *struct{}) error { return visit(h) }
	return sweep(context.Background(), Portfolio{c}, year, visitOnly, func(*struct{}) {})
}

// validateListed checks a cohort that holds a list. It refuses the fields that the listed policies would ignore.
func (c *Cohort) validateListed() error {
	setsPolicies := c.Contract != nil || c.Sums != nil || c.Premiums != nil || c.Elapsed != 0
	setsDecrements := c.Lapse != 0 || c.BestEstimate.Mortality != nil
	if setsPolicies || setsDecrements {
		const problem = "lists its own policies with their mortality, so only its curves and Pricing can be set; " +
			"call NewPortfolio again"
		return check.Invalid("Cohort", problem)
	}
	return check.Usable("Cohort.BestEstimate.Curve", c.BestEstimate.Curve)
}
