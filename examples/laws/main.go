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
	if err != nil {
		return err
	}
	if !c.Given("years") {
		last := data.Years().Last
		if data, err = data.Subset(data.Ages(), mortality.Span{First: last, Last: last}); err != nil {
			return err
		}
	}
	p := new(cli.Page)
	p.Line("%s", cli.Describe(data))
	var reports []report
	var failures []error
	for _, form := range mortality.Laws() {
		r, err := fitLaw(p, form, data)
		reports = append(reports, r)
		if err != nil {
			failures = append(failures, err)
		}
	}
	if len(failures) == len(reports) {
		return failures[len(failures)-1]
	}
	if *asJSON {
		return cli.JSON(c, reports)
	}
	c.AddReport(p)
	return p.Print(c)
}

// fitLaw fits one law and adds it to the page. One that fails still has a report, which holds the error.
func fitLaw(p *cli.Page, form mortality.Law, data *mortality.Data) (report, error) {
	fit, err := mortality.FitLaw(form, data)
	r := report{
		Law:        reflect.TypeOf(form).Name(),
		Parameters: map[string]float64{},
		Deviance:   fit.Statistics.Deviance,
		AIC:        fit.Statistics.AIC(),
	}
	if err != nil {
		r.Error = err.Error()
		p.Line("\n%s: not fitted: %v", r.Law, err)
	} else {
		p.Line("\n%s: deviance %s, AIC %s", r.Law, cli.Fixed(r.Deviance, 2), cli.Fixed(r.AIC, 2))
	}
	for _, parameter := range fit.Parameters {
		r.Parameters[parameter.Name] = parameter.Value
		note := fmt.Sprintf("± %.2g", parameter.StdErr)
		if parameter.AtBound {
			note = "at its bound"
		}
		p.Row("  "+parameter.Name, fmt.Sprintf("%.6g", parameter.Value), note)
	}
	return r, err
}
