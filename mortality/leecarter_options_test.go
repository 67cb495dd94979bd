package mortality_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/simulate"
)

func TestSVDMatchesDemography(t *testing.T) {
	want := testenv.JSON[struct {
		fixture.Population
		Ax, Bx, Kt []float64
		Matched    []float64 `json:"kt_matched_to_total_deaths"`
	}](t, "reference/leecarter-svd.json")
	p := fit(t, want.Load(t), mortality.LeeCarterOptions{Method: mortality.SVD}).Parameters()
	assert.InEpsilonSlice(t, want.Ax, p.A, 1e-8)
	assert.InEpsilonSlice(t, want.Bx, p.B, 1e-8)
	assert.InEpsilonSlice(t, want.Kt, p.K, 1e-8)
	assert.InDeltaSlice(t, want.Matched, fit(t, want.Load(t), mortality.LeeCarterOptions{Method: mortality.MatchedSVD}).Parameters().K, 1e-3)
}

func TestMatchedSVDGivesTheTotalDeathsAndNamesAnEmptyCell(t *testing.T) {
	data, opts := fixture.Synthetic(50, 80), mortality.LeeCarterOptions{Method: mortality.MatchedSVD}
	m := fit(t, data, opts)
	gap := 0.0
	for age := 50; age <= 80; age++ {
		deaths, exposure := data.Cell(age, 1990)
		gap += deaths - exposure*m.Rate(age, 1990)
	}
	assert.InDelta(t, 0, gap, 1e-6)
	assert.InEpsilon(t, m.Process().Drift, testenv.Must(testenv.Must(m.Bootstrap(mortality.BootstrapOptions{})).Refit(new(simulate.Rand))).Process().Drift, 0.02)
	holed := edited(data, func(age, year int, deaths, exposure float64) (float64, float64) {
		if age == 55 && year == 1960 {
			deaths = 0
		}
		return deaths, exposure
	})
	testenv.Refused(t, testenv.Err(mortality.FitLeeCarter(holed, opts)), halley.ErrInvalid, "age 55 in 1960", "Poisson")
}

func TestARIMARecoversKnownParametersAcrossGaps(t *testing.T) {
	r, shock := simulate.NewRand(2, 0), 0.0
	p := mortality.LeeCarterParameters{A: []float64{0}, B: []float64{1}, K: []float64{0}}
	for year := 1; year < 3000; year++ {
		next := 2 * r.Normal()
		p.K, shock = append(p.K, p.K[year-1]-1+next-0.6*shock), next
		if year%7 == 2 {
			p.MissingYears = append(p.MissingYears, year)
		}
	}
	got := testenv.Must(mortality.NewLeeCarter(p, mortality.LeeCarterOptions{Index: mortality.ARIMA011})).Process()
	assert.InDelta(t, -1, got.Drift, 4*got.DriftStdErr)
	assert.InEpsilonSlice(t, []float64{-0.6, 2, 2 * 0.4 / math.Sqrt(3000)}, []float64{got.MA, got.Sigma, got.DriftStdErr}, 0.1)
}

func TestUncertainDriftWidensIntervalsAndPaths(t *testing.T) {
	data := fixture.Synthetic(60, 70)
	known, unknown := fit(t, data, mortality.LeeCarterOptions{}), fit(t, data, mortality.LeeCarterOptions{UncertainDrift: true})
	assert.InEpsilon(t, math.Sqrt(1+30.0/71), testenv.Must(unknown.Index(2048)).StdErr/testenv.Must(known.Index(2048)).StdErr, 1e-12)
	assertPathsMatchForecast(t, fit(t, data, mortality.LeeCarterOptions{UncertainDrift: true, Index: mortality.ARIMA011}))
}

