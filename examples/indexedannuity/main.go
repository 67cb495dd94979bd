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

var cohortAges = mortality.Span{First: age, Last: age + years - 1}

func run(ctx context.Context, c *cli.Command) error {
	load := c.DataFlags(mortality.Span{First: 0, Last: 100})
	options := c.SimulationFlags(10_000)
	if err := c.Parse(); err != nil {
		return err
	}
	data, err := load()
	if err != nil {
		return err
	}
	p := new(cli.Page)
	cir, err := calibrate(p, data)
	if err != nil {
		return err
	}
	actual, err := observedTable(data, func(x int) int { return start + x - age })
	if err != nil {
		return err
	}
	period, err := observedTable(data, func(int) int { return start - 1 })
	if err != nil {
		return err
	}
	factor := mortality.CIRFactor{Initial: 1, Reversion: 0.05, Mean: 0.7, Volatility: 0.05}
	expected, err := factor.Expected(period, age)
	if err != nil {
		return err
	}
	p.Line("\nThe paper's model, which does not age")
	cirFuture := func(r *simulate.Rand) (mortality.Model, error) {
		return cir.Simulate(r, years, mortality.PathOptions{})
	}
	if err := study(ctx, p, cir, actual, options("CIR"), cirFuture); err != nil {
		return err
	}
	p.Line("\nAn illustrative CIR factor on the table of %d, which does", start-1)
	factorFuture := func(r *simulate.Rand) (mortality.Model, error) {
		return factor.Simulate(r, period, age, mortality.PathOptions{})
	}
	if err := study(ctx, p, expected, actual, options("CIR factor"), factorFuture); err != nil {
		return err
	}
	p.Line("\nThe paper reports loadings of 21%% and 23%%, and a chance of up to 24%%; they could not be reproduced.")
	rolling(p, data)
	return p.Print(c)
}

// calibrate fits CIR along an earlier cohort, prints it beside the paper's, and starts it at the latest rate.
func calibrate(p *cli.Page, data *mortality.Data) (mortality.CIR, error) {
	fit, err := mortality.FitCIR(data, start-years-age, cohortAges)
	if err != nil {
		return mortality.CIR{}, err
	}
	cir := fit.Model
	cir.Age, cir.Initial = age, data.Rate(age, start-1)
	p.Line("%s\n\nCIR fitted along the cohort that was %d in %d", cli.Describe(data), age, start-years)
	p.Row("", "Ours", "Paper")
	p.Row("Reversion", cli.Fixed(cir.Reversion, 5), "0.00100")
	p.Row("Mean", cli.Fixed(cir.Mean, 5), "0.09848")
	p.Row("Variance", cli.Fixed(cir.Volatility*cir.Volatility, 5), "0.02007")
	p.Line("On its bound: %v. No sign of reversion: %v. The paper's variance is near its sum of squares, undivided.",
		fit.AtBound, fit.NoReversion)
	return cir, nil
}

// observedTable returns the rates that the data has for each of the cohort's ages, in a year chosen by age.
func observedTable(data *mortality.Data, yearOf func(age int) int) (*mortality.Table, error) {
	var q []float64
	for x := cohortAges.First; x <= cohortAges.Last; x++ {
		q = append(q, mortality.Exponential.Probability(data.Rate(x, yearOf(x))))
	}
	return mortality.NewTable(age, q)
}

// study prints the provisions under one model, and its chances of underestimating the actual survival.
func study(
	ctx context.Context, p *cli.Page, best, actual mortality.Model, opts simulate.Options,
	future func(*simulate.Rand) (mortality.Model, error),
) error {
	s := solvency.AnnuityStudy{
		Annuity:      valuation.Annuity{Age: age, Term: years, Timing: valuation.Arrears},
		BestEstimate: valuation.Basis{Mortality: best, Curve: rates.Flat(0.03)},
		Future:       future,
		Floor:        0.9,
		Cap:          1.1,
	}
	fixed, indexed, err := s.Provisions(ctx, opts)
	if err != nil {
		return err
	}
	printProvisions(p, fixed, indexed)
	chances, err := s.Underestimation(ctx, actual, years, opts)
	if err != nil {
		return err
	}
	p.Line("Chance that the model underestimates the cohort's actual survival")
	ageRow, chanceRow := []string{"to age"}, []string{""}
	for year := 0; year < years; year += 4 {
		ageRow = append(ageRow, fmt.Sprint(age+year+1))
		chanceRow = append(chanceRow, cli.Percent(chances[year].Value))
	}
	p.Row(ageRow...)
	p.Row(chanceRow...)
	return nil
}

func printProvisions(p *cli.Page, fixed, indexed solvency.AnnuityProvisions) {
	fixedBest, indexedBest := fixed.BestEstimate.Value, indexed.BestEstimate.Value
	row := func(name string, ofFixed, ofIndexed float64) {
		p.Row(name,
			cli.Fixed(ofFixed, 3), cli.Percent(ofFixed/fixedBest-1),
			cli.Fixed(ofIndexed, 3), cli.Percent(ofIndexed/indexedBest-1))
	}
	p.Row("", "Fixed", "loading", "Indexed within 10%", "loading")
	row("Best estimate", fixedBest, indexedBest)
	row("with the capital charge", fixedBest+fixed.CapitalCharge.Value, indexedBest+indexed.CapitalCharge.Value)
	row("with the market value margin",
		fixedBest+fixed.MarketValueMargin.Value, indexedBest+indexed.MarketValueMargin.Value)
	row("under the 20% shock", fixed.Shocked, indexed.Shocked)
}
