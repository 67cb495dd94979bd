package solvency

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/projection"
)

// deathRisk is the risk from who dies in one year, for a policy that is in force at its start.
type deathRisk struct {
	// q is the best estimate's chance of dying in force, that is, before any lapse.
	q float64
	// meanProfit is the expected profit, and sumAtRisk the average cost of a death, for a weight of 1.
	meanProfit, sumAtRisk float64
	claims                claims
}

// deathRisk opens the line at a year, with the reserves on a framework's basis, and returns that year's risk.
// Deaths follow the best estimate under either framework.
func (h *holding) deathRisk(year int, f Framework) (risk deathRisk, err error) {
	if h.cache.hasDeathRisk && h.cache.isOpen(f, year-1) {
		return h.cache.deathRisk, nil
	}
	var best projection.Year
	if f == LocalGAAP {
		if h.reduced.Lapses.Any() {
			const problem = "has no place in a profit under local GAAP; use a portfolio without lapses"
			return risk, check.Invalid("Assumptions.Lapses", problem)
		}
		best, err = h.openYear(MarketConsistent, year)
		if err := check.First(err, h.dropAssumptions()); err != nil {
			return risk, err
		}
	}
	opts := fromYear(year)
	opts.Days = 1
	if err := h.openLine(f, opts); err != nil {
		return risk, err
	}
	reserved, q, claims, err := h.claims(0)
	risk = deathRisk{q: q, sumAtRisk: reserved.SumAtRisk, claims: claims}
	if f == LocalGAAP {
		// The reserve provides for the pricing basis's deaths, and any that are not expected are a profit.
		risk.q = best.Q
		risk.meanProfit = reserved.SumAtRisk * (reserved.Q - best.Q)
	}
	if h.isNewBusiness(year) {
		// The margin in the premiums is a negative opening reserve, which is released with interest.
		risk.meanProfit -= reserved.Opening / reserved.Discount
	}
	h.cache.deathRisk, h.cache.hasDeathRisk = risk, true
	return risk, err
}
