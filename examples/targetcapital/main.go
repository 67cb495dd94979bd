// Command targetcapital prints cases (a) to (f) of Olivieri and Pitacco,
// Stochastic mortality: the impact on target capital.
//
// The paper's table is IPS55 for males. Without -table a built-in one is used.
// The paper gives its results only as charts, so there is none to print beside ours.
package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func main() { cli.Main("targetcapital", run) }

const age = 65

var prior = mortality.PoissonGamma{Shape: 75, Rate: 100}

type rules struct{ R1, R3 float64 }

// report holds capital over the best estimate.
type report struct {
	Time    int     `json:"time"`
	Lives   int     `json:"lives"`
	PerLife float64 `json:"best_estimate_per_life"`
	A       float64 `json:"a"`
	B       rules   `json:"b"`
	C       rules   `json:"c"`
	D       rules   `json:"d"`
	E       rules   `json:"e"`
	F       rules   `json:"f"`
}

func run(ctx context.Context, c *cli.Command) error {
	load := c.TableFlags()
	options := c.SimulationFlags(50_000)
	asJSON := c.Bool("json", false, "print JSON")
	if err := c.Parse(); err != nil {
		return err
	}
	table, err := load(age)
	if err != nil {
		return err
	}
	reports := []report{
		{Time: 0, Lives: 1000}, {Time: 0, Lives: 100_000}, {Time: 10, Lives: 1000}, {Time: 10, Lives: 100_000},
	}
	for i := range reports {
		task := fmt.Sprintf("portfolio %d of %d", i+1, len(reports))
		if err := reports[i].fill(ctx, table.Model, options(task)); err != nil {
			return err
		}
	}
	if *asJSON {
		return cli.JSON(c, reports)
	}
	return page(table.Name, reports).Print(c)
}

func page(tableName string, reports []report) *cli.Page {
	p := new(cli.Page)
	p.Line("Capital at 99.5%% over the best estimate, for annuities from age 65 at 3%%, on %s", tableName)
	p.Line("Cases (b) to (f) show rule R1 / rule R3.\n")
	line := func(name string, cell func(report) string) {
		cells := []string{name}
		for _, r := range reports {
			cells = append(cells, cell(r))
		}
		p.Row(cells...)
	}
	both := func(r rules) string { return cli.Percent(r.R1) + " / " + cli.Percent(r.R3) }
	line("Time", func(r report) string { return fmt.Sprint(r.Time) })
	line("Lives", func(r report) string { return cli.Money(float64(r.Lives)) })
	line("(a) QIS4 shock and risk margin", func(r report) string { return cli.Percent(r.A) })
	line("(b) Poisson-Gamma, independent", func(r report) string { return both(r.B) })
	line("(c) learning, deaths as expected", func(r report) string { return both(r.C) })
	line("(d) learning, deaths 25% lower", func(r report) string { return both(r.D) })
	line("(e) Poisson", func(r report) string { return both(r.E) })
	line("(f) Poisson, 25% lower", func(r report) string { return both(r.F) })
	return p
}

// posterior returns the belief at the report's time, if deaths until then were some
// share of those expected.
func (r *report) posterior(table mortality.Model, share float64) (mortality.PoissonGamma, error) {
	var seen []mortality.Experience
	alive := float64(r.Lives)
	for year := r.Time - 1; year >= 0; year-- {
		x := age + float64(year)
		before := alive / (1 - share*(1-table.Survival(x, 1)))
		seen = append(seen, mortality.Experience{Age: x, Lives: before, Deaths: before - alive, Mortality: table})
		alive = before
	}
	return prior.Update(seen...)
}

func (r *report) fill(ctx context.Context, table mortality.Model, opts simulate.Options) error {
	cohort := solvency.Cohort{
		Contract:     valuation.Annuity{Age: age, Term: valuation.ForLife, Timing: valuation.Arrears},
		PaidUp:       true,
		Elapsed:      float64(r.Time),
		Sums:         slices.Repeat([]float64{1}, r.Lives),
		BestEstimate: valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)},
	}
	standard, err := solvency.Portfolio{cohort}.Provisions(ctx, solvency.QIS4Regime(), solvency.QIS4Shocks())
	if err != nil {
		return err
	}
	r.PerLife = standard.BestEstimate / float64(r.Lives)
	r.A = (standard.SCR[0] + standard.RiskMargin) / standard.BestEstimate
	asExpected, err := r.posterior(table, 1)
	if err != nil {
		return err
	}
	lower, err := r.posterior(table, 0.75)
	if err != nil {
		return err
	}
	cases := []struct {
		into   *rules
		deaths mortality.DeathSource
	}{
		{&r.B, prior.Independent()},
		{&r.C, asExpected.Correlated()},
		{&r.D, lower.Correlated()},
		{&r.E, mortality.PoissonDeaths{}},
		{&r.F, mortality.PoissonDeaths{Factor: 0.75}},
	}
	for _, c := range cases {
		c.into.R1, err = capitalShare(ctx, cohort, solvency.RunOff{Deaths: c.deaths, Rule: solvency.R1}, opts)
		if err != nil {
			return err
		}
		c.into.R3, err = capitalShare(ctx, cohort, solvency.RunOff{Deaths: c.deaths, Rule: solvency.R3}, opts)
		if err != nil {
			return err
		}
	}
	return nil
}

// capitalShare returns the capital at 99.5% over the best estimate.
func capitalShare(
	ctx context.Context, cohort solvency.Cohort, runOff solvency.RunOff, opts simulate.Options,
) (float64, error) {
	shortfall, err := cohort.RunOff(ctx, runOff, opts)
	if err != nil {
		return 0, err
	}
	capital, err := shortfall.Capital(0.995)
	if err != nil {
		return 0, err
	}
	return capital.Value / shortfall.BestEstimate, nil
}
