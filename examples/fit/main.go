// Command fit fits a stochastic mortality model to deaths and exposures, or graduates them.
//
// Without arguments it uses a synthetic population.
package main

import (
	"context"
	"fmt"

	"gonum.org/v1/plot"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc"
	"github.com/halley/halley/mortality/lilee"
	"github.com/halley/halley/mortality/mortplot"
	"github.com/halley/halley/simulate"
)

func main() { cli.Main("fit", run) }

type report struct {
	Loglik       float64 `json:"loglik"`
	Deviance     float64 `json:"deviance"`
	Parameters   int     `json:"parameters"`
	Observations int     `json:"observations"`
	AIC          float64 `json:"aic"`
	BIC          float64 `json:"bic"`
}

type model interface {
	mortality.Stochastic
	mortplot.Fitted
	Statistics() mortality.Statistics
}

func run(ctx context.Context, c *cli.Command) error {
	load, spec := c.SexesFlags(mortality.Span{First: 0, Last: 100}), gapc.LeeCarter()
	cli.Choice(c, &spec, "model", "`lc`, cbd, apc, rh, m6, m7, plat, lilee or whittaker", map[string]gapc.Spec{
		"lilee": {Name: liLee}, "whittaker": {Name: whittaker},
		"lc": spec, "cbd": gapc.CBD(), "apc": gapc.APC(), "rh": gapc.RenshawHaberman(), "m6": gapc.M6(), "m7": gapc.M7(), "plat": gapc.Plat(),
	})
	clip := c.Int("clip", 0, "leave out so many of the oldest and the youngest cohorts")
	folder := c.String("plot", "", "`folder` to write charts to")
	asJSON := c.Bool("json", false, "print JSON")
	if err := c.Parse(); err != nil {
		return err
	}
	if spec.Name == liLee {
		return fitSexes(ctx, c, load, &cli.Plots{Folder: *folder}, *asJSON)
	}
	data, err := load("")
	if err != nil {
		return err
	}
	if spec.Name == whittaker {
		return graduate(ctx, c, data, &cli.Plots{Folder: *folder}, *asJSON)
	}
	var m model
	if spec.Name == gapc.LeeCarter().Name && *clip == 0 {
		m, err = mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})
	} else {
		m, err = gapc.Fit(spec, data, gapc.Options{Clip: *clip})
	}
	if err == nil && *folder != "" {
		err = draw(ctx, &cli.Plots{Folder: *folder}, m, spec.Name, data, func() ([]*plot.Plot, error) { return parameters(ctx, m, refits(c)) })
	}
	if err != nil {
		return err
	}
	s := m.Statistics()
	if *asJSON {
		return cli.JSON(c, reportOf(s))
	}
	p := new(cli.Page)
	p.Line("%s on %s\n", spec.Name, cli.Describe(data))
	reportOf(s).addTo(p)
	c.AddReport(p)
	return p.Print(c)
}

func reportOf(s mortality.Statistics) report {
	return report{s.LogLikelihood, s.Deviance, s.Parameters, s.Observations, s.AIC(), s.BIC()}
}

func (r report) addTo(p *cli.Page) {
	p.Row("Log-likelihood", cli.Fixed(r.Loglik, 2))
	p.Row("Deviance", cli.Fixed(r.Deviance, 2))
	p.Row("Parameters", fmt.Sprint(r.Parameters))
	p.Row("Observations", fmt.Sprint(r.Observations))
	p.Row("AIC", cli.Fixed(r.AIC, 2))
	p.Row("BIC", cli.Fixed(r.BIC, 2))
}

// refits says how many make the bands of the charts.
func refits(c *cli.Command) simulate.Options {
	return simulate.Options{Scenarios: 200, Progress: c.Progress("refitting")}
}

func draw(ctx context.Context, plots *cli.Plots, m model, name string, data *mortality.Data, parameters func() ([]*plot.Plot, error)) error {
	ages, last := m.Ages(), m.Years().Last
	data, err := data.Subset(ages, m.Years())
	if err != nil {
		return err
	}
	var periods []mortplot.Curve
	for _, year := range []int{m.Years().First, last, last + 30} {
		table, err := m.Forecast().Period(year)
		if err != nil {
			return err
		}
		periods = append(periods, mortplot.Curve{Name: fmt.Sprint(year), Model: table})
	}
	plots.Save("rates")(mortplot.Rates(data, last, mortplot.Curve{Name: name, Model: periods[1].Model}))
	plots.Save("survival")(mortplot.Survival(float64(ages.First), periods...))
	plots.Save("deaths")(mortplot.Deaths(float64(ages.First), periods...))
	plots.Save("residuals")(mortplot.Residuals(m))
	plots.Save("fan")(mortplot.Fan(ctx, m, data, max(ages.First, min(65, ages.Last)), mortplot.FanOptions{}))
	terms, err := parameters()
	for i, term := range terms {
		plots.Save(fmt.Sprint("parameter-", i+1))(term, nil)
	}
	if err != nil {
		return fmt.Errorf("bootstrap for the charts: %w", err)
	}
	return plots.Err
}

func parameters(ctx context.Context, m model, opts simulate.Options) ([]*plot.Plot, error) {
	if lc, ok := m.(*mortality.LeeCarter); ok {
		boot, _ := lc.Bootstrap(mortality.BootstrapOptions{}) // Refit reports a failure
		return withBands(ctx, lc, boot.Refit, opts)
	}
	boot, _ := m.(*gapc.Model).Bootstrap(mortality.BootstrapOptions{})
	return withBands(ctx, m.(*gapc.Model), boot.Refit, opts)
}

func withBands[M *mortality.LeeCarter | *gapc.Model | *lilee.Population](ctx context.Context, m M, refit func(*simulate.Rand) (M, error), opts simulate.Options) ([]*plot.Plot, error) {
	refits, err := simulate.Collect(ctx, opts, refit)
	if err != nil {
		return nil, err
	}
	return mortplot.Parameters(m, refits...)
}
