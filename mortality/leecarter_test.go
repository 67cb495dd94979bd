package mortality_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/simulate"
)

var span = fixture.Span

func fit(t *testing.T, data *mortality.Data, opts mortality.LeeCarterOptions) *mortality.LeeCarter {
	t.Helper()
	m, err := mortality.FitLeeCarter(data, opts)
	require.NoError(t, err)
	return m
}

// edited returns data with each cell passed through change.
func edited(data *mortality.Data, change func(age, year int, deaths, exposure float64) (float64, float64)) *mortality.Data {
	o := mortality.Observations{FirstAge: data.Ages().First, FirstYear: data.Years().First}
	for age := o.FirstAge; age <= data.Ages().Last; age++ {
		var deaths, exposures []float64
		for year := o.FirstYear; year <= data.Years().Last; year++ {
			d, e := data.Cell(age, year)
			d, e = change(age, year, d, e)
			deaths, exposures = append(deaths, d), append(exposures, e)
		}
		o.Deaths, o.Exposures = append(o.Deaths, deaths), append(o.Exposures, exposures)
	}
	return testenv.Must(mortality.NewData(o))
}

// assertMaximum checks the likelihood equations from the exported parameters.
func assertMaximum(t *testing.T, m *mortality.LeeCarter, data *mortality.Data) {
	t.Helper()
	p := m.Parameters()
	byYear, yearScale := make([]float64, len(p.K)), make([]float64, len(p.K))
	for x := range p.A {
		var level, slope, scale float64
		for i, k := range p.K {
			if deaths, exposure := data.Cell(p.FirstAge+x, p.FirstYear+i); exposure > 0 && deaths >= 0 {
				residual := deaths - exposure*math.Exp(p.A[x]+p.B[x]*k)
				level, slope, scale = level+residual, slope+residual*k, scale+deaths
				byYear[i] += residual * p.B[x]
				yearScale[i] += deaths * math.Abs(p.B[x])
			}
		}
		require.InDelta(t, 0, level/scale, 1e-7)
		require.InDelta(t, 0, slope/scale/floats.Norm(p.K, math.Inf(1)), 1e-7)
	}
	for i := range byYear {
		require.InDelta(t, 0, byYear[i], 1e-7*yearScale[i])
	}
}

type leeCarterReference struct {
	fixture.Population
	Loglik, Deviance, Drift, Sigma float64
	Parameters, Observations       int
	Ax, Bx, Kt                     []float64
	Index                          struct{ Mean, Lower95, Upper95 float64 } `json:"kt_in_20_years"`
	Rate                           map[string]float64                       `json:"m65_in_20_years"`
	Arima011                       map[string]float64
}

func TestLeeCarterMatchesStMoMo(t *testing.T) {
	for _, want := range testenv.JSON[[]leeCarterReference](t, "reference/leecarter.json") {
		t.Run(fmt.Sprint(want.Population), func(t *testing.T) {
			data := want.Load(t)
			m := fit(t, data, mortality.LeeCarterOptions{})
			s := m.Statistics()
			assert.InEpsilon(t, want.Loglik, s.LogLikelihood, 1e-8)
			assert.InEpsilon(t, want.Deviance, s.Deviance, 1e-8)
			assert.Equal(t, [2]int{want.Parameters, want.Observations}, [2]int{s.Parameters, s.Observations})
			if want.Ax == nil {
				return
			}
			p, year := m.Parameters(), want.Years[1]+20
			assert.InEpsilonSlice(t, want.Ax, p.A, 1e-5)
			assert.InEpsilonSlice(t, want.Bx, p.B, 1e-5)
			assert.InEpsilonSlice(t, want.Kt, p.K, 1e-5)
			index := testenv.Must(m.Index(year))
			observed := fit(t, data, mortality.LeeCarterOptions{JumpOff: mortality.ObservedJumpOff})
			assert.InEpsilonSlice(t,
				[]float64{want.Drift, want.Sigma, want.Index.Mean, want.Index.Lower95, want.Index.Upper95, want.Rate["fitted_jump_off"], want.Rate["observed_jump_off"]},
				[]float64{m.Process().Drift, m.Process().Sigma, index.Value, index.Low, index.High, m.Rate(65, year), observed.Rate(65, year)}, 1e-5)
			arima := fit(t, data, mortality.LeeCarterOptions{Index: mortality.ARIMA011})
			assert.InEpsilonSlice(t,
				[]float64{want.Arima011["ma1"], want.Arima011["drift"], want.Arima011["loglik"], want.Arima011["kt_in_20_years"]},
				[]float64{arima.Process().MA, arima.Process().Drift, arima.Process().LogLikelihood, testenv.Must(arima.Index(year)).Value}, 1e-3)
		})
	}
}

