package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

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
	matched := fit(t, want.Load(t), mortality.LeeCarterOptions{Method: mortality.MatchedSVD}).Parameters()
	assert.InDeltaSlice(t, want.Matched, matched.K, 1e-3)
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
	boot := testenv.Must(m.Bootstrap(mortality.BootstrapOptions{}))
	refit := testenv.Must(boot.Refit(new(simulate.Rand)))
	assert.InEpsilon(t, m.Process().Drift, refit.Process().Drift, 0.02)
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
		p.K = append(p.K, p.K[year-1]-1+next-0.6*shock)
		shock = next
		if year%7 == 2 {
			p.MissingYears = append(p.MissingYears, year)
		}
	}
	got := testenv.Must(mortality.NewLeeCarter(p, mortality.LeeCarterOptions{Index: mortality.ARIMA011})).Process()
	assert.InDelta(t, -1, got.Drift, 4*got.DriftStdErr)
	want := []float64{-0.6, 2, 2 * 0.4 / math.Sqrt(3000)} // the drift's error is Sigma (1 + MA) / sqrt(years)
	assert.InEpsilonSlice(t, want, []float64{got.MA, got.Sigma, got.DriftStdErr}, 0.1)
}

func TestUncertainDriftWidensIntervalsAndPaths(t *testing.T) {
	data := fixture.Synthetic(60, 70)
	known := fit(t, data, mortality.LeeCarterOptions{})
	unknown := fit(t, data, mortality.LeeCarterOptions{UncertainDrift: true})
	widening := testenv.Must(unknown.Index(2048)).StdErr / testenv.Must(known.Index(2048)).StdErr
	assert.InEpsilon(t, math.Sqrt(1+30.0/71), widening, 1e-12) // 30 years ahead, with a drift from 71 changes
	assertPathsMatchForecast(t, fit(t, data, mortality.LeeCarterOptions{UncertainDrift: true, Index: mortality.ARIMA011}))
}

func TestGivenParametersAndReductionFactors(t *testing.T) {
	linear := mortality.LeeCarterOptions{Conversion: mortality.Linear}
	m := testenv.Must(mortality.NewLeeCarter(published.ItalyParameters(), linear))
	assert.InEpsilon(t, testenv.Must(published.ItalyCohort(1990)).Q(90), m.Forecast().Q(90, 2080), 1e-12)
	assert.InEpsilon(t, m.Rate(70, 2080)/m.Rate(70, 2010), m.ReductionFactor(70, 2080, 2010), 1e-12)
	projected := testenv.Must(m.Project(testenv.Must(m.Forecast().Period(2010)), 2010))
	assert.InEpsilon(t, m.Forecast().Q(70, 2080), projected.Q(70, 2080), 1e-12)
	testenv.Refused(t, testenv.Err(m.Bootstrap(mortality.BootstrapOptions{})), halley.ErrInvalid, "no data")

	p := mortality.LeeCarterParameters{FirstYear: 2000, A: []float64{-4}, B: []float64{0.5}, K: []float64{3}}
	_, err := mortality.NewLeeCarter(p, mortality.LeeCarterOptions{})
	testenv.Refused(t, err, halley.ErrInvalid, "too few years")
	p.Process = &mortality.IndexProcess{Drift: -1, Sigma: 1}
	given := testenv.Must(mortality.NewLeeCarter(p, mortality.LeeCarterOptions{}))
	assert.InEpsilon(t, math.Exp(-4), given.Rate(0, 2003), 1e-15) // the index has fallen from 3 to 0

	data := fixture.Synthetic(60, 70)
	based := fit(t, data, mortality.LeeCarterOptions{JumpOff: mortality.ObservedJumpOff, BaseYears: span(2014, 2016)})
	baseRate := math.Cbrt(data.Rate(65, 2014) * data.Rate(65, 2015) * data.Rate(65, 2016))
	assert.InEpsilon(t, baseRate*based.ReductionFactor(65, 2030, 2015), based.Rate(65, 2030), 1e-12)
}

// An index that swings about a straight line has shocks that are undone at once.
func TestAMovingAverageOnItsBoundSaysSo(t *testing.T) {
	fit := func(index func(year float64) float64) mortality.IndexProcess {
		p := mortality.LeeCarterParameters{FirstAge: 60, FirstYear: 2000, A: []float64{-4}, B: []float64{1}}
		for year := range 20 {
			p.K = append(p.K, index(float64(year)))
		}
		model := testenv.Must(mortality.NewLeeCarter(p, mortality.LeeCarterOptions{Index: mortality.ARIMA011}))
		return testenv.Reloaded(t, model).Process()
	}
	swinging := fit(func(year float64) float64 { return 0.01*math.Cos(math.Pi*year) - 0.02*year })
	assert.InDelta(t, -1, swinging.MA, 1e-4)
	assert.True(t, swinging.AtBound)

	r, total := simulate.NewRand(1, 0), 0.0
	walking := fit(func(float64) float64 {
		total += r.Normal()
		return total
	})
	assert.False(t, walking.AtBound, walking.MA)
}

func TestTheSignOfGivenParametersDoesNotTurnTheShocks(t *testing.T) {
	future := func(sign float64) *mortality.Surface {
		p := mortality.LeeCarterParameters{
			FirstAge:  60,
			FirstYear: 2000,
			A:         []float64{-4},
			B:         []float64{sign},
			K:         []float64{0.1 * sign, 0, -0.3 * sign},
		}
		model := testenv.Must(mortality.NewLeeCarter(p, mortality.LeeCarterOptions{}))
		return testenv.Must(model.Simulate(simulate.NewRand(1, 0), fixture.Span(2003, 2010)))
	}
	fixture.SameSurface(t, future(1), future(-1), fixture.Span(2003, 2010), 1e-12)
}
