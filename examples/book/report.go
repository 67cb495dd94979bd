package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/rates"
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
	values, m, lapses := r.projection.PresentValues, r.Provisions.Modules[0], r.Provisions.Lapses[0]
	out := report{
		Policies: r.projection.Policies, BestEstimate: r.projection.BestEstimate, ByProduct: map[string]float64{},
		PresentValues: map[string]float64{
			"premiums": values.Premiums, "death_benefits": values.DeathBenefits, "survival_benefits": values.SurvivalBenefits,
			"surrenders": values.Surrenders, "expenses": values.Expenses, "commissions": values.Commissions,
		},
		StandardFormula: map[string]float64{
			"mortality": m.Mortality, "longevity": m.Longevity, "catastrophe": m.Catastrophe, "expense": m.Expense,
			"lapse": m.Lapse, "lapse_up": lapses.Up, "lapse_down": lapses.Down, "lapse_mass": lapses.Mass,
			"life": r.Provisions.SCR[0],
		},
		BindingLapse: lapses.Binding().String(), Interest: map[string]float64{"up": r.Interest.Up, "down": r.Interest.Down},
		RiskMargin: r.Provisions.RiskMargin, ProjectedSCR: r.Provisions.SCR, Internal: map[string]capital{},
		Mortality: s.mortality.Name, Trend: s.trendName, Warnings: s.warnings,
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

func (r *results) page(c *cli.Command, s *settings, out report) *cli.Page {
	p := new(cli.Page)
	s.describe(p, out.Policies)
	money := func(name string, amount float64) { p.Row(name, cli.Money(amount)) }

	values := r.projection.PresentValues
	p.Line("\nTechnical provisions")
	money("  Death benefits", values.DeathBenefits)
	money("  Survival benefits", values.SurvivalBenefits)
	money("  Surrenders", values.Surrenders)
	money("  Expenses", values.Expenses)
	money("  Commission", values.Commissions)
	money("  Premiums", -values.Premiums)
	money("Best estimate", out.BestEstimate)
	for _, product := range slices.Sorted(maps.Keys(out.ByProduct)) {
		money(fmt.Sprintf("  %s (%s policies)", product, cli.Money(r.projection.Groups[product].Policies)), out.ByProduct[product])
	}
	money("Risk margin", out.RiskMargin)
	money("Total", r.Provisions.Total)

	m, lapses := r.Provisions.Modules[0], r.Provisions.Lapses[0]
	p.Line("\nCapital by the standard formula (no disability or revision risk)")
	money("  Mortality", m.Mortality)
	money("  Longevity", m.Longevity)
	money("  Catastrophe", m.Catastrophe)
	money("  Expense", m.Expense)
	money("  Lapse (binding: "+out.BindingLapse+")", m.Lapse)
	money("    up", lapses.Up)
	money("    down", lapses.Down)
	money("    mass", lapses.Mass)
	money("Life underwriting risk", r.Provisions.SCR[0])
	money("Interest rate risk, without assets", r.Interest.Charge)
	money("    up", r.Interest.Up)
	money("    down", r.Interest.Down)

	r.ownRisk(p, s, out)
	for _, warning := range s.warnings {
		p.Line("Warning: %s", warning)
	}
	c.AddReport(p)
	return p
}

func (r *results) ownRisk(p *cli.Page, s *settings, out report) {
	p.Line("\nCapital for mortality by the internal model: unexpected loss over one year, at 99.5%%")
	p.Row("", "Standard deviation", "SCR", "Low", "High", "SCR today")
	for _, row := range [][2]string{{"idiosyncratic", "Who dies (exact)"}, {"trend", "Trend"}, {"total", "Both"}} {
		if c, ok := out.Internal[row[0]]; ok {
			p.Row(row[1], cli.Money(c.SD), cli.Money(c.SCR), cli.Money(c.Estimate.Low), cli.Money(c.Estimate.High), cli.Money(c.Today))
		}
	}
	m := r.Provisions.Modules[0]
	same, _ := solvency.LifeModules{Mortality: m.Mortality, Longevity: m.Longevity}.Aggregate() // parts of a valid whole
	p.Row("Standard formula, mortality and longevity", "", "", "", "", cli.Money(same))
	if s.trendName == "" {
		p.Line("No trend was simulated: that needs -deaths, and -scenarios above 0.")
		return
	}
	p.Line("Trend: %s, with the drift uncertain.", s.trendName)
	p.Line("%s scenarios; Low and High are 95%% intervals, and bounds for the exact figure.", cli.Money(float64(s.report.Simulation.Scenarios)))
}

// describe starts the page with the book and the assumptions.
func (s *settings) describe(p *cli.Page, policies float64) {
	source, a := s.policies, s.assumptions
	if source == "" {
		source = "a synthetic book"
	}
	if date := s.file.ValuationDate; !date.IsZero() {
		source += ", at " + date.Format(time.DateOnly)
	}
	p.Line("%s policies in force from %s\n", cli.Money(policies), source)
	p.Line("Mortality   %s; deaths are paid at the end of the month", s.mortality.Name)
	p.Line("Interest    %s", s.curve.Name)
	p.Line("Lapses      %s", byYear(a.Lapses.ByYear))
	if s.surrender == nil {
		p.Line("Surrender   no value")
	} else {
		const text = "Surrender   the net premium reserve at %s, less %s; none for term insurance"
		p.Line(text, cli.Percent(rates.SpotRate(s.surrender.Basis.Curve, 1)), cli.Percent(s.surrender.Penalty))
	}
	p.Line("Expenses    %s a year for each policy, growing by %s", cli.Fixed(a.Expenses.PerPolicy, 2), cli.Percent(a.Expenses.Inflation))
	p.Line("Commission  %s", byYear(a.Commission))
	if s.report.Interest.From2027 == nil {
		p.Line("Rules       Solvency II until 29 January 2027")
	} else {
		p.Line("Rules       Solvency II from 30 January 2027, with the euro's extrapolation")
	}
}

func byYear(shares []float64) string {
	if len(shares) == 0 {
		return "none"
	}
	var texts []string
	for _, share := range shares {
		texts = append(texts, cli.Percent(share))
	}
	return strings.Join(texts, ", ") + " by policy year"
}
