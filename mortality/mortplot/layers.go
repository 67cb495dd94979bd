package mortplot

import (
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/halley/halley/internal/chart"
	"github.com/halley/halley/internal/check"
)

// addObserved adds observed rates as dots, leaving out those that a logarithmic axis cannot show.
func addObserved(p *plot.Plot, points plotter.XYs) error {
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
	dots.GlyphStyle = draw.GlyphStyle{Shape: draw.CircleGlyph{}, Radius: 1.5, Color: chart.Colour(6, 0.7)}
	p.Add(dots)
	p.Legend.Add("Observed", dots)
	return nil
}

// addBand adds the central range that holds a share of some paths. Their first values lie at first on the x axis.
func addBand(p *plot.Plot, first int, paths [][]float64, share, opacity float64, name string) error {
	var low, high plotter.XYs
	values := make([]float64, len(paths))
	for i := range paths[0] {
		for j, path := range paths {
			values[j] = path[i]
		}
		slices.Sort(values)
		x := float64(first + i)
		low = append(low, plotter.XY{X: x, Y: stat.Quantile((1-share)/2, stat.Empirical, values, nil)})
		high = append(high, plotter.XY{X: x, Y: stat.Quantile((1+share)/2, stat.Empirical, values, nil)})
	}
	return chart.Band(p, chart.Colour(0, opacity), name, low, high)
}

// pointsFrom places values at consecutive ages or years.
func pointsFrom(first int, values []float64) (points plotter.XYs) {
	for i, v := range values {
		points = append(points, plotter.XY{X: float64(first + i), Y: v})
	}
	return points
}