func TestLeeCarterConvergesOnEveryCountry(t *testing.T) {
	for _, country := range []string{"ITA", "BEL", "ISL", "JMD"} {
		for _, sex := range []string{"female", "male"} {
			all := fixture.Country(t, country, sex)
			for _, ages := range []mortality.Span{span(0, 100), span(0, 30), span(55, 89), span(80, 100)} {
				for _, years := range []mortality.Span{all.Years(), span(1950, 2018), span(1990, 2018)} {
					t.Run(fmt.Sprint(country, sex, ages, years), func(t *testing.T) {
						data := testenv.Must(all.Subset(ages, years))
						if country == "ISL" && sex == "female" && ages.Last == 30 && years.First == 1990 {
							// A handful of deaths at some ages: the likelihood has no maximum.
							testenv.Refused(t, testenv.Err(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})), halley.ErrNotConverged, "too few deaths")
							return
						}
						assertMaximum(t, fit(t, data, mortality.LeeCarterOptions{}), data)
					})
				}
			}
		}
	}
}

func TestLeeCarterRecoversKnownParameters(t *testing.T) {
	data := testenv.Must(published.SyntheticItaly(published.SyntheticOptions{Births: 1e12}))
	m := fit(t, data, mortality.LeeCarterOptions{})
	got, want := m.Parameters(), published.ItalyParameters()
	floats.Scale(1/floats.Sum(want.B), want.B)
	assert.InEpsilonSlice(t, want.B, got.B, 1e-3)
	assert.InDelta(t, 0, floats.Sum(got.K), 1e-9)
	assert.InEpsilon(t, math.Exp(want.A[65]+published.ItalyParameters().B[65]*want.K[50]), m.Rate(65, 2050), 1e-4)
	assert.InEpsilon(t, math.Exp(got.A[65]+got.B[65]*got.K[3]), m.Rate(65, 1950), 1e-14)
}

func TestLeeCarterToleratesHoles(t *testing.T) {
	small := testenv.Must(published.SyntheticItaly(published.SyntheticOptions{Births: 5000}))
	data := edited(testenv.Must(small.Subset(span(0, 100), small.Years())), func(age, year int, deaths, exposure float64) (float64, float64) {
		switch {
		case year == 1947 || year == 1970 || year == 1971 || year == 2018:
			return math.NaN(), exposure
		case (age+year)%11 == 0:
			return deaths, 0
		}
		return deaths, exposure
	})
	m := fit(t, data, mortality.LeeCarterOptions{})
	assertMaximum(t, m, data)
	p := m.Parameters()
	assert.Equal(t, span(1948, 2017), m.Years())
	assert.Equal(t, []int{1970, 1971}, p.MissingYears)
	assert.InDelta(t, (2*p.K[21]+p.K[24])/3, p.K[22], 1e-12)
	assert.InDelta(t, 0, floats.Sum(p.K)-p.K[22]-p.K[23], 1e-9)
	assert.Equal(t, 2*101+68-2, m.Statistics().Parameters)
	assert.InDelta(t, (p.K[69]-p.K[0])/69, m.Process().Drift, 1e-12)

	_, err := mortality.FitLeeCarter(data, mortality.LeeCarterOptions{JumpOff: mortality.ObservedJumpOff})
	testenv.Refused(t, err, halley.ErrInvalid, "in 2017", "FittedJumpOff")
}

