package mortplot

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/halley/halley/internal/chart"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality/experience"
)

// ActualToExpected draws the central ratios of comparisons that are split by one dimension, each
// with its interval. Intervals of cells with few deaths run off the top.
func ActualToExpected(comparisons []experience.Comparison, by experience.Dimension) (*plot.Plot, error) {
	if err := check.First(check.Choice("by", by, experience.Group), check.Count("comparisons: length", len(comparisons), 1, 10_000)); err != nil {
		return nil, err
	}
	p := chart.New("Actual against expected deaths, with intervals", "By "+by.String(), "Actual over expected")
	var ratios plotter.XYs
	var labels []string
	top, seen := 1.0, map[string]bool{}
	for i, c := range comparisons {
		label := c.Label(by)
		if seen[label] {
			return nil, check.Invalid("comparisons", "has %v %s twice; split them by that alone", by, label)
		}
		at, _ := strconv.ParseFloat(label, 64)
		if by >= experience.Population {
			at = float64(i)
		}
		seen[label], labels = true, append(labels, label)
		ratios = append(ratios, plotter.XY{X: at, Y: c.Central.Value})
		top = max(top, c.Central.Value, min(c.Central.High, 3))
	}
	for i, c := range comparisons {
		interval := plotter.XYs{{X: ratios[i].X, Y: c.Central.Low}, {X: ratios[i].X, Y: c.Central.High}}
		if err := chart.Line(p, 0, "", interval); err != nil {
			return nil, err
		}
	}
	dots, err := plotter.NewScatter(ratios)
	if err != nil {
		return nil, check.Invalid("comparisons", "has a ratio that cannot be drawn: %v", err)
	}
	dots.Shape, dots.Radius, dots.Color = draw.CircleGlyph{}, 2.5, chart.Colour(0, 1)
	p.Add(dots)
	if err := chart.Line(p, 1, "", plotter.XYs{{X: p.X.Min - 0.5, Y: 1}, {X: p.X.Max + 0.5, Y: 1}}); err != nil {
		return nil, err
	}
	if by >= experience.Population {
		p.NominalX(labels...)
	}
	p.Y.Min, p.Y.Max = 0, 1.2*top
	return p, nil
}

// Graduation draws crude against graduated death rates by age, on a logarithmic scale, with a
// band of 95%. The year is one of the graduation's, and makes no difference if they are pooled.
func Graduation(g *experience.Graduation, year int) (*plot.Plot, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	if !g.Years.Contains(year) {
		return nil, check.OutOfRange("year", "is %d, but the graduation has %v", year, g.Years)
	}
	column, period := 0, g.Years.String()
	if len(g.LogRates[0]) > 1 {
		column, period = year-g.Years.First, strconv.Itoa(year)
	}
	var crude, graduated, low, high plotter.XYs
	for row := range g.LogRates {
		age, logRate, margin := float64(g.Ages.First+row), g.LogRates[row][column], 1.96*g.StdErrs[row][column]
		const widest = 20 // a wider band says nothing more, and its ends could leave float64
		margin = min(margin, widest)
		crude = append(crude, plotter.XY{X: age, Y: g.Deaths[row][column] / g.Exposures[row][column]})
		graduated = append(graduated, plotter.XY{X: age, Y: math.Exp(logRate)})
		low = append(low, plotter.XY{X: age, Y: math.Exp(logRate - margin)})
		high = append(high, plotter.XY{X: age, Y: math.Exp(logRate + margin)})
		if !check.IsPositive(low[row].Y) {
			return nil, check.Invalid("Graduation", "has a rate at age %v that cannot be drawn", age)
		}
	}
	p := chart.New(fmt.Sprintf("Crude and graduated death rates, %s", period), "Age", "Central death rate (log scale)")
	err := check.First(
		chart.Band(p, chart.Colour(0, 0.2), "95% band", low, high),
		chart.Line(p, 0, "Graduated", graduated),
		observe(p, crude),
	)
	if err != nil {
		return nil, err
	}
	chart.LogY(p)
	chart.LegendLeft(p)
	return p, nil
}
