// Command fit fits a stochastic mortality model to deaths and exposures.
//
// Without arguments it uses a synthetic population.
package main

import (
	"context"
	"fmt"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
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

func run(_ context.Context, c *cli.Command) error {
	load := c.DataFlags(mortality.Span{First: 0, Last: 100})
	asJSON := c.Bool("json", false, "print JSON")
	if err := c.Parse(); err != nil {
		return err
	}
	data, err := load()
	if err != nil {
		return err
	}
	model, err := mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})
	if err != nil {
		return err
	}
	s := model.Statistics()
	if *asJSON {
		return cli.JSON(c, report{s.LogLikelihood, s.Deviance, s.Parameters, s.Observations, s.AIC(), s.BIC()})
	}
	p := new(cli.Page)
	p.Line("Lee-Carter on %s\n", cli.Describe(data))
	p.Row("Log-likelihood", cli.Fixed(s.LogLikelihood, 2))
	p.Row("Deviance", cli.Fixed(s.Deviance, 2))
	p.Row("Parameters", fmt.Sprint(s.Parameters))
	p.Row("Observations", fmt.Sprint(s.Observations))
	p.Row("AIC", cli.Fixed(s.AIC(), 2))
	p.Row("BIC", cli.Fixed(s.BIC(), 2))
	return p.Print(c)
}
