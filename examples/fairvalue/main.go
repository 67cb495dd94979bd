// Command fairvalue prints Table 1 and the sensitivities of Cocozza and others,
// On the financial risk factor in fair valuation of the mathematical provision.
// With -plot it draws the paper's Figures 1 to 3.
//
// The paper's table is RG48 for males. Without -table a built-in one is used.
package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

func main() { cli.Main("fairvalue", run) }

// cir is the paper's Table 2, whose speed and volatility are monthly.
var cir = rates.CIR{Initial: 0.0172, Reversion: -12 * math.Log(0.974), Mean: 0.0452, Volatility: 0.0053 * math.Sqrt(12)}

func run(ctx context.Context, c *cli.Command) error {
	load := c.TableFlags()
	folder := c.String("plot", "", "`folder` to draw Figures 1 to 3 in")
	if err := c.Parse(); err != nil {
		return err
	}
	table, err := load(40)
	if err != nil {
		return err
	}
	p := new(cli.Page)
	p.Line("Fair value and duration of the provisions, on %s", table.Name)
	curves := []struct {
		title string
		curve rates.Curve
	}{
		{"At a fixed 4%", rates.Flat(0.04)},
		{"At CIR's expected short rates, taken as spot rates, as in the paper", cir.ExpectedRates()},
		{"At CIR bond prices", cir},
	}
	for _, at := range curves {
		p.Line("\n%s", at.title)
		if err := provisions(ctx, p, valuation.Basis{Mortality: table.Model, Curve: at.curve}); err != nil {
			return err
		}
	}
	p.Line("\nWhole life annuity from age 40: derivative (elasticity) for each CIR parameter")
	if err := sensitivities(ctx, p, table.Model); err != nil {
		return err
	}
	sweeps, err := sweepAll(ctx, table.Model)
	if err != nil {
		return err
	}
	for _, s := range sweeps {
		s.print(p)
	}
	if *folder != "" {
		if err := drawFigures(*folder, sweeps); err != nil {
			return err
		}
	}
	c.AddReport(p)
	return p.Print(c)
}

func provisions(ctx context.Context, p *cli.Page, b valuation.Basis) error {
	deferred, err := b.Price(valuation.Annuity{Age: 40, Deferral: 3, Term: 6}, 100, valuation.Plan{})
	if err != nil {
		return err
	}
	policies := []valuation.Policy{
		{Contract: valuation.Annuity{Age: 40, Term: 10, Timing: valuation.Arrears}, Amount: 100},
		{Contract: valuation.Annuity{Age: 50, Term: 8, Timing: valuation.Arrears}, Amount: 80},
		deferred,
	}
	p.Row("Year", "Portfolio", "Duration", "10 years", "Duration", "8 years", "Duration", "Deferred", "Duration")
	// The columns are the whole portfolio, and then each policy alone.
	columns := slices.AppendSeq([][]valuation.Policy{policies}, slices.Chunk(policies, 1))
	atRisk := []string{"VaR 99%"}
	for year := range 11 {
		row := []string{fmt.Sprint(year)}
		for _, part := range columns {
			v, err := b.ValuePortfolio(ctx, valuation.Stream(part...), valuation.PortfolioOptions{Date: float64(year)})
			if err != nil {
				return err
			}
			if year == 0 { // the paper's first row is after the first premium
				v.Value += part[len(part)-1].Premium
				v.Duration = v.DollarDuration / v.Value
				rise, err := v.ValueAtRisk(0.99, math.Sqrt(cir.Variance(1)))
				if err != nil {
					return err
				}
				atRisk = append(atRisk, cli.Fixed(rise, 2), "")
			}
			row = append(row, cli.Fixed(v.Value, 2), cli.Fixed(v.Duration, 2))
		}
		p.Row(row...)
	}
	p.Row(atRisk...)
	p.Line("The VaR is for a parallel move with the one-year standard deviation of the short rate.")
	return nil
}

func sensitivities(ctx context.Context, p *cli.Page, table mortality.Model) error {
	p.Row("Year", "Value", "Initial rate", "Reversion", "Mean", "Volatility")
	for year := 0; year <= lastYear; year += printEvery {
		s, err := cir.Sensitivities(reserve(ctx, table, year))
		if err != nil {
			return err
		}
		row := []string{fmt.Sprint(year), cli.Fixed(s.Value, 4)}
		for _, to := range []rates.Sensitivity{s.Initial, s.Reversion, s.Mean, s.Volatility} {
			row = append(row, fmt.Sprintf("%s (%s)", cli.Fixed(to.Derivative, 3), cli.Fixed(to.Elasticity, 4)))
		}
		p.Row(row...)
	}
	return nil
}
