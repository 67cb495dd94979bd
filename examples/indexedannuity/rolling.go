package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
)

// The paper forecasts these years, each from the 25 before it.
var (
	rollingYears = mortality.Span{First: 1979, Last: 2008}
	rollingAges  = mortality.Span{First: age, Last: age + years}
)

// rolling prints the calibrations of the paper's Table 1, and the errors that its
// Figures 1 to 3 show, for those of its years that the data allow.
func rolling(p *cli.Page, data *mortality.Data) {
	covered := mortality.Span{
		First: max(rollingYears.First, data.Years().First+years),
		Last:  min(rollingYears.Last, data.Years().Last),
	}
	rolled, err := mortality.RollCIR(data, covered, rollingAges)
	if err != nil { // the provisions need fewer cells, and stand without this
		p.Line("\nNo rolling calibrations: %v", err)
		return
	}
	p.Line("\nRolling calibrations, and their errors in one-year survival at ages %v", rollingAges)
	p.Row("Year", "Reversion", "Variance", "Mean", "Mean error", "RMS error", "RMS, no model")
	var all forecastErrors
	for _, year := range rolled {
		var one forecastErrors
		one.add(data, year)
		all.add(data, year)
		m := year.Fit.Model
		row := []string{fmt.Sprint(year.Year)}
		for _, parameter := range []float64{m.Reversion, m.Volatility * m.Volatility, m.Mean} {
			row = append(row, cli.Fixed(parameter, 5))
		}
		p.Row(append(row, one.cells()...)...)
	}
	p.Row(append([]string{"All", "", "", ""}, all.cells()...)...)
	p.Line("An error is forecast less observed. With no model, the forecast is the year before's survival.")
	printByAge(p, rolled[0], rolled[len(rolled)-1])
}

// forecastErrors holds those of the model, and those of repeating the year before.
type forecastErrors struct{ model, repeated []float64 }

func (e *forecastErrors) add(data *mortality.Data, year mortality.CIRYear) {
	for i, observed := range year.Observed {
		before := math.Exp(-data.Rate(rollingAges.First+i, year.Year-1))
		e.model = append(e.model, year.Forecast[i]-observed)
		e.repeated = append(e.repeated, before-observed)
	}
}

func (e *forecastErrors) cells() []string {
	n := float64(len(e.model))
	rms := func(errors []float64) string { return cli.Fixed(floats.Norm(errors, 2)/math.Sqrt(n), 5) }
	return []string{cli.Fixed(floats.Sum(e.model)/n, 5), rms(e.model), rms(e.repeated)}
}

func printByAge(p *cli.Page, first, last mortality.CIRYear) {
	p.Line("\nOne-year survival")
	p.Row("Age", fmt.Sprint("Forecast ", first.Year), "Observed", fmt.Sprint("Forecast ", last.Year), "Observed")
	for i := 0; i < rollingAges.Len(); i += 5 {
		row := []string{fmt.Sprint(rollingAges.First + i)}
		for _, survival := range []float64{first.Forecast[i], first.Observed[i], last.Forecast[i], last.Observed[i]} {
			row = append(row, cli.Fixed(survival, 4))
		}
		p.Row(row...)
	}
}
