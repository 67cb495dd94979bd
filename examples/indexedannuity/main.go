// Command indexedannuity compares the provisions for a fixed annuity and one
// indexed to longevity, after Longevity indexed life annuities, sections 3 to 5.
// It also sets the paper's rolling forecasts of survival against what happened.
//
// Without arguments it uses a synthetic population. The paper's is Italian males.
package main

import (
	"context"
	"fmt"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func main() { cli.Main("indexedannuity", run) }

// The paper follows those aged 64 in 1983 for 25 years.
const age, start, years = 64, 1983, 25

func run(ctx context.Context, c *cli.Command) error {
	load, options := c.DataFlags(mortality.Span{First: 0, Last: 100}), c.SimulationFlags(10_000)
	if err := c.Parse(); err != nil {
		return err
	}
	data, err := load()
	if err != nil {
		return err
	}
	ages := mortality.Span{First: age, Last: age + years - 1}
	fit, err := mortality.FitCIR(data, start-years-age, ages)
	if err != nil {
		return err
	}
	cir := fit.Model
	cir.Age, cir.Initial = age, data.Rate(age, start-1)
	p := new(cli.Page)
	p.Line("%s\n\nCIR fitted along the cohort that was %d in %d", cli.Describe(data), age, start-years)
	p.Row("", "Ours", "Paper")
	p.Row("Reversion", cli.Fixed(cir.Reversion, 5), "0.00100")
	p.Row("Mean", cli.Fixed(cir.Mean, 5), "0.09848")
	p.Row("Variance", cli.Fixed(cir.Volatility*cir.Volatility, 5), "0.02007")
	p.Line("On its bound: %v. No sign of reversion: %v. The paper's variance is near its sum of squares, undivided.", fit.AtBound, fit.NoReversion)

	table := func(year func(age int) int) (*mortality.Table, error) {
		var q []float64
		for x := ages.First; x <= ages.Last; x++ {
			q = append(q, mortality.Exponential.Probability(data.Rate(x, year(x))))
		}
		return mortality.NewTable(age, q)
	}
	actual, err := table(func(x int) int { return start + x - age })
	if err != nil {
		return err
	}
	period, err := table(func(int) int { return start - 1 })
	if err != nil {
		return err
	}
	factor := mortality.CIRFactor{Initial: 1, Reversion: 0.05, Mean: 0.7, Volatility: 0.05}
	expected, err := factor.Expected(period, age)
	if err != nil {
		return err
	}
	p.Line("\nThe paper's model, which does not age")
	if err := study(ctx, p, cir, actual, options("CIR"), func(r *simulate.Rand) (mortality.Model, error) {
		return cir.Simulate(r, years, mortality.PathOptions{})
	}); err != nil {
		return err
	}
	p.Line("\nAn illustrative CIR factor on the table of %d, which does", start-1)
	if err := study(ctx, p, expected, actual, options("CIR factor"), func(r *simulate.Rand) (mortality.Model, error) {
		return factor.Simulate(r, period, age, mortality.PathOptions{})
	}); err != nil {
		return err
	}
	p.Line("\nThe paper reports loadings of 21%% and 23%%, and a chance of up to 24%%; they could not be reproduced.")
	rolling(p, data)
	return p.Print(c)
}

func study(ctx context.Context, p *cli.Page, best, actual mortality.Model, opts simulate.Options, future func(*simulate.Rand) (mortality.Model, error)) error {
	s := solvency.AnnuityStudy{
		Annuity:      valuation.Annuity{Age: age, Term: years, Timing: valuation.Arrears},
		BestEstimate: valuation.Basis{Mortality: best, Curve: rates.Flat(0.03)}, Future: future, Floor: 0.9, Cap: 1.1,
	}
	fixed, indexed, err := s.Provisions(ctx, opts)
	if err != nil {
		return err
	}
	p.Row("", "Fixed", "loading", "Indexed within 10%", "loading")
	line := func(name string, of func(solvency.AnnuityProvisions) float64) {
		p.Row(name, cli.Fixed(of(fixed), 3), cli.Percent(of(fixed)/fixed.BestEstimate.Value-1), cli.Fixed(of(indexed), 3), cli.Percent(of(indexed)/indexed.BestEstimate.Value-1))
	}
	line("Best estimate", func(a solvency.AnnuityProvisions) float64 { return a.BestEstimate.Value })
	line("with the capital charge", func(a solvency.AnnuityProvisions) float64 { return a.BestEstimate.Value + a.CapitalCharge.Value })
	line("with the market value margin", func(a solvency.AnnuityProvisions) float64 { return a.BestEstimate.Value + a.MarketValueMargin.Value })
	line("under the 20% shock", func(a solvency.AnnuityProvisions) float64 { return a.Shocked })
	chances, err := s.Underestimation(ctx, actual, years, opts)
	if err != nil {
		return err
	}
	p.Line("Chance that the model underestimates the cohort's actual survival")
	to, chance := []string{"to age"}, []string{""}
	for year := 0; year < years; year += 4 {
		to, chance = append(to, fmt.Sprint(age+year+1)), append(chance, cli.Percent(chances[year].Value))
	}
	p.Row(to...)
	p.Row(chance...)
	return nil
}
