package main

import (
	"context"
	"fmt"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/simulate/simplot"
	"github.com/halley/halley/solvency"
)

func (s *settings) measure(ctx context.Context, cohort solvency.Cohort, model *mortality.LeeCarter) (*report, error) {
	y, err := cohort.Year(s.year)
	if err != nil {
		return nil, err
	}
	r := &report{
		Contract: s.contract, Year: s.year, Q: y.Q, SumsInForce: y.SumsInForce,
		Premium: y.Premium, Reserve: y.Reserve, BestEstimate: y.BestEstimate,
	}

	standard, err := cohort.StandardFormula(ctx, s.year, solvency.StandardShocks())
	if err != nil {
		return nil, err
	}
	r.Standard = standardReport{standard.Mortality, standard.Longevity, standard.Catastrophe}
	local, err := cohort.LocalGAAP(s.year)
	if err != nil {
		return nil, err
	}
	if r.LocalGAAP, err = exactReport(local); err != nil {
		return nil, err
	}
	if err := s.measureIdiosyncratic(ctx, cohort, r); err != nil {
		return nil, err
	}
	if err := s.measureTrend(ctx, cohort, model, r); err != nil {
		return nil, err
	}
	return r, s.plots.Err
}

// measureIdiosyncratic finds the exact distribution, and checks it by simulation.
func (s *settings) measureIdiosyncratic(ctx context.Context, cohort solvency.Cohort, r *report) error {
	profit, err := cohort.Idiosyncratic(s.year)
	if err != nil {
		return err
	}
	if r.Idiosyncratic.profitReport, err = exactReport(profit); err != nil {
		return err
	}
	s.draw("idiosyncratic", "Idiosyncratic profit", profit)
	opts := simulate.Options{Scenarios: s.scenarios, Seed: s.seed, Progress: s.progress("simulating deaths")}
	sample, err := profit.Sample(ctx, opts)
	if err != nil {
		return err
	}
	simulated, err := sampleReport(sample)
	if err != nil {
		return fmt.Errorf("-scenarios: %w", err)
	}
	r.Idiosyncratic.simulated = simulated
	r.Idiosyncratic.SCRSimulated = simulated.SCR
	r.Idiosyncratic.SimulatedInterval = simulated.Interval
	return nil
}

// measureTrend simulates trend risk in each view, with the model refitted in every scenario.
func (s *settings) measureTrend(
	ctx context.Context, cohort solvency.Cohort, model *mortality.LeeCarter, r *report,
) error {
	boot, err := model.Bootstrap(mortality.BootstrapOptions{})
	if err != nil {
		return err
	}
	views := []struct {
		view        solvency.View
		into        *trendReport
		file, title string
	}{
		{solvency.RunOffView, &r.Trend, "trend", "Trend profit, run-off view"},
		{solvency.DeferredRunOffView, &r.TrendDeferred, "trend-deferred", "Trend profit, run-off a year later"},
		{solvency.OneYearView, &r.TrendOneYear, "trend-one-year", "Trend profit, one-year view"},
	}
	opts := simulate.Options{Scenarios: s.refits, Seed: s.seed, Progress: s.progress("refitting")}
	closingSums := r.SumsInForce * (1 - r.Q)
	for _, v := range views {
		trend := solvency.Trend{Model: boot, FirstYear: model.Years().Last + 1, View: v.view}
		sample, err := cohort.Trend(ctx, s.year, trend, opts)
		if err != nil {
			return err
		}
		if *v.into, err = newTrendReport(sample, closingSums); err != nil {
			return fmt.Errorf("-refits: %w", err)
		}
		s.draw(v.file, v.title, sample)
	}
	return nil
}

func (s *settings) draw(file, title string, profit simplot.Distribution) {
	if s.plots.Folder == "" {
		return
	}
	chart, err := simplot.Profit(profit, level)
	if err == nil {
		chart.Title.Text = fmt.Sprintf("%s: %s, year %d", title, s.contract, s.year)
	}
	s.plots.Save(file)(chart, err)
}
