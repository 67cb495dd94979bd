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
	"github.com/halley/halley/mortality/mortplot"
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
	load := c.SexesFlags(mortality.Span{First: 0, Last: 100})
	spec := gapc.LeeCarter()
	cli.Choice(c, &spec, "model", "`lc`, cbd, apc, rh, m6, m7, plat, lilee or whittaker", map[string]gapc.Spec{
		"lc":   gapc.LeeCarter(),
		"cbd":  gapc.CBD(),
		"apc":  gapc.APC(),
		"rh":   gapc.RenshawHaberman(),
		"m6":   gapc.M6(),
		"m7":   gapc.M7(),
		"plat": gapc.Plat(),
		// These two are outside the family, and only their names are used.
		"lilee":     {Name: liLee},
		"whittaker": {Name: whittaker},
	})
	clip := c.Int("clip", 0, "leave out so many of the oldest and the youngest cohorts")
	folder := c.String("plot", "", "`folder` to write charts to")
	asJSON := c.Bool("json", false, "print JSON")
	if err := c.Parse(); err != nil {
		return err
	}
	plots := &cli.Plots{Folder: *folder}
	if spec.Name == liLee {
		return fitSexes(ctx, c, load, plots, *asJSON)
	}
	data, err := load("")
	if err != nil {
		return err
	}
	if spec.Name == whittaker {
		return graduate(ctx, c, data, plots, *asJSON)
	}
	m, err := fitModel(spec, data, *clip)
	if err != nil {
		return err
	}
	if plots.Folder != "" {
		charts := func() ([]*plot.Plot, error) { return parameterCharts(ctx, m, refitOptions(c)) }
		if err := draw(ctx, plots, m, spec.Name, data, charts); err != nil {
			return err
		}
	}
	out := reportOf(m.Statistics())
	if *asJSON {
		return cli.JSON(c, out)
	}
	p := new(cli.Page)
	p.Line("%s on %s\n", spec.Name, cli.Describe(data))
	out.addTo(p)
	c.AddReport(p)
	return p.Print(c)
}

func fitModel(spec gapc.Spec, data *mortality.Data, clip int) (model, error) {
	if spec.Name == gapc.LeeCarter().Name && clip == 0 {
		return mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})
	}
	return gapc.Fit(spec, data, gapc.Options{Clip: clip})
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