func TestLeeCarterOnRatesThatNeverChange(t *testing.T) {
	data := edited(fixture.Synthetic(60, 64), func(age, _ int, _, _ float64) (float64, float64) { return float64(age), 1000 })
	assert.InEpsilon(t, 0.062, fit(t, data, mortality.LeeCarterOptions{}).Rate(62, 2100), 1e-9)
}

func TestLeeCarterNamesWhatCannotBeFitted(t *testing.T) {
	base := fixture.Synthetic(60, 70)
	without := func(drop func(age, year int) bool, exposure float64) error {
		return testenv.Err(mortality.FitLeeCarter(edited(base, func(age, year int, d, e float64) (float64, float64) {
			if drop(age, year) {
				return 0, e * exposure
			}
			return d, e
		}), mortality.LeeCarterOptions{}))
	}
	testenv.Refused(t, without(func(age, _ int) bool { return age == 63 }, 1), halley.ErrInvalid, "age 63", "no deaths")
	testenv.Refused(t, without(func(age, year int) bool { return age == 63 && year > 1947 }, 0), halley.ErrInvalid, "age 63", "two years")
	testenv.Refused(t, without(func(_, year int) bool { return year == 1960 }, 1), halley.ErrInvalid, "1960")
	testenv.Refused(t, without(func(_, year int) bool { return year > 1948 }, 0), halley.ErrInvalid, "too few years")
	k := fit(t, base, mortality.LeeCarterOptions{}).Parameters().K
	testenv.Refused(t, without(func(age, year int) bool { return age == 63 && year != 1947+floats.MaxIdx(k) }, 1), halley.ErrNotConverged, "age 63")
	testenv.Refused(t, testenv.Err(mortality.FitLeeCarter(nil, mortality.LeeCarterOptions{})), halley.ErrInvalid, "Data")
	testenv.Refused(t, testenv.Err(mortality.FitLeeCarter(base, mortality.LeeCarterOptions{JumpOff: 7})), halley.ErrInvalid, "JumpOff")
}

func TestCohortDiagonalIsNeitherShortNorShifted(t *testing.T) {
	m := fit(t, fixture.Synthetic(20, 100), mortality.LeeCarterOptions{})
	cohort, period := testenv.Must(m.Forecast().Cohort(1979)), testenv.Must(m.Forecast().Period(2019))
	assert.Equal(t, span(20, 100), cohort.Span())
	for age := 20; age <= 100; age++ {
		assert.InEpsilon(t, 1-math.Exp(-m.Rate(age, 1979+age)), cohort.Q(age), 1e-10)
		assert.InEpsilon(t, 1-math.Exp(-m.Rate(age, 2019)), period.Q(age), 1e-10)
	}
	assert.Equal(t, span(47, 100), testenv.Must(m.Forecast().Cohort(1900)).Span())
	testenv.Refused(t, testenv.Err(m.Forecast().Cohort(1846)), halley.ErrOutOfRange, "1847")
	testenv.Refused(t, testenv.Err(m.Forecast().Period(1946)), halley.ErrOutOfRange, "1947")
}

// indexOf recovers k from a simulated surface.
func indexOf(m *mortality.LeeCarter, s *mortality.Surface, year int) float64 {
	p := m.Parameters()
	return (math.Log(-math.Log1p(-s.Q(p.FirstAge, year))) - p.A[0]) / p.B[0]
}

func assertPathsMatchForecast(t *testing.T, m *mortality.LeeCarter) {
	t.Helper()
	sample := testenv.Must(simulate.Run(t.Context(), simulate.Options{}, func(r *simulate.Rand) (float64, error) {
		s, err := m.Simulate(r, span(2019, 2058))
		return indexOf(m, s, 2058), err
	}))
	want := testenv.Must(m.Index(2058))
	assert.InDelta(t, want.Value, sample.Mean().Value, 4*sample.Mean().StdErr)
	assert.InDelta(t, want.StdErr, sample.SD().Value, 4*sample.SD().StdErr)
}

