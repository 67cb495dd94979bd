package main

import (
	"fmt"
	"maps"
	"slices"

	"github.com/halley/halley/examples/internal/cli"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/lilee"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// fit takes the trend from a country's deaths, and the tables too unless there are some.
func (s *settings) fit(p cli.Populations) error {
	models, name, caveat, err := fitModels(p)
	if err != nil {
		return err
	}
	s.warnings = slices.DeleteFunc([]string{caveat, p.PandemicCaveat()}, func(text string) bool { return text == "" })
	forecasts := map[string]*mortality.Surface{}
	for sex, model := range models {
		if models[sex], err = (mortality.Closure{}).Model(model); err != nil {
			return err
		}
		forecasts[sex] = models[sex].Forecast()
	}
	of := valuation.CohortTablesByPopulation(forecasts, p.Now)
	trend := solvency.Trend{Models: models, FirstYear: p.FirstYear(), View: solvency.OneYearView}
	if models[""] != nil {
		trend.Model, trend.Models = models[""], nil
		of = cli.AnySex(of)
	}
	firstSex := slices.Min(slices.Collect(maps.Keys(p.BySex)))
	name += " on " + cli.Describe(p.BySex[firstSex])
	if s.report.Simulation.Scenarios > 0 {
		s.trendName = name
		s.report.Trend = &trend
		s.report.TrendAlone = true
	}
	if s.mortality.Of == nil {
		s.mortality = cli.Mortality{Of: of, Name: "cohort tables of " + name + ", closed by Kannisto's law"}
	}
	s.mortality.Of = p.Covering(s.mortality.Of)
	return nil
}

// fitModels fits the sexes together, if there are two.
// The caveat is empty unless a deviation does not revert.
func fitModels(p cli.Populations) (models map[string]mortality.Stochastic, name, caveat string, err error) {
	if len(p.BySex) == 1 {
		sex := slices.Collect(maps.Keys(p.BySex))[0]
		opts := mortality.LeeCarterOptions{UncertainDrift: true, Series: p.Series}
		model, err := mortality.FitLeeCarter(p.BySex[sex], opts)
		return map[string]mortality.Stochastic{sex: model}, "Lee-Carter", "", err
	}
	opts := lilee.Options{UncertainDrift: true, Series: p.Series}
	model, err := lilee.Fit([]lilee.Group{{Populations: p.BySex}}, opts)
	if drifting := model.Parameters().NotReverting; len(drifting) > 0 {
		const text = "The deviation of %q does not revert, so it leaves the common trend; try other -ages or -years."
		caveat = fmt.Sprintf(text, drifting)
	}
	return model.Populations(), "Li-Lee", caveat, err
}
