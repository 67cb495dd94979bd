package mortality_test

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

// steadyRate falls by 2% a year.
func steadyRate(age, year int) float64 {
	return 0.01 * math.Exp(0.09*float64(age-60)-0.02*float64(year-2000))
}

// withPandemic returns data at the steady rates from 2000, which are 15% higher in 2020 and 2021.
func withPandemic(lastYear int) *mortality.Data {
	return fixture.Expected(fixture.Span(60, 75), fixture.Span(2000, lastYear), func(age, year int) float64 {
		if year == 2020 || year == 2021 {
			return -math.Expm1(-1.15 * steadyRate(age, year))
		}
		return -math.Expm1(-steadyRate(age, year))
	})
}

func TestYearsWithoutWeightLeaveTheTrendAsItWas(t *testing.T) {
	series := &mortality.Series{Weights: map[int]float64{2020: 0, 2021: 0}}
	steadyQ := func(age, year int) float64 { return -math.Expm1(-steadyRate(age, year)) }
	trend := testenv.Must(mortality.NewSurface(fixture.Span(60, 75), fixture.Span(2000, 2060), steadyQ))
	noWeight := func(_, year int) float64 {
		if year == 2020 || year == 2021 {
			return 0
		}
		return 1
	}
	for _, lastYear := range []int{2020, 2021, 2023} {
		data := withPandemic(lastYear)
		for _, model := range []mortality.Stochastic{
			testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{Series: series})),
			testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{Series: series, Index: mortality.ARIMA011})),
			testenv.Must(gapc.Fit(gapc.LeeCarter(), data, gapc.Options{Series: series})),
			testenv.Must(gapc.Fit(gapc.LeeCarter(), data, gapc.Options{Weight: noWeight})),
		} {
			fixture.SameSurface(t, trend, model.Forecast(), fixture.Span(2000, 2060), 1e-6)
			future := testenv.Must(model.Simulate(simulate.NewRand(1, 1), fixture.Span(2024, 2060)))
			fixture.SameSurface(t, trend, future, fixture.Span(2024, 2060), 1e-5) // the pandemic is no volatility either
		}
	}
}

// The index's changes are -1, -2, -1 and 3. The last has the weight w, so the drift is (-4 + 3w) / (3 + w),
// and the forecast starts from w × 9 + (1 - w) × (6 + drift).
func TestTheLastYearCountsByItsWeight(t *testing.T) {
	p := mortality.LeeCarterParameters{
		FirstAge:  60,
		FirstYear: 2016,
		A:         []float64{-5},
		B:         []float64{1},
		K:         []float64{10, 9, 7, 6, 9},
	}
	for _, w := range []float64{0, 0.01, 0.5, 1} {
		series := &mortality.Series{Weights: map[int]float64{2020: w}}
		model := testenv.Must(mortality.NewLeeCarter(p, mortality.LeeCarterOptions{Series: series}))
		drift := (-4 + 3*w) / (3 + w)
		squares := 2*(1+drift)*(1+drift) + (2+drift)*(2+drift) + w*(3-drift)*(3-drift)
		assert.InDelta(t, drift, model.Process().Drift, 1e-12)
		assert.InDelta(t, math.Sqrt(squares/(2+w)), model.Process().Sigma, 1e-12)
		assert.InDelta(t, w*9+(1-w)*(6+drift)+drift, testenv.Must(model.Index(2021)).Value, 1e-12)
	}
}

func TestChosenYearsGiveTheProcessOfThatPartOfTheIndex(t *testing.T) {
	for _, index := range []mortality.IndexModel{mortality.RandomWalk, mortality.ARIMA011} {
		opts := mortality.LeeCarterOptions{Index: index, Series: &mortality.Series{Years: fixture.Span(1980, 2010)}}
		model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(60, 80), opts))
		p := model.Parameters()
		p.K = p.K[1980-p.FirstYear : 2011-p.FirstYear]
		p.FirstYear = 1980
		p.Process = nil
		part := testenv.Must(mortality.NewLeeCarter(p, mortality.LeeCarterOptions{Index: index}))
		want, got := part.Process(), model.Process()
		assert.InDeltaSlice(t, []float64{want.Drift, want.Sigma, want.MA}, []float64{got.Drift, got.Sigma, got.MA}, 1e-6)
		fixture.SameSurface(t, model.Forecast(), testenv.Must(model.ReviseAsExpected(2022)), fixture.Span(2019, 2070), 1e-6)
	}
}

func TestASeriesThatCannotBeFittedIsNamed(t *testing.T) {
	fit := func(s mortality.Series, index mortality.IndexModel) error {
		return testenv.Err(mortality.FitLeeCarter(withPandemic(2020), mortality.LeeCarterOptions{Series: &s, Index: index}))
	}
	testenv.Refused(t, fit(mortality.Series{Years: fixture.Span(1990, 2010)}, 0), halley.ErrOutOfRange, "Series.Years")
	testenv.Refused(t, fit(mortality.Series{Years: fixture.Span(2019, 0)}, 0), halley.ErrInvalid, "too few years")
	testenv.Refused(t, fit(mortality.Series{Weights: map[int]float64{2020: 2}}, 0), halley.ErrInvalid, "Weights[2020]")
	halfWeight := mortality.Series{Weights: map[int]float64{2020: 0.5}}
	testenv.Refused(t, fit(halfWeight, mortality.ARIMA011), halley.ErrInvalid, "RandomWalk")
}
