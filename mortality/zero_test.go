package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

func TestValuesThatWereNeverBuiltNameTheirConstructor(t *testing.T) {
	var (
		table    *mortality.Table
		selected *mortality.SelectTable
		data     *mortality.Data
		model    *mortality.LeeCarter
		boot     *mortality.Bootstrap
		r        = new(simulate.Rand)
		years    = fixture.Span(2020, 2021)
	)
	for constructor, errs := range map[string][]error{
		"NewTable": {
			testenv.Err(table.WithFractional(mortality.Balducci)),
			testenv.Err(mortality.Expectancy(&mortality.Table{}, 0)),
		},
		"NewSelectTable": {testenv.Err(selected.At(40))},
		"NewData": {
			testenv.Err(data.Subset(years, years)),
			testenv.Err(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})),
			testenv.Err(data.CentralRates(2020, 100)),
		},
		"FitLeeCarter": {
			testenv.Err(model.Simulate(r, years)),
			testenv.Err(model.Revise(r, 2020)),
			testenv.Err(model.Project(table, 2020)),
		},
		"LeeCarter.Bootstrap": {testenv.Err(boot.Simulate(r, years)), testenv.Err(boot.Revise(r, 2020))},
		"NewSurface":          {testenv.Err(boot.Forecast().Cohort(1950)), testenv.Err(model.Forecast().Period(2020))},
	} {
		for _, err := range errs {
			testenv.Refused(t, err, halley.ErrInvalid, constructor)
		}
	}
	for _, span := range []mortality.Span{
		table.Span(), selected.IssueAges(), data.Ages(), data.Years(),
		model.Ages(), model.Years(), model.Forecast().Ages(), model.Forecast().Years(),
	} {
		assert.Zero(t, span.Len())
	}
	for _, v := range []float64{
		table.Survival(0, 1), table.Q(0), table.Hazard(0), data.Rate(0, 0),
		model.Rate(0, 0), model.ReductionFactor(0, 0, 0), model.Forecast().Q(0, 0),
	} {
		assert.True(t, math.IsNaN(v))
	}
	assert.Zero(t, model.Parameters())
	assert.Zero(t, model.Statistics())
	assert.Zero(t, model.Process())
}
