// Package mortplot draws mortality.
//
// Start with [Rates] to judge a fit, or [Fan] for a forecast. Each function
// returns a plot of gonum.org/v1/plot. Restyle it as you like, and save it as PNG,
// SVG or PDF by the name given to its Save method.
package mortplot

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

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

// observe adds the points that a logarithmic axis can show.
func observe(p *plot.Plot, points plotter.XYs) error {
	var shown plotter.XYs
	for _, point := range points {
		if check.IsPositive(point.Y) {
			shown = append(shown, point)
		}
	}
	dots, err := plotter.NewScatter(shown)
	if err != nil || len(shown) == 0 {
		return check.Invalid("data", "has no deaths to draw there")
	}
	dots.Shape, dots.Radius, dots.Color = draw.CircleGlyph{}, 1.5, chart.Colour(6, 0.7)
	p.Add(dots)
	p.Legend.Add("Observed", dots)
	return nil
}

// Rates draws one year's observed death rates by age, on a logarithmic scale,
// with those of any fitted models: a law, or a forecast's Period table.
func Rates(data *mortality.Data, year int, fitted ...Curve) (*plot.Plot, error) {
	if _, err := data.Subset(data.Ages(), mortality.Span{First: year, Last: year}); err != nil {
		return nil, err
	}
	p := chart.New(fmt.Sprintf("Death rates in %d", year), "Age", "Central death rate (log scale)")
	var points plotter.XYs
	for _, group := range data.Groups() {
		points = append(points, plotter.XY{X: float64(group.First+group.Last) / 2, Y: data.Rate(group.First, year)})
	}
	err := observe(p, points)
	for i, c := range fitted {
		if err := check.Usable("Curve.Model", c.Model); err != nil {
			return nil, err
		}
		points = nil
		for age := float64(data.Ages().First); age <= float64(data.Ages().Last); age++ {
			if rate := -math.Log(c.Model.Survival(age, 1)); check.IsPositive(rate) {
				points = append(points, plotter.XY{X: age, Y: rate})
			}
		}
		if len(points) == 0 {
			return nil, check.OutOfRange("Curve.Model", "of %q has no rates at ages %v", c.Name, data.Ages())
		}
		err = check.First(err, chart.Line(p, i, c.Name, points))
	}
	if err != nil {
		return nil, err
	}
	chart.LogY(p)
	chart.LegendLeft(p)
	return p, nil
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

// drawLives follows each model to its end, or until one in 10,000 is left.
func drawLives(p *plot.Plot, age float64, curves []Curve, value func(alive, next float64) float64) (*plot.Plot, error) {
	if len(curves) == 0 {
		return nil, check.Invalid("curves", "is empty")
	}
	for i, c := range curves {
		if err := check.Usable("Curve.Model", c.Model); err != nil {
			return nil, err
		}
		life, err := lifetime.New(c.Model, "age", age)
		var points plotter.XYs
		for t := 0.0; err == nil && t < min(life.End, 150) && life.Survival(t) > 1e-4 && life.Covers(t+1) == nil; t++ {
			points = append(points, plotter.XY{X: age + t, Y: value(life.Survival(t), life.Survival(t+1))})
		}
		if err := check.First(err, chart.Line(p, i, c.Name, points)); err != nil {
			return nil, err
		}
	}
	p.Y.Min = 0
	return p, nil
}
