// Command laws fits every law of mortality to a population, and prints its
// parameters and deviance.
//
// Without arguments it uses a synthetic population. Without -years it takes the
// last year of the data; several years share one law.
package main

import (
	"context"
	"fmt"
	"reflect"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
)

func main() { cli.Main("laws", run) }

type report struct {
	Law        string             `json:"law"`
	Parameters map[string]float64 `json:"parameters,omitempty"`
	Deviance   float64            `json:"deviance,omitzero"`
	AIC        float64            `json:"aic,omitzero"`
	Error      string             `json:"error,omitempty"`
}

func run(_ context.Context, c *cli.Command) error {
	load := c.DataFlags(mortality.Span{First: 0, Last: 100})
	asJSON := c.Bool("json", false, "print JSON")
	if err := c.Parse(); err != nil {
		return err
	}
	data, err := load()
	if last := data.Years().Last; err == nil && !c.Given("years") {
		data, err = data.Subset(data.Ages(), mortality.Span{First: last, Last: last})
	}
	if err != nil {
		return err
	}
	p := new(cli.Page)
	p.Line("%s", cli.Describe(data))
	var reports []report
	fitted := 0
	for _, form := range mortality.Laws() {
		r := report{Law: reflect.TypeOf(form).Name(), Parameters: map[string]float64{}}
		fit, fitErr := mortality.FitLaw(form, data)
		if r.Deviance, r.AIC, err = fit.Statistics.Deviance, fit.Statistics.AIC(), fitErr; err != nil {
			r.Error = err.Error()
			p.Line("\n%s: not fitted: %v", r.Law, err)
		} else {
			fitted++
			p.Line("\n%s: deviance %s, AIC %s", r.Law, cli.Fixed(r.Deviance, 2), cli.Fixed(r.AIC, 2))
		}
		for _, e := range fit.Parameters {
			note := fmt.Sprintf("± %.2g", e.StdErr)
			if r.Parameters[e.Name] = e.Value; e.AtBound {
				note = "at its bound"
			}
			p.Row("  "+e.Name, fmt.Sprintf("%.6g", e.Value), note)
		}
		reports = append(reports, r)
	}
	if fitted == 0 {
		return err
	}
	if *asJSON {
		return cli.JSON(c, reports)
	}
	c.AddReport(p)
	return p.Print(c)
}
