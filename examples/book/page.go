package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
)

func (r *results) page(c *cli.Command, s *settings, out report) *cli.Page {
	p := new(cli.Page)
	s.describe(p, out.Policies)
	r.addProvisions(p, out)
	r.addStandardFormula(p, out)
	r.addInternalModel(p, s, out)
	for _, warning := range s.warnings {
		p.Line("Warning: %s", warning)
	}
	c.AddReport(p)
	return p
}

// describe starts the page with the book and the assumptions.
func (s *settings) describe(p *cli.Page, policies float64) {
	a := s.assumptions
	source := s.policies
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
	p.Line("Expenses    %s a year for each policy, growing by %s",
		cli.Fixed(a.Expenses.PerPolicy, 2), cli.Percent(a.Expenses.Inflation))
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

func (r *results) addProvisions(p *cli.Page, out report) {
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
		policies := cli.Money(r.projection.Groups[product].Policies)
		money(fmt.Sprintf("  %s (%s policies)", product, policies), out.ByProduct[product])
	}
	money("Risk margin", out.RiskMargin)
	money("Total", r.Provisions.Total)
}

func (r *results) addStandardFormula(p *cli.Page, out report) {
	money := func(name string, amount float64) { p.Row(name, cli.Money(amount)) }
	modules, lapses := r.Provisions.Modules[0], r.Provisions.Lapses[0]
	p.Line("\nCapital by the standard formula (no disability or revision risk)")
	money("  Mortality", modules.Mortality)
	money("  Longevity", modules.Longevity)
	money("  Catastrophe", modules.Catastrophe)
	money("  Expense", modules.Expense)
	money("  Lapse (binding: "+out.BindingLapse+")", modules.Lapse)
	money("    up", lapses.Up)
	money("    down", lapses.Down)
	money("    mass", lapses.Mass)
	money("Life underwriting risk", r.Provisions.SCR[0])
	money("Interest rate risk, without assets", r.Interest.Charge)
	money("    up", r.Interest.Up)
	money("    down", r.Interest.Down)
}

func (r *results) addInternalModel(p *cli.Page, s *settings, out report) {
	p.Line("\nCapital for mortality by the internal model: unexpected loss over one year, at 99.5%%")
	p.Row("", "Standard deviation", "SCR", "Low", "High", "SCR today")
	risks := []struct{ key, title string }{
		{"idiosyncratic", "Who dies (exact)"}, {"trend", "Trend"}, {"total", "Both"},
	}
	for _, risk := range risks {
		if c, ok := out.Internal[risk.key]; ok {
			low, high := cli.Money(c.Estimate.Low), cli.Money(c.Estimate.High)
			p.Row(risk.title, cli.Money(c.SD), cli.Money(c.SCR), low, high, cli.Money(c.Today))
		}
	}
	modules := r.Provisions.Modules[0]
	// Parts of a valid set of modules cannot fail to aggregate.
	standard, _ := solvency.LifeModules{Mortality: modules.Mortality, Longevity: modules.Longevity}.Aggregate()
	p.Row("Standard formula, mortality and longevity", "", "", "", "", cli.Money(standard))
	if s.trendName == "" {
		p.Line("No trend was simulated: that needs -deaths, and -scenarios above 0.")
		return
	}
	p.Line("Trend: %s, with the drift uncertain.", s.trendName)
	p.Line("%s scenarios; Low and High are 95%% intervals, and bounds for the exact figure.",
		cli.Money(float64(s.report.Simulation.Scenarios)))
}
