package mortplot

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/halley/halley/internal/chart"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// band adds the central range that holds a share of some paths, which start at first.
func band(p *plot.Plot, first int, paths [][]float64, share, opacity float64, name string) error {
	var low, high plotter.XYs
	values := make([]float64, len(paths))
	for i := range paths[0] {
		for j, path := range paths {
			values[j] = path[i]
		}
		slices.Sort(values)
		low = append(low, plotter.XY{X: float64(first + i), Y: stat.Quantile((1-share)/2, stat.Empirical, values, nil)})
		high = append(high, plotter.XY{X: float64(first + i), Y: stat.Quantile((1+share)/2, stat.Empirical, values, nil)})
	}
	return chart.Band(p, chart.Colour(0, opacity), name, low, high)
}

// FanOptions says what a fan chart shows.
type FanOptions struct {
	// Years is how far the forecast runs past the data, at most 200. The default is 50.
	Years int
	// Simulation says which paths to draw.
	Simulation simulate.Options
}

// Fan draws the observed death rates at one age, and a model's central forecast,
// with the ranges that hold 50%, 80% and 95% of its simulated paths.
func Fan(ctx context.Context, model mortality.Stochastic, data *mortality.Data, age int, opts FanOptions) (*plot.Plot, error) {
	years := cmp.Or(opts.Years, 50)
	if err := check.First(check.Usable("model", model), data.Validate(), check.Count("FanOptions.Years", years, 1, 200)); err != nil {
		return nil, err
	}
	past := data.Years()
	rates := func(s *mortality.Surface, first int) (path []float64, err error) {
		for year := first; year <= past.Last+years; year++ {
			if path = append(path, mortality.Exponential.Rate(s.Q(age, year))); !check.IsPositive(path[len(path)-1]) {
				return nil, check.OutOfRange("model", "has no death rate at age %d in %d", age, year)
			}
		}
		return path, nil
	}
	forecast := model.Forecast()
	first := max(past.First, forecast.Years().First)
	central, err := rates(forecast, first)
	if err != nil {
		return nil, err
	}
	paths, err := simulate.Collect(ctx, opts.Simulation, func(r *simulate.Rand) ([]float64, error) {
		future, err := model.Simulate(r, mortality.Span{First: past.Last + 1, Last: past.Last + years})
		if err != nil {
			return nil, err
		}
		return rates(future, max(first, past.Last))
	})
	if err != nil {
		return nil, err
	}
	var observed plotter.XYs
	for year := past.First; year <= past.Last; year++ {
		observed = append(observed, plotter.XY{X: float64(year), Y: data.Rate(age, year)})
	}
	p := chart.New(fmt.Sprintf("Death rate at age %d", age), "Year", "Central death rate (log scale)")
	from := max(first, past.Last)
	if err := check.First(
		band(p, from, paths, 0.95, 0.15, "95% of paths"), band(p, from, paths, 0.8, 0.22, "80%"), band(p, from, paths, 0.5, 0.35, "50%"),
		chart.Line(p, 0, "Fitted and forecast", series(first, central)), observe(p, observed),
	); err != nil {
		return nil, err
	}
	chart.LogY(p)
	return p, nil
}

func series(first int, values []float64) (points plotter.XYs) {
	for i, v := range values {
		points = append(points, plotter.XY{X: float64(first + i), Y: v})
	}
	return points
}
