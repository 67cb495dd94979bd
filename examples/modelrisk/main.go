// Command modelrisk values one annuity, and its trend SCR, under every model of
// the age-period-cohort family: the model risk of Pitacco, Survival models in
// actuarial mathematics, 5.2.
//
// Without arguments it uses a synthetic population.
package main

import (
	"context"
	"fmt"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func main() { cli.Main("modelrisk", run) }

type study struct {
	data      *mortality.Data
	age, clip int
	rate      float64
	bootstrap bool
}

func run(ctx context.Context, c *cli.Command) (err error) {
	var s study
	load := c.DataFlags(mortality.Span{First: 55, Last: 89})
	options := c.SimulationFlags(10_000)
	c.IntVar(&s.age, "age", 65, "age of the annuitant, in the year after the data")
	c.IntVar(&s.clip, "clip", 3, "leave out so many of the oldest and the youngest cohorts")
	c.Float64Var(&s.rate, "rate", 0.02, "effective rate of interest")
	c.BoolVar(&s.bootstrap, "bootstrap", false, "refit in each scenario, to add parameter risk; lower -scenarios")
	if err := c.Parse(); err != nil {
		return err
	}
	if s.data, err = load(); err != nil {
		return err
	}
	p := new(cli.Page)
	p.Line("%s\nAnnuity of 1 in arrears from age %d to %d, at %s. The SCR is in the run-off view, at 99.5%%.\n",
		cli.Describe(s.data), s.age, s.data.Ages().Last+1, cli.Percent(s.rate))
	p.Row("Model", "BIC", "Value", "Trend SCR", "of value", "95% interval")
	var failures []error
	specs := models()
	for _, spec := range specs {
		row, err := s.row(ctx, spec, options(spec.Name))
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", spec.Name, err))
			row = []string{"failed"}
		}
		p.Row(append([]string{spec.Name}, row...)...)
	}
	if err := fatalFailure(ctx, failures, len(specs)); err != nil {
		return err
	}
	p.Line("\nA lower BIC is better. CBD, M6 and M7 have a binomial likelihood, and the others a Poisson one.")
	for _, err := range failures {
		p.Line("%v", err)
	}
	return p.Print(c)
}

// fatalFailure returns the first failure if every model failed or the run was cut short, and otherwise nil.
func fatalFailure(ctx context.Context, failures []error, models int) error {
	if len(failures) == 0 {
		return nil
	}
	if len(failures) == models || ctx.Err() != nil {
		return failures[0]
	}
	return nil
}

func models() []gapc.Spec {
	trendless := gapc.RenshawHaberman()
	trendless.Name = "  without a cohort trend"
	trendless.TrendlessCohort = true
	return []gapc.Spec{
		gapc.LeeCarter(), gapc.CBD(), gapc.APC(), gapc.RenshawHaberman(), trendless, gapc.M6(), gapc.M7(), gapc.Plat(),
	}
}

// row fits one model, and returns its cells of the table.
func (s study) row(ctx context.Context, spec gapc.Spec, opts simulate.Options) ([]string, error) {
	model, err := gapc.Fit(spec, s.data, gapc.Options{Clip: s.clip})
	if err != nil {
		return nil, err
	}
	trend := solvency.Trend{Model: model, FirstYear: model.Years().Last + 1, View: solvency.RunOffView}
	if s.bootstrap {
		if trend.Model, err = model.Bootstrap(mortality.BootstrapOptions{}); err != nil {
			return nil, err
		}
	}
	table, err := model.Forecast().Cohort(trend.FirstYear - s.age)
	if err != nil {
		return nil, err
	}
	term := model.Ages().Last + 1 - s.age
	cohort := solvency.Cohort{
		Contract:     valuation.Annuity{Age: float64(s.age), Term: float64(term), Timing: valuation.Arrears},
		PaidUp:       true,
		Sums:         []float64{1},
		BestEstimate: valuation.Basis{Mortality: table, Curve: rates.Flat(s.rate)},
	}
	value, err := cohort.BestEstimate.Value(cohort.Contract)
	if err != nil {
		return nil, err
	}
	sample, err := cohort.Trend(ctx, 1, trend, opts)
	if err != nil {
		return nil, err
	}
	scr, err := solvency.SCR(sample, 0.995)
	if err != nil {
		return nil, err
	}
	row := []string{
		cli.Money(model.Statistics().BIC()),
		cli.Fixed(value, 3),
		cli.Fixed(scr.Value, 3),
		cli.Percent(scr.Value / value),
		cli.Fixed(scr.Low, 3) + " to " + cli.Fixed(scr.High, 3),
	}
	if model.Parameters().Offsetting {
		row = append(row, "unreliable: its trends offset each other")
	}
	return row, nil
}
