package mortplot

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/halley/halley/internal/chart"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
)

// Curve is a model with its name for the legend.
type Curve struct {
	Name  string
	Model mortality.Model
}

// Rates draws one year's observed death rates by age, on a logarithmic scale,
// with those of any fitted models: a law, or a forecast's Period table.
func Rates(data *mortality.Data, year int, fitted ...Curve) (*plot.Plot, error) {
	if _, err := data.Subset(data.Ages(), mortality.Span{First: year, Last: year}); err != nil {
		return nil, err
	}
	p := chart.New(fmt.Sprintf("Death rates in %d", year), "Age", "Central death rate (log scale)")
	var observed plotter.XYs
	for _, group := range data.Groups() {
		middle := float64(group.First+group.Last) / 2
		observed = append(observed, plotter.XY{X: middle, Y: data.Rate(group.First, year)})
	}
	drawErr := addObserved(p, observed)
	for i, c := range fitted {
		points, err := c.rates(data.Ages())
		if err != nil {
			return nil, err
		}
		drawErr = check.First(drawErr, chart.Line(p, i, c.Name, points))
	}
	if drawErr != nil {
		return nil, drawErr
	}
	chart.LogY(p)
	chart.LegendLeft(p)
	return p, nil
}

// rates returns the model's central death rates at those of some ages where they are positive.
func (c Curve) rates(ages mortality.Span) (plotter.XYs, error) {
	if err := check.Usable("Curve.Model", c.Model); err != nil {
		return nil, err
	}
	var points plotter.XYs
	for age := float64(ages.First); age <= float64(ages.Last); age++ {
		if rate := -math.Log(c.Model.Survival(age, 1)); check.IsPositive(rate) {
			points = append(points, plotter.XY{X: age, Y: rate})
		}
	}
	if len(points) == 0 {
		return nil, check.OutOfRange("Curve.Model", "of %q has no rates at ages %v", c.Name, ages)
	}
	return points, nil
}

// Survival draws the share of lives of some age who reach each later one.
func Survival(age float64, curves ...Curve) (*plot.Plot, error) {
	p := chart.New(fmt.Sprintf("Survival from age %v", age), "Age", "Share alive")
	return drawLives(p, age, curves, func(alive, _ float64) float64 { return alive })
}

// Deaths draws the curve of deaths: the share of lives of some age who die in
// the year after each later one.
func Deaths(age float64, curves ...Curve) (*plot.Plot, error) {
	p := chart.New(fmt.Sprintf("Deaths from age %v", age), "Age", "Share dying in the year")
	chart.LegendLeft(p)
	return drawLives(p, age, curves, func(alive, next float64) float64 { return alive - next })
}

// yearValue gives what is drawn for a year of age, from the shares alive at its start and its end.
type yearValue func(alive, next float64) float64

// drawLives adds a line for the lives of some age under each model.
func drawLives(p *plot.Plot, age float64, curves []Curve, value yearValue) (*plot.Plot, error) {
	if len(curves) == 0 {
		return nil, check.Invalid("curves", "is empty")
	}
	for i, c := range curves {
		points, err := c.lives(age, value)
		if err != nil {
			return nil, err
		}
		if err := chart.Line(p, i, c.Name, points); err != nil {
			return nil, err
		}
	}
	p.Y.Min = 0
	return p, nil
}

// lives returns a point for each year from an age, until the model ends or hardly anyone is left.
func (c Curve) lives(age float64, value yearValue) (plotter.XYs, error) {
	const mostYears, fewestAlive = 150, 1e-4
	if err := check.Usable("Curve.Model", c.Model); err != nil {
		return nil, err
	}
	life, err := lifetime.New(c.Model, "age", age)
	if err != nil {
		return nil, err
	}
	var points plotter.XYs
	for t := 0.0; t < min(life.End, mostYears); t++ {
		alive := life.Survival(t)
		if !(alive > fewestAlive) || life.Covers(t+1) != nil {
			break
		}
		points = append(points, plotter.XY{X: age + t, Y: value(alive, life.Survival(t+1))})
	}
	return points, nil
}