func TestGivenParametersAndReductionFactors(t *testing.T) {
	m := testenv.Must(mortality.NewLeeCarter(published.ItalyParameters(), mortality.LeeCarterOptions{Conversion: mortality.Linear}))
	assert.InEpsilon(t, testenv.Must(published.ItalyCohort(1990)).Q(90), m.Forecast().Q(90, 2080), 1e-12)
	assert.InEpsilon(t, m.Rate(70, 2080)/m.Rate(70, 2010), m.ReductionFactor(70, 2080, 2010), 1e-12)
	projected := testenv.Must(m.Project(testenv.Must(m.Forecast().Period(2010)), 2010))
	assert.InEpsilon(t, m.Forecast().Q(70, 2080), projected.Q(70, 2080), 1e-12)
	testenv.Refused(t, testenv.Err(m.Bootstrap(mortality.BootstrapOptions{})), halley.ErrInvalid, "no data")

	p := mortality.LeeCarterParameters{FirstYear: 2000, A: []float64{-4}, B: []float64{0.5}, K: []float64{3}}
	testenv.Refused(t, testenv.Err(mortality.NewLeeCarter(p, mortality.LeeCarterOptions{})), halley.ErrInvalid, "too few years")
	p.Process = &mortality.IndexProcess{Drift: -1, Sigma: 1}
	assert.InEpsilon(t, math.Exp(-4), testenv.Must(mortality.NewLeeCarter(p, mortality.LeeCarterOptions{})).Rate(0, 2003), 1e-15)

	data := fixture.Synthetic(60, 70)
	based := fit(t, data, mortality.LeeCarterOptions{JumpOff: mortality.ObservedJumpOff, BaseYears: span(2014, 2016)})
	assert.InEpsilon(t, math.Cbrt(data.Rate(65, 2014)*data.Rate(65, 2015)*data.Rate(65, 2016))*based.ReductionFactor(65, 2030, 2015), based.Rate(65, 2030), 1e-12)
}

func TestLeeCarterRoundTripsThroughJSON(t *testing.T) {
	data := edited(fixture.Synthetic(60, 70), func(_, year int, deaths, exposure float64) (float64, float64) {
		if year == 1950 {
			deaths = math.NaN()
		}
		return deaths, exposure
	})
	m := fit(t, data, mortality.LeeCarterOptions{Index: mortality.ARIMA011, UncertainDrift: true, JumpOff: mortality.ObservedJumpOff})
	draw := func(m *mortality.LeeCarter) float64 {
		return testenv.Must(testenv.Must(m.Bootstrap(mortality.BootstrapOptions{})).Simulate(new(simulate.Rand), span(2019, 2040))).Q(65, 2040)
	}
	loaded := testenv.Reloaded(t, m)
	assert.Equal(t, m.Parameters(), loaded.Parameters())
	assert.Equal(t, m.Statistics(), loaded.Statistics())
	assert.Equal(t, [2]float64{m.Rate(65, 2050), draw(m)}, [2]float64{loaded.Rate(65, 2050), draw(loaded)})
	assert.Equal(t, testenv.Must(m.Forecast().Cohort(1980)), testenv.Must(testenv.Reloaded(t, m.Forecast()).Cohort(1980)))
}

func TestModelsRoundTripThroughJSON(t *testing.T) {
	open := testenv.Must(table(50, 0.1, 1.0/3).WithFractional(mortality.Balducci))
	for _, m := range append([]mortality.Model{
		open, mortality.CIR{Initial: 0.1}, scenarios.Mixture(60), mortality.Close(mortality.ShiftAge(open, 0.5)),
		mortality.Scale(mortality.GammaFrailty(mortality.Extend(open, fixture.Makeham), 0.2), 0.9),
	}, fixture.Laws...) {
		assert.Equal(t, m, testenv.Must(mortality.UnmarshalModel(testenv.Must(mortality.MarshalModel(m)))))
	}
	for _, m := range []mortality.Model{open, mortality.ScaleHazard(open, 2), mortality.Scale(fixture.Makeham, 2), mortality.ShiftAge(open, 1), mortality.Extend(open, fixture.Makeham), scenarios.Mixture(60)} {
		assert.Equal(t, m, testenv.Must(mortality.UnmarshalModel(testenv.Must(json.Marshal(m)))))
	}
	testenv.Refused(t, testenv.Err(mortality.MarshalModel(struct{ mortality.Model }{open})), halley.ErrInvalid, "Tabulate")
}