func TestSimulatedPathsMatchTheForecast(t *testing.T) {
	m := fit(t, fixture.Synthetic(60, 70), mortality.LeeCarterOptions{})
	assertPathsMatchForecast(t, m)
	late := testenv.Must(m.Simulate(simulate.NewRand(1, 0), span(2025, 2030)))
	assert.Equal(t, m.Forecast().Q(65, 2024), late.Q(65, 2024))
	assert.NotEqual(t, m.Forecast().Q(65, 2025), late.Q(65, 2025))
	testenv.Refused(t, testenv.Err(m.Simulate(simulate.NewRand(1, 0), span(2018, 2030))), halley.ErrOutOfRange, "2019")
}

// One new shock e moves the index by e and the drift by e/n.
func TestRevisionMovesTheForecastByOneShock(t *testing.T) {
	m := fit(t, fixture.Synthetic(60, 90), mortality.LeeCarterOptions{})
	boot := testenv.Must(m.Bootstrap(mortality.BootstrapOptions{}))
	for year, source := range map[int]mortality.Revisable{2019: m, 2028: boot} {
		sample := testenv.Must(simulate.Run(t.Context(), simulate.Options{Scenarios: 1000}, func(r *simulate.Rand) (float64, error) {
			s, err := source.Revise(r, year)
			return indexOf(m, s, year+30), err
		}))
		assert.InDelta(t, testenv.Must(m.Index(year+30)).Value, sample.Mean().Value, 4*sample.Mean().StdErr)
		assert.InDelta(t, m.Process().Sigma*(1+30/float64(year-1947)), sample.SD().Value, 4*sample.SD().StdErr)
	}
}

func TestBootstrapSpreadMatchesFreshSamples(t *testing.T) {
	base := fixture.Synthetic(60, 70)
	m := fit(t, base, mortality.LeeCarterOptions{})
	opts := simulate.Options{Scenarios: 1000}
	fresh := testenv.Must(simulate.Run(t.Context(), opts, func(r *simulate.Rand) (float64, error) {
		refit, err := mortality.FitLeeCarter(edited(base, func(age, year int, _, exposure float64) (float64, float64) {
			return r.Poisson(exposure * m.Rate(age, year)), exposure
		}), mortality.LeeCarterOptions{})
		return refit.Rate(65, 2040), err
	}))
	figure := func(refit *mortality.LeeCarter, _ *simulate.Rand) (float64, error) { return refit.Rate(65, 2040), nil }
	for _, resampling := range []mortality.Resampling{mortality.AroundObserved, mortality.AroundFitted} {
		boot := testenv.Must(m.Bootstrap(mortality.BootstrapOptions{Resampling: resampling}))
		opts.Seed, opts.Workers = 9, 1
		sample := testenv.Must(boot.Sample(t.Context(), opts, figure))
		assert.InDelta(t, m.Rate(65, 2040), sample.Mean().Value, 4*sample.Mean().StdErr)
		assert.InDelta(t, fresh.SD().Value, sample.SD().Value, 6*sample.SD().StdErr)
		opts.Workers = 5
		assert.Equal(t, sample, testenv.Must(boot.Sample(t.Context(), opts, figure)), "reused memory leaves no trace")
	}
}

func TestLeeCarterOnGroupedAges(t *testing.T) {
	data := testenv.Must(mortality.NewData(mortality.Observations{
		FirstAge: 60, FirstYear: 2000, Widths: []int{5, 10},
		Deaths:    [][]float64{{16, 8, 4}, {90, 30, 10}},
		Exposures: [][]float64{{1000, 1000, 1000}, {1000, 1000, 1000}},
	}))
	m := fit(t, data, mortality.LeeCarterOptions{})
	assert.Equal(t, span(60, 74), m.Ages())
	assert.InEpsilonSlice(t, []float64{0.002, 0.01 / 3, 0.01 / 3}, []float64{m.Rate(64, 2003), m.Rate(65, 2003), m.Rate(74, 2003)}, 1e-8)
	testenv.Refused(t, testenv.Err(data.Subset(span(60, 70), data.Years())), halley.ErrInvalid, "60-74")
}
