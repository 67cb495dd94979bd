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
	if err := check.First(
		check.Choice("by", by, experience.Group),
		check.Count("comparisons: length", len(comparisons), 1, 10_000),
	); err != nil {
		return nil, err
	}
	labels, err := distinctLabels(comparisons, by)
	if err != nil {
		return nil, err
	}
	p := chart.New("Actual against expected deaths, with intervals", "By "+by.String(), "Actual over expected")
	const highestInterval = 3              // an interval does not stretch the axis past this ratio
	nominal := by >= experience.Population // the earlier dimensions have numbers as labels
	var ratios plotter.XYs
	top := 1.0
	for i, c := range comparisons {
		x := float64(i)
		if !nominal {
			x, _ = strconv.ParseFloat(labels[i], 64)
		}
		interval := plotter.XYs{{X: x, Y: c.Central.Low}, {X: x, Y: c.Central.High}}
		if err := chart.Line(p, 0, "", interval); err != nil {
			return nil, err
		}
		ratios = append(ratios, plotter.XY{X: x, Y: c.Central.Value})
		top = max(top, c.Central.Value, min(c.Central.High, highestInterval))
	}
	dots, err := plotter.NewScatter(ratios)
	if err != nil {
		return nil, check.Invalid("comparisons", "has a ratio that cannot be drawn: %v", err)
	}
	dots.GlyphStyle = draw.GlyphStyle{Shape: draw.CircleGlyph{}, Radius: 2.5, Color: chart.Colour(0, 1)}
	p.Add(dots)
	asExpected := plotter.XYs{{X: p.X.Min - 0.5, Y: 1}, {X: p.X.Max + 0.5, Y: 1}}
	if err := chart.Line(p, 1, "", asExpected); err != nil {
		return nil, err
	}
	if nominal {
		p.NominalX(labels...)
	}
	p.Y.Min, p.Y.Max = 0, 1.2*top
	return p, nil
}

// distinctLabels returns each comparison's label in a dimension, and refuses two that share one.
func distinctLabels(comparisons []experience.Comparison, by experience.Dimension) ([]string, error) {
	var labels []string
	seen := map[string]bool{}
	for _, c := range comparisons {
		label := c.Label(by)
		if seen[label] {
			return nil, check.Invalid("comparisons", "has %v %s twice; split them by that alone", by, label)
		}
		seen[label] = true
		labels = append(labels, label)
	}
	return labels, nil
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
	column := 0
	period := g.Years.String()
	if len(g.LogRates[0]) > 1 { // the years are not pooled
		column = year - g.Years.First
		period = strconv.Itoa(year)
	}
	const widest = 20 // a wider band says nothing more, and its ends could leave float64
	var crude, graduated, low, high plotter.XYs
	for row := range g.LogRates {
		age := float64(g.Ages.First + row)
		logRate := g.LogRates[row][column]
		margin := min(1.96*g.StdErrs[row][column], widest)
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
		addObserved(p, crude),
	)
	if err != nil {
		return nil, err
	}
	chart.LogY(p)
	chart.LegendLeft(p)
	return p, nil
}
