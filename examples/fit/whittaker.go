package main

import (
	"context"
	"errors"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/mortality/mortplot"
)

const whittaker = "Whittaker-Henderson"

type graduationReport struct {
	Deviance float64 `json:"deviance"`
	EDF      float64 `json:"edf"`
	// Lambda is the smoothing over ages, and then over years unless there is only one.
	Lambda     []float64 `json:"lambda"`
	AtBound    bool      `json:"at_bound"`
	REML       float64   `json:"reml"`
	AIC        float64   `json:"aic"`
	BIC        float64   `json:"bic"`
	ChiSquareP float64   `json:"chi_square_p"`
	SignsP     float64   `json:"signs_p"`
	RunsP      float64   `json:"runs_p"`
}

// graduate smooths the rates over ages and years, by second differences and REML.
func graduate(ctx context.Context, c *cli.Command, data *mortality.Data, plots *cli.Plots, asJSON bool) error {
	if c.Given("clip") {
		return errors.New("-clip has no place in -model whittaker, which has no cohort term")
	}
	byYear := data.Years().Len() > 1
	g, err := experience.Graduate(ctx, data, experience.GraduationOptions{ByYear: byYear})
	if err != nil {
		return err
	}
	if plots.Folder != "" {
		plots.Save("graduation")(mortplot.Graduation(g, g.Years.Last))
		if plots.Err != nil {
			return plots.Err
		}
	}
	out := graduationReport{
		Deviance: g.Deviance, EDF: g.EDF, Lambda: []float64{g.OverAges.Lambda}, AtBound: g.AtBound,
		REML: g.REML, AIC: g.AIC, BIC: g.BIC, ChiSquareP: g.Tests.ChiSquareP, SignsP: g.Tests.SignsP, RunsP: g.Tests.RunsP,
	}
	if byYear {
		out.Lambda = append(out.Lambda, g.OverYears.Lambda)
	}
	if asJSON {
		return cli.JSON(c, out)
	}
	p := new(cli.Page)
	p.Line("%s on %s\n", whittaker, cli.Describe(data))
	for i, lambda := range out.Lambda {
		p.Row("Smoothing over "+[]string{"ages", "years"}[i], cli.Fixed(lambda, 2))
	}
	p.Row("Deviance", cli.Fixed(out.Deviance, 2))
	p.Row("Effective parameters", cli.Fixed(out.EDF, 2))
	p.Row("Chi-square test, p", cli.Fixed(out.ChiSquareP, 4))
	p.Row("Signs test, p", cli.Fixed(out.SignsP, 4))
	p.Row("Runs test, p", cli.Fixed(out.RunsP, 4))
	if out.AtBound {
		p.Line("A smoothing is at the end of its range.")
	}
	c.AddReport(p)
	return p.Print(c)
}
