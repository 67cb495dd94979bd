// Package simplot draws distributions.
//
// Start with [Profit]. Restyle the plot that it returns as you like, and save it
// as PNG, SVG or PDF by the name given to its Save method.
package simplot

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/halley/halley/internal/chart"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/simulate"
)

// Distribution is a [*simulate.Sample] or a *solvency.Profit.
type Distribution interface {
	CDF(x float64) float64
	Quantile(level float64) (simulate.Estimate, error)
}

// Profit draws the histogram of a profit, with its SCR at a level such as 0.995
// marked and the losses beyond it in a second colour. It reaches a little past
// the quantiles at that level on both sides.
func Profit(profit Distribution, level float64) (*plot.Plot, error) {
	if err := check.First(check.Present("profit", profit), check.Level("level", level)); err != nil {
		return nil, err
	}
	low, lowErr := profit.Quantile(1 - level)
	high, highErr := profit.Quantile(level)
	if err := check.First(lowErr, highErr); err != nil {
		return nil, err
	}
	const bins, beyond = 50, 12
	width := max(math.Abs(high.Value-low.Value), 1e-6*math.Abs(low.Value), 1e-9) / bins
	var sides [2][2]plotter.XYs // beyond the SCR and within it; the axis and the bars
	tallest := 0.0
	for bin := -beyond; bin < bins+beyond/2; bin++ {
		from := low.Value + float64(bin)*width
		share, side := 100*(profit.CDF(from+width-width/1e6)-profit.CDF(from-width/1e6)), &sides[min(max(bin+1, 0), 1)]
		side[0], side[1] = append(side[0], plotter.XY{X: from}, plotter.XY{X: from + width}), append(side[1], plotter.XY{X: from, Y: share}, plotter.XY{X: from + width, Y: share})
		tallest = max(tallest, share)
	}
	p := chart.New("Distribution of profit", "Profit", "Probability of each bar (%)")
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(-low.Value, 'g', 3, 64), 64)
	name := fmt.Sprintf("SCR at %.6g%%: %s", 100*level, chart.Label(rounded))
	if err := check.First(
		chart.Band(p, chart.Colour(1, 0.8), "", sides[0][0], sides[0][1]), chart.Band(p, chart.Colour(0, 0.6), "", sides[1][0], sides[1][1]),
		chart.Line(p, 1, name, plotter.XYs{{X: low.Value}, {X: low.Value, Y: tallest}}),
	); err != nil {
		return nil, err
	}
	p.Y.Max = 1.12 * tallest
	chart.LegendLeft(p)
	return p, nil
}
