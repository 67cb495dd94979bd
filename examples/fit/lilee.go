package main

import (
	"context"
	"errors"
	"path/filepath"

	"gonum.org/v1/plot"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/lilee"
	"github.com/halley/halley/simulate"
)

const liLee = "Li-Lee"

var sexes = []string{"male", "female"}

// sexesReport has the statistics of both sexes' deaths, and the time series with a value for each sex.
type sexesReport struct {
	report
	Drift        float64   `json:"drift"`
	Constant     []float64 `json:"constant"`
	AR           []float64 `json:"ar"`
	NotReverting []string  `json:"not_reverting,omitempty"`
}

// fitSexes fits a common trend to both sexes, and a deviation to each.
func fitSexes(
	ctx context.Context, c *cli.Command, load func(sex string) (*mortality.Data, error), plots *cli.Plots, asJSON bool,
) (err error) {
	if c.Given("clip") {
		return errors.New("-clip has no place in -model lilee, which has no cohort term")
	}
	bySex := map[string]*mortality.Data{}
	for _, sex := range sexes {
		if bySex[sex], err = load(sex); err != nil {
			return err
		}
	}
	model, err := lilee.Fit([]lilee.Group{{Populations: bySex}}, lilee.Options{})
	if err != nil {
		return err
	}
	if plots.Folder != "" {
		for _, sex := range sexes {
			sexPlots := &cli.Plots{Folder: filepath.Join(plots.Folder, sex)}
			if err := drawSex(ctx, c, sexPlots, model, sex, bySex[sex]); err != nil {
				return err
			}
		}
	}
	out := sexesReportOf(model)
	if asJSON {
		return cli.JSON(c, out)
	}
	p := new(cli.Page)
	p.Line("%s on both sexes of %s\n", liLee, cli.Describe(bySex["male"]))
	out.addTo(p)
	p.Row("Drift of the common trend", cli.Fixed(out.Drift, 4))
	for i, sex := range sexes {
		p.Row("AR of the "+sex+" deviation", cli.Fixed(out.AR[i], 4))
	}
	for _, sex := range out.NotReverting {
		p.Line("The %s deviation does not revert, so its forecast leaves the common trend.", sex)
	}
	c.AddReport(p)
	return p.Print(c)
}

func sexesReportOf(model *lilee.Model) sexesReport {
	p := model.Parameters()
	trend := p.Terms[0]
	female, male := p.Terms[1], p.Terms[2] // the deviations are in order of name
	out := sexesReport{Drift: trend.Constant, NotReverting: p.NotReverting}
	both := mortality.Statistics{Parameters: trend.Statistics.Parameters}
	for _, t := range []lilee.Term{male, female} {
		out.Constant = append(out.Constant, t.Constant)
		out.AR = append(out.AR, t.AR)
		both.LogLikelihood += t.Statistics.LogLikelihood
		both.Deviance += t.Statistics.Deviance
		both.Parameters += t.Statistics.Parameters
		both.Observations += t.Statistics.Observations
	}
	out.report = reportOf(both)
	return out
}

func drawSex(
	ctx context.Context, c *cli.Command, plots *cli.Plots, model *lilee.Model, sex string, data *mortality.Data,
) error {
	population, populationErr := model.Population(sex)
	boot, err := model.Bootstrap(mortality.BootstrapOptions{})
	if err := errors.Join(populationErr, err); err != nil {
		return err
	}
	refit := func(r *simulate.Rand) (*lilee.Population, error) {
		refitted, err := boot.Refit(r)
		if err != nil {
			return nil, err
		}
		return refitted.Population(sex)
	}
	charts := func() ([]*plot.Plot, error) { return withBands(ctx, population, refit, refitOptions(c)) }
	return draw(ctx, plots, population, liLee, data, charts)
}
