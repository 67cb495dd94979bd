package solvency

import (
	"context"

	"github.com/halley/halley/internal/check"
)

// Reinsurance holds the shares that are ceded. The zero value is none.
type Reinsurance struct {
	Reserves, SumsAtRisk float64
}

// SolvencyI is [Portfolio.SolvencyIContext] without a context.
func (p Portfolio) SolvencyI(ceded Reinsurance) (float64, error) {
	return p.SolvencyIContext(context.Background(), ceded)
}

// SolvencyIContext returns the minimum solvency margin now under the rules before 2016:
// 4% of the reserves on the pricing basis, plus 0.3% of what the death benefits
// exceed them by (Della Corte, 1). For cover on death alone of at most three years that
// is 0.1%, and of at most five 0.15%. Reinsurance lowers the two parts by at most
// 15% and 50%. A single premium due now counts as paid, and a negative reserve as 0.
// A policy that is still to be issued needs none.
func (p Portfolio) SolvencyIContext(ctx context.Context, ceded Reinsurance) (float64, error) {
	if err := check.First(
		check.Probability("Reinsurance.Reserves", ceded.Reserves),
		check.Probability("Reinsurance.SumsAtRisk", ceded.SumsAtRisk),
	); err != nil {
		return 0, err
	}
	visit := func(h *holding, sum *float64) error {
		margin, err := h.solvencyMargin(ceded)
		*sum += margin
		return err
	}
	total := 0.0
	merge := func(sum *float64) { total += *sum }
	if err := sweep(ctx, p, 1, visit, merge); err != nil {
		return 0, err
	}
	return check.Result("solvency margin", total)
}

func (h *holding) solvencyMargin(ceded Reinsurance) (margin float64, err error) {
	if h.policy.IssuedIn > 0 {
		return 0, nil
	}
	if err := h.dropAssumptions(); err != nil {
		return 0, err
	}
	h.takeSinglePremiumAsPaid()
	if err := h.openLine(LocalGAAP, fromYear(1)); err != nil {
		return 0, err
	}
	perSum, perExcess, err := readPerUnit(h, func() (float64, error) { return h.line.Reserve(), nil })
	rate := h.sumAtRiskRate()
	benefit := h.policy.Amount * h.reduced.OnDeathAt(h.reduced.Now)
	for i, sum := range h.sums {
		reserve := max(perUnit{perSum, perExcess}.of(h.at(i)), 0)
		margin += 0.04 * reserve * max(1-ceded.Reserves, 0.85)
		margin += rate * max(sum*benefit-reserve, 0) * max(1-ceded.SumsAtRisk, 0.5)
	}
	return h.copies * margin, err
}

// sumAtRiskRate returns the share of the sum at risk that Solvency I asks for. It is lower for short cover on death.
func (h *holding) sumAtRiskRate() float64 {
	switch term := h.reduced.End; {
	case h.reduced.OnlyOnDeath() && term <= 3+instant:
		return 0.001
	case h.reduced.OnlyOnDeath() && term <= 5+instant:
		return 0.0015
	}
	return 0.003
}