func TestLoadingValidates(t *testing.T) {
	text := string(testenv.Must(json.Marshal(table(50, 0.25))))
	kept := table(0, 1)
	load := func(from, to string) error { return json.Unmarshal([]byte(strings.Replace(text, from, to, 1)), kept) }
	testenv.Refused(t, load(`"version":1`, `"version":7`), halley.ErrFormat, "version 7")
	testenv.Refused(t, load("mortality.Table", "mortality.Data"), halley.ErrFormat, "mortality.Data")
	testenv.Refused(t, load("FirstAge", "Age"), halley.ErrFormat, "unknown field")
	testenv.Refused(t, load("0.25", "1.25"), halley.ErrInvalid, "q at age 50")
	require.Equal(t, table(0, 1), kept)

	law := string(testenv.Must(mortality.MarshalModel(fixture.Makeham)))
	testenv.Refused(t, testenv.Err(mortality.UnmarshalModel([]byte(strings.Replace(law, "Gamma", "Delta", 1)))), halley.ErrFormat, "exactly the parameters")
	testenv.Refused(t, testenv.Err(mortality.UnmarshalModel([]byte(strings.Replace(law, "Makeham", "Scale", 1)))), halley.ErrInvalid, "nil")
}

func TestRevisionKeepsAnObservedJumpOffInTheNewYear(t *testing.T) {
	step := func(jumpOff mortality.JumpOff) float64 {
		model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(5, 40), mortality.LeeCarterOptions{JumpOff: jumpOff}))
		revised := testenv.Must(model.Revise(simulate.NewRand(1, 1), 2020))
		return revised.Q(10, 2021) / revised.Q(10, 2019)
	}
	assert.InEpsilon(t, step(mortality.FittedJumpOff), step(mortality.ObservedJumpOff), 1e-5)
}

func TestResidualsAddUpToTheDeviance(t *testing.T) {
	model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(60, 69), mortality.LeeCarterOptions{}))
	s, squares := model.Statistics(), 0.0
	for cell := range s.Observations {
		residual := model.Residual(60+cell%10, model.Years().First+cell/10)
		squares += residual * residual
	}
	assert.InEpsilon(t, s.Deviance, squares, 1e-9)
	assert.True(t, math.IsNaN(model.Residual(59, 2000)))
	assert.InEpsilon(t, float64(s.Parameters)*(math.Log(720)-2), s.BIC()-s.AIC(), 1e-9)

	forecast := testenv.Must(model.Bootstrap(mortality.BootstrapOptions{})).Forecast()
	assert.Equal(t, model.Years().First, forecast.Years().First)
	assert.Equal(t, model.Forecast().Q(65, 2050), forecast.Q(65, 2050))
}

func TestACohortThatRanOutOfYearsIsNotClosed(t *testing.T) {
	model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(40, 100), mortality.LeeCarterOptions{}))
	short := testenv.Must(testenv.Must(model.Simulate(new(simulate.Rand), fixture.Span(2019, 2040))).Cohort(1979))
	for _, m := range []mortality.Model{mortality.Close(short), mortality.Extend(mortality.Scale(short, 0.9), fixture.Makeham)} {
		testenv.Refused(t, testenv.Err(mortality.Expectancy(m, 40)), halley.ErrOutOfRange, "ends in 2040", "more years")
	}
	assert.NoError(t, testenv.Err(mortality.Expectancy(mortality.Close(testenv.Must(mortality.Tabulate(short, short.Span()))), 40)))
}
