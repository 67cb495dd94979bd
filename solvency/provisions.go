package solvency

import (
	"context"

	"github.com/halley/halley/internal/check"
)

// Provisions are the technical provisions of Solvency II.
type Provisions struct {
	BestEstimate, RiskMargin float64
	// Total is their sum.
	Total float64
	// SCR holds the capital requirement behind the margin, for each year from now,
	// and Modules its parts. Year 1 comes first.
	SCR     []float64
	Modules []LifeModules
	// Lapses holds the three scenarios behind each year's lapse module.
	Lapses []LapseRisk
}

// Provisions returns the best estimate, and the risk margin on all the modules of
// [Portfolio.StandardFormula]. The margin is discounted on Cohort.BasicCurve. To include other
// risks, such as disability, add them to the Modules and call [Regime.RiskMargin].
func (p Portfolio) Provisions(ctx context.Context, regime Regime, shocks Shocks) (Provisions, error) {
	if err := regime.Validate(); err != nil {
		return Provisions{}, err
	}
	result, err := p.charges(ctx, 1, allYears, shocks)
	if err != nil {
		return Provisions{}, err
	}
	return p.provisions(regime, &result)
}

// provisions aggregates each year's modules into an SCR, and adds the risk margin on those to the best estimate.
func (p Portfolio) provisions(regime Regime, result *charges) (_ Provisions, err error) {
	modules, lapses := result.split()
	scr := make([]float64, len(modules))
	for t := range modules {
		if scr[t], err = modules[t].Aggregate(); err != nil {
			return Provisions{}, err
		}
	}
	curve, curveErr := p.commonCurve(len(scr), (*Cohort).basicCurve)
	margin, err := regime.RiskMargin(scr, curve)
	if err := check.First(curveErr, err, check.Finite("best estimate", result.bestEstimate)); err != nil {
		return Provisions{}, err
	}
	return Provisions{
		BestEstimate: result.bestEstimate, RiskMargin: margin, Total: result.bestEstimate + margin,
		SCR: scr, Modules: modules, Lapses: lapses,
	}, nil
}
