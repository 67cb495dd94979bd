package gapc_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc"
	"github.com/halley/halley/simulate"
)

// grouped returns the ages from 60 to 89 in groups of unequal width, with the rates of their middle ages.
func grouped(rate func(age float64, year int) float64) *mortality.Data {
	o, first := mortality.Observations{FirstAge: 60, FirstYear: 2000, Widths: []int{1, 4, 5, 5, 5, 10}}, 60
	for _, width := range o.Widths {
		var deaths, exposures []float64
		for year := 2000; year < 2020; year++ {
			deaths, exposures = append(deaths, 1e5*rate(float64(first)+float64(width-1)/2, year)), append(exposures, 1e5)
		}
		o.Deaths, o.Exposures, first = append(o.Deaths, deaths), append(o.Exposures, exposures), first+width
	}
	return testenv.Must(mortality.NewData(o))
}

func TestGroupedAges(t *testing.T) {
	data := grouped(func(age float64, year int) float64 {
		q := 1 / (1 + math.Exp(3+0.02*float64(year-2000)+0.01*math.Sin(float64(year))-0.1*(age-74.5)))
		return q / (1 - q/2)
	})
	cbd := testenv.Must(gapc.Fit(gapc.CBD(), data, gapc.Options{}))
	assert.InDelta(t, 0.1, cbd.Parameters().Period[1][7], 1e-8, "the slope by age that made the data")
	assert.Len(t, cbd.Parameters().PeriodAge[1], 30)
	assert.InDelta(t, 0, cbd.Residual(83, 2010), 1e-4)

	general := testenv.Must(gapc.Fit(gapc.LeeCarter(), data, gapc.Options{}))
	special := testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{}))
	fixture.SameSurface(t, special.Forecast(), general.Forecast(), span(2000, 2050), 1e-6)
	fixture.SameSurface(t, cbd.Forecast(), testenv.Must(cbd.ReviseAsExpected(2022)), span(2020, 2050), 1e-6)

	testenv.Refused(t, testenv.Err(gapc.Fit(gapc.M6(), data, gapc.Options{})), halley.ErrInvalid, "cohort")
	testenv.Refused(t, testenv.Err(gapc.Fit(gapc.CBD(), data, gapc.Options{Clip: 1})), halley.ErrInvalid, "Options.Clip")
}

func TestModelsWithoutAPeriodTerm(t *testing.T) {
	data := fixture.Synthetic(60, 70)
	static := testenv.Must(gapc.Fit(gapc.Spec{Static: true}, data, gapc.Options{}))
	var deaths, exposure float64
	for year := 1947; year <= 2018; year++ {
		d, e := data.Cell(65, year)
		deaths, exposure = deaths+d, exposure+e
	}
	assert.InEpsilon(t, -math.Expm1(-deaths/exposure), static.Forecast().Q(65, 2050), 1e-8, "the pooled rate")

	q := func(age, year int) float64 {
		born := float64(year - age - 1940)
		return -math.Expm1(-0.01 * math.Exp(0.1*float64(age-60)-0.02*born+0.03*math.Sin(born)))
	}
	byCohort := fixture.Expected(span(60, 70), span(2000, 2018), q)
	for _, cohort := range []gapc.AgeTerm{gapc.Constant(), {}} {
		model := testenv.Must(gapc.Fit(gapc.Spec{Static: true, Cohort: &cohort}, byCohort, gapc.Options{}))
		assert.InEpsilon(t, q(70, 2025), model.Forecast().Q(70, 2025), 1e-6, "a cohort that was observed")
		fixture.SameSurface(t, model.Forecast(), testenv.Must(model.ReviseAsExpected(2020)), span(2019, 2050), 1e-5)
		future := testenv.Must(model.Simulate(simulate.NewRand(1, 1), span(2019, 2040)))
		assert.NotEqual(t, model.Forecast().Q(60, 2040), future.Q(60, 2040))
	}
}

func TestAWeightedYearAsExpectedChangesNothing(t *testing.T) {
	for _, spec := range fixture.Specs() {
		series := mortality.Series{Years: span(1980, 0), Weights: fixture.OddYears.Weights}
		model := testenv.Must(gapc.Fit(spec, fixture.Synthetic(60, 72), gapc.Options{Clip: 3, Series: &series}))
		fixture.SameSurface(t, model.Forecast(), testenv.Must(model.ReviseAsExpected(2021)), span(2019, 2060), 1e-5)
	}
}
