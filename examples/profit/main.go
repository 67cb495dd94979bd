// Command profit explains one year's profit of a cohort of endowments, as in
// chapters 2 and 3 of Della Corte, The demographic risk assessment, and sets the
// closed-form proxies for its SCR beside the exact figure.
//
// The cohort and its year are synthetic. The thesis prints no such decomposition.
package main

import (
	"context"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func main() { cli.Main("profit", run) }

func run(_ context.Context, c *cli.Command) error {
	load := c.TableFlags()
	if err := c.Parse(); err != nil {
		return err
	}
	table, err := load(40)
	if err != nil {
		return err
	}
	curve, err := rates.NewSpot([]float64{1, 10}, []float64{0.015, 0.025}, rates.SpotOptions{})
	if err != nil {
		return err
	}
	loadings := valuation.Loadings{Acquisition: 0.02, Collection: 0.03, Management: 0.001}
	cohort := solvency.Cohort{
		Contract:     valuation.Endowment{Age: 40, Term: 20},
		Elapsed:      10,
		Sums:         cli.SyntheticSums(15_000),
		Lapse:        0.02,
		Plan:         valuation.Plan{Loadings: loadings},
		Pricing:      valuation.Basis{Mortality: mortality.Scale(table.Model, 1.2), Curve: rates.Flat(0.01)},
		BestEstimate: valuation.Basis{Mortality: table.Model, Curve: curve},
	}
	p := new(cli.Page)
	p.Line("Year 11 of 15,000 synthetic 20-year endowments from age 40, on %s.", table.Name)
	if err := explain(p, cohort); err != nil {
		return err
	}
	if err := proxies(p, cohort); err != nil {
		return err
	}
	return p.Print(c)
}

func explain(p *cli.Page, cohort solvency.Cohort) error {
	exits, err := cohort.Exits(1)
	if err != nil {
		return err
	}
	d, err := cohort.Decompose(solvency.Outturn{
		LapsedSums: exits.LapsedSums.Mean, DeathSums: 0.9 * exits.DeathSums.Mean, Return: 0.03,
		Surrender: solvency.Surrender{Waiting: 3, Discount: 0.005},
		Expenses:  &valuation.Loadings{Collection: 0.025, Management: 0.001},
		Mortality: mortality.Scale(cohort.BestEstimate.Mortality, 0.98),
		Curve:     rates.Shift(rates.Forward(cohort.BestEstimate.Curve, 1), 0.001),
	})
	if err != nil {
		return err
	}
	p.Line("Claims are 10%% below those expected, 2%% lapse, the assets earn 3%%, " +
		"the table falls by 2%% and rates rise by 0.1 point.\n")
	local, market := d.LocalGAAP, d.MarketConsistent
	p.Row("", "Local GAAP", "Market-consistent")
	p.Row("Demographic", cli.Money(local.Demographic), cli.Money(market.Demographic))
	p.Row("  idiosyncratic", "", cli.Money(d.Idiosyncratic))
	p.Row("  trend", "", cli.Money(d.Trend))
	p.Row("  risk-free", "", cli.Money(d.RiskFree))
	p.Row("  non-mortality", "", cli.Money(d.NonMortality))
	p.Row("Financial", cli.Money(local.Financial), cli.Money(market.Financial))
	p.Row("Lapse", cli.Money(local.Lapse), cli.Money(market.Lapse))
	p.Row("Expense", cli.Money(local.Expense), cli.Money(market.Expense))
	p.Row("Residual", cli.Money(local.Residual), cli.Money(market.Residual))
	p.Row("Total", cli.Money(local.Total), cli.Money(market.Total))
	p.Line("\nBridge of the demographic profit")
	p.Row("Local GAAP", cli.Money(local.Demographic))
	p.Row("+ realistic mortality", cli.Money(d.MortalityBridge))
	p.Row("+ market rates", cli.Money(d.RateBridge))
	p.Row("+ trend", cli.Money(d.Trend))
	p.Row("= Market-consistent", cli.Money(market.Demographic))
	return nil
}

func proxies(p *cli.Page, cohort solvency.Cohort) error {
	profit, err := cohort.Idiosyncratic(1)
	if err != nil {
		return err
	}
	exact, err := profit.SCR(0.995)
	if err != nil {
		return err
	}
	skewed, err := profit.Moments().SCR(0.995)
	if err != nil {
		return err
	}
	qis2, err := cohort.QIS2(1)
	if err != nil {
		return err
	}
	p.Line("\nIdiosyncratic SCR at 99.5%%")
	p.Row("Exact", cli.Money(exact.Value))
	p.Row("Multiplier for skewness", cli.Money(skewed), cli.Percent(skewed/exact.Value-1))
	p.Row("QIS2", cli.Money(qis2), cli.Percent(qis2/exact.Value-1))
	return nil
}
