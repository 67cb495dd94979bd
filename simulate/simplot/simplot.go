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
	h := newHistogram(profit, low.Value, high.Value)
	p := chart.New("Distribution of profit", "Profit", "Probability of each bar (%)")
	name := fmt.Sprintf("SCR at %.6g%%: %s", 100*level, chart.Label(threeDigits(-low.Value)))
	if err := check.First(
		chart.Band(p, chart.Colour(1, 0.8), "", h.beyondSCR.axis, h.beyondSCR.tops),
		chart.Band(p, chart.Colour(0, 0.6), "", h.withinSCR.axis, h.withinSCR.tops),
		chart.Line(p, 1, name, plotter.XYs{{X: low.Value}, {X: low.Value, Y: h.tallest}}),
	); err != nil {
		return nil, err
	}
	p.Y.Max = 1.12 * h.tallest
	chart.LegendLeft(p)
	return p, nil
}

// threeDigits rounds to three significant digits.
func threeDigits(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64)
	return rounded
}

// histogram holds probabilities in percent, on the two sides of the SCR.
type histogram struct {
	beyondSCR, withinSCR bars
	tallest              float64
}

// newHistogram has bins from the quantile low to the quantile high, and some more on each side.
func newHistogram(profit Distribution, low, high float64) (h histogram) {
	const bins, binsBelow, binsAbove = 50, 12, 6
	width := max(math.Abs(high-low), 1e-6*math.Abs(low), 1e-9) / bins
	nudge := width / 1e6 // puts a value on an edge into the bar on its right
	for bin := -binsBelow; bin < bins+binsAbove; bin++ {
		from := low + float64(bin)*width
		to := from + width
		percent := 100 * (profit.CDF(to-nudge) - profit.CDF(from-nudge))
		if bin < 0 {
			h.beyondSCR.add(from, to, percent)
		} else {
			h.withinSCR.add(from, to, percent)
		}
		h.tallest = max(h.tallest, percent)
	}
	return h
}

// bars is the outline of some neighbouring bars.
type bars struct{ axis, tops plotter.XYs }

func (b *bars) add(from, to, height float64) {
	b.axis = append(b.axis, plotter.XY{X: from}, plotter.XY{X: to})
	b.tops = append(b.tops, plotter.XY{X: from, Y: height}, plotter.XY{X: to, Y: height})
}
