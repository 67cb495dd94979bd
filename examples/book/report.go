package main

import (
	"errors"

	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
)

type report struct {
	Policies        float64            `json:"policies"`
	BestEstimate    float64            `json:"best_estimate"`
	PresentValues   map[string]float64 `json:"present_values"`
	ByProduct       map[string]float64 `json:"best_estimate_by_product"`
	RiskMargin      float64            `json:"risk_margin"`
	StandardFormula map[string]float64 `json:"standard_formula"`
	BindingLapse    string             `json:"binding_lapse"`
	Interest        map[string]float64 `json:"interest"`
	ProjectedSCR    []float64          `json:"projected_scr"`
	Internal        map[string]capital `json:"internal"`
	Mortality       string             `json:"mortality"`
	Trend           string             `json:"trend_model,omitempty"`
	Warnings        []string           `json:"warnings,omitempty"`
}

// capital is on unexpected loss, in money at the end of the year unless it says today.
type capital struct {
	SD       float64           `json:"sd"`
	SCR      float64           `json:"scr"`
	Estimate simulate.Estimate `json:"scr_estimate"`
	Today    float64           `json:"scr_today"`
}

func (r *results) report(s *settings) (report, error) {
	values := r.projection.PresentValues
	modules, lapses := r.Provisions.Modules[0], r.Provisions.Lapses[0]
	out := report{
		Policies:     r.projection.Policies,
		BestEstimate: r.projection.BestEstimate,
		PresentValues: map[string]float64{
			"premiums":          values.Premiums,
			"death_benefits":    values.DeathBenefits,
			"survival_benefits": values.SurvivalBenefits,
			"surrenders":        values.Surrenders,
			"expenses":          values.Expenses,
			"commissions":       values.Commissions,
		},
		ByProduct:  map[string]float64{},
		RiskMargin: r.Provisions.RiskMargin,
		StandardFormula: map[string]float64{
			"mortality":   modules.Mortality,
			"longevity":   modules.Longevity,
			"catastrophe": modules.Catastrophe,
			"expense":     modules.Expense,
			"lapse":       modules.Lapse,
			"lapse_up":    lapses.Up,
			"lapse_down":  lapses.Down,
			"lapse_mass":  lapses.Mass,
			"life":        r.Provisions.SCR[0],
		},
		BindingLapse: lapses.Binding().String(),
		Interest:     map[string]float64{"up": r.Interest.Up, "down": r.Interest.Down},
		ProjectedSCR: r.Provisions.SCR,
		Internal:     map[string]capital{},
		Mortality:    s.mortality.Name,
		Trend:        s.trendName,
		Warnings:     s.warnings,
	}
	for product, projection := range r.projection.Groups {
		out.ByProduct[product] = projection.BestEstimate
	}
	add := func(name string, profit solvency.Distribution, sd float64) error {
		scr, err := solvency.UnexpectedSCR(profit, level)
		out.Internal[name] = capital{SD: sd, SCR: scr.Value, Estimate: scr, Today: scr.Value * r.Discount}
		return err
	}
	err := add("idiosyncratic", r.Idiosyncratic, r.Idiosyncratic.SD())
	if err == nil && r.Total != nil {
		err = add("trend", r.Trend, r.Trend.SD().Value)
		err = errors.Join(err, add("total", r.Total, r.Total.SD().Value))
	}
	return out, err
}
