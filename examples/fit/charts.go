package main

import (
	"context"
	"fmt"

	"gonum.org/v1/plot"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc"
	"github.com/halley/halley/mortality/lilee"
	"github.com/halley/halley/mortality/mortplot"
	"github.com/halley/halley/simulate"
)

// draw saves the charts of a fitted model.
func draw(
	ctx context.Context, plots *cli.Plots, m model, name string, data *mortality.Data,
	drawParameters func() ([]*plot.Plot, error),
) error {
	ages := m.Ages()
	last := m.Years().Last
	data, err := data.Subset(ages, m.Years())
	if err != nil {
		return err
	}
	var periods []mortplot.Curve
	for _, year := range []int{m.Years().First, last, last + 30} {
		table, err := m.Forecast().Period(year)
		if err != nil {
			return err
		}
		periods = append(periods, mortplot.Curve{Name: fmt.Sprint(year), Model: table})
	}
	plots.Save("rates")(mortplot.Rates(data, last, mortplot.Curve{Name: name, Model: periods[1].Model}))
	plots.Save("survival")(mortplot.Survival(float64(ages.First), periods...))
	plots.Save("deaths")(mortplot.Deaths(float64(ages.First), periods...))
	plots.Save("residuals")(mortplot.Residuals(m))
	plots.Save("fan")(mortplot.Fan(ctx, m, data, max(ages.First, min(65, ages.Last)), mortplot.FanOptions{}))
	terms, err := drawParameters()
	for i, term := range terms {
		plots.Save(fmt.Sprint("parameter-", i+1))(term, nil)
	}
	if err != nil {
		return fmt.Errorf("bootstrap for the charts: %w", err)
	}
	return plots.Err
}

func parameterCharts(ctx context.Context, m model, opts simulate.Options) ([]*plot.Plot, error) {
	if lc, ok := m.(*mortality.LeeCarter); ok {
		boot, _ := lc.Bootstrap(mortality.BootstrapOptions{}) // Refit reports a failure
		return withBands(ctx, lc, boot.Refit, opts)
	}
	boot, _ := m.(*gapc.Model).Bootstrap(mortality.BootstrapOptions{})
	return withBands(ctx, m.(*gapc.Model), boot.Refit, opts)
}

// withBands draws a model's parameters, with bands from refits.
func withBands[M *mortality.LeeCarter | *gapc.Model | *lilee.Population](
	ctx context.Context, m M, refit func(*simulate.Rand) (M, error), opts simulate.Options,
) ([]*plot.Plot, error) {
	refits, err := simulate.Collect(ctx, opts, refit)
	if err != nil {
		return nil, err
	}
	return mortplot.Parameters(m, refits...)
}

// refitOptions returns the options of the bootstrap that gives the charts their bands.
func refitOptions(c *cli.Command) simulate.Options {
	return simulate.Options{Scenarios: 200, Progress: c.Progress("refitting")}
}
