package main

import (
	"context"
	"fmt"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/internal/chart"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

// The whole life annuity is valued in each year up to lastYear, and printed every tenth.
const lastYear, printEvery = 60, 10

// reserve returns the expected reserve of a whole life annuity from age 40 in some year, as a function of the curve.
func reserve(ctx context.Context, table mortality.Model, year int) func(rates.Curve) (float64, error) {
	contract := valuation.Annuity{Age: 40, Term: valuation.ForLife, Timing: valuation.Arrears}
	policies := valuation.Stream(valuation.Policy{Contract: contract, Amount: 1})
	return func(curve rates.Curve) (float64, error) {
		basis := valuation.Basis{Mortality: table, Curve: curve}
		v, err := basis.ValuePortfolio(ctx, policies, valuation.PortfolioOptions{Date: float64(year)})
		return v.Value, err
	}
}

// sweep is the reserve over a range of one parameter.
type sweep struct {
	name   string
	values []float64
	byYear [][]rates.SweepPoint
}

// sweepAll sweeps each parameter, in the order of rates.CIRParameter. The paper's
// ranges are not in its text, so these lie around its estimates.
func sweepAll(ctx context.Context, table mortality.Model) ([]sweep, error) {
	sweeps := []sweep{
		rates.CIRInitial:    {name: "initial rate", values: []float64{0.005, cir.Initial, 0.03, 0.045, 0.06}},
		rates.CIRReversion:  {name: "reversion", values: []float64{0.02, 0.05, 0.1, cir.Reversion, 1}},
		rates.CIRMean:       {name: "mean", values: []float64{0.02, 0.03, cir.Mean, 0.06, 0.08}},
		rates.CIRVolatility: {name: "volatility", values: []float64{cir.Volatility, 0.05, 0.1, 0.2, 0.3}},
	}
	for i, s := range sweeps {
		for year := range lastYear + 1 {
			points, err := cir.Sweep(rates.CIRParameter(i), s.values, reserve(ctx, table, year))
			if err != nil {
				return nil, err
			}
			sweeps[i].byYear = append(sweeps[i].byYear, points)
		}
	}
	return sweeps, nil
}

func (s sweep) print(p *cli.Page) {
	p.Line("\nValue (elasticity) over a range of the %s", s.name)
	header := []string{"Year"}
	for _, value := range s.values {
		header = append(header, cli.Fixed(value, 4))
	}
	p.Row(header...)
	for year := 0; year <= lastYear; year += printEvery {
		row := []string{fmt.Sprint(year)}
		for _, point := range s.byYear[year] {
			elasticity := cli.Fixed(point.Sensitivity.Elasticity, 4)
			row = append(row, fmt.Sprintf("%s (%s)", cli.Fixed(point.Value, 4), elasticity))
		}
		p.Row(row...)
	}
}

// draw plots a figure against the year, with a line for each value of the parameter.
func (s sweep) draw(label string, figure func(rates.SweepPoint) float64) (*plot.Plot, error) {
	p := chart.New("Whole life annuity from age 40, by the "+s.name+" of the short rate", "Years since issue", label)
	for i, value := range s.values {
		var line plotter.XYs
		for year, points := range s.byYear {
			line = append(line, plotter.XY{X: float64(year), Y: figure(points[i])})
		}
		if err := chart.Line(p, i, fmt.Sprintf("%s %.3g", s.name, value), line); err != nil {
			return nil, err
		}
	}
	p.Y.Min = min(p.Y.Min, 0)
	return p, nil
}

// drawFigures saves the paper's Figures 1 to 3, which are surfaces there.
func drawFigures(folder string, sweeps []sweep) error {
	value := func(p rates.SweepPoint) float64 { return p.Value }
	elasticity := func(p rates.SweepPoint) float64 { return p.Sensitivity.Elasticity }
	plots := cli.Plots{Folder: folder}
	plots.Save("value-by-volatility")(sweeps[rates.CIRVolatility].draw("Expected reserve", value))
	plots.Save("elasticity-by-volatility")(sweeps[rates.CIRVolatility].draw("Elasticity to the volatility", elasticity))
	plots.Save("value-by-reversion")(sweeps[rates.CIRReversion].draw("Expected reserve", value))
	return plots.Err
}
