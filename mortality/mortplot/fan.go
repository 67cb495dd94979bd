package mortplot

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/halley/halley/internal/chart"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// FanOptions says what a fan chart shows.
type FanOptions struct {
	// Years is how far the forecast runs past the data, at most 200. The default is 50.
	Years int
	// Simulation says which paths to draw.
	Simulation simulate.Options
}

// Fan draws the observed death rates at one age, and a model's central forecast,
// with the ranges that hold 50%, 80% and 95% of its simulated paths.
func Fan(
	ctx context.Context, model mortality.Stochastic, data *mortality.Data, age int, opts FanOptions,
) (*plot.Plot, error) {
	years := cmp.Or(opts.Years, 50)
	if err := check.First(
		check.Usable("model", model),
		data.Validate(),
		check.Count("FanOptions.Years", years, 1, 200),
	); err != nil {
		return nil, err
	}
	past := data.Years()
	future := mortality.Span{First: past.Last + 1, Last: past.Last + years}
	forecast := model.Forecast()
	lineStart := max(past.First, forecast.Years().First)
	fanStart := max(lineStart, past.Last)
	central, err := ratesAt(forecast, age, lineStart, future.Last)
	if err != nil {
		return nil, err
	}
	paths, err := simulate.Collect(ctx, opts.Simulation, func(r *simulate.Rand) ([]float64, error) {
		surface, err := model.Simulate(r, future)
		if err != nil {
			return nil, err
		}
		return ratesAt(surface, age, fanStart, future.Last)
	})
	if err != nil {
		return nil, err
	}
	var observed plotter.XYs
	for year := past.First; year <= past.Last; year++ {
		observed = append(observed, plotter.XY{X: float64(year), Y: data.Rate(age, year)})
	}
	p := chart.New(fmt.Sprintf("Death rate at age %d", age), "Year", "Central death rate (log scale)")
	if err := check.First(
		addBand(p, fanStart, paths, 0.95, 0.15, "95% of paths"),
		addBand(p, fanStart, paths, 0.8, 0.22, "80%"),
		addBand(p, fanStart, paths, 0.5, 0.35, "50%"),
		chart.Line(p, 0, "Fitted and forecast", pointsFrom(lineStart, central)),
		addObserved(p, observed),
	); err != nil {
		return nil, err
	}
	chart.LogY(p)
	return p, nil
}

// ratesAt returns a surface's central death rates at one age, over some years.
func ratesAt(s *mortality.Surface, age, firstYear, lastYear int) ([]float64, error) {
	var rates []float64
	for year := firstYear; year <= lastYear; year++ {
		rate := mortality.Exponential.Rate(s.Q(age, year))
		if !check.IsPositive(rate) {
			return nil, check.OutOfRange("model", "has no death rate at age %d in %d", age, year)
		}
		rates = append(rates, rate)
	}
	return rates, nil
}
