package gapc_test

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/simulate"
)

var (
	span    = fixture.Span
	clipped = gapc.Options{Clip: 3}
	specs   = map[string]gapc.Spec{
		"lc": gapc.LeeCarter(), "cbd": gapc.CBD(), "apc": gapc.APC(), "rh": gapc.RenshawHaberman(),
		"m6": gapc.M6(), "m7": gapc.M7(), "plat": gapc.Plat(),
	}
)

func ExampleFit() {
	data, _ := published.SyntheticItaly(published.SyntheticOptions{})
	data, _ = data.Subset(mortality.Span{First: 60, Last: 89}, data.Years())
	model, _ := gapc.Fit(gapc.Plat(), data, gapc.Options{Clip: 3})
	table, _ := model.Forecast().Cohort(1960)
	fmt.Printf("%d parameters, q at 70: %.4f\n", model.Statistics().Parameters, table.Q(70))
	// Output: 264 parameters, q at 70: 0.0129
}

type reference struct {
	fixture.Population
	Models map[string]struct {
		Link                     string
		Deviance                 float64
		Parameters, Observations int
		Rate                     float64 `json:"fitted_rate_65_in_2000"`
	}
}

func TestFitsMatchStMoMo(t *testing.T) {
	all := testenv.JSON[reference](t, "reference/gapc.json")
	data := all.Load(t)
	for key, want := range all.Models {
		m := testenv.Must(gapc.Fit(specs[key], data, clipped))
		s, rate := m.Statistics(), m.Forecast().Q(65, 2000)
		if want.Link == "log" {
			rate = mortality.Exponential.Rate(rate)
		}
		assert.InEpsilonSlice(t, []float64{want.Deviance, want.Rate}, []float64{s.Deviance, rate}, 1e-6, key)
		assert.LessOrEqual(t, s.Deviance, want.Deviance+1e-7, key)
		assert.Equal(t, [2]int{want.Parameters, want.Observations}, [2]int{s.Parameters, s.Observations}, key)
	}
}

func BenchmarkFit(b *testing.B) {
	data := testenv.JSON[reference](b, "reference/gapc.json").Load(b)
	for _, key := range strings.Fields("lc cbd apc rh m6 m7 plat") {
		b.Run(key, func(b *testing.B) {
			for b.Loop() {
				testenv.Must(gapc.Fit(specs[key], data, clipped))
			}
		})
	}
}

// assertMaximum checks the likelihood equations from the exported parameters,
// and that those reproduce the fitted values.
func assertMaximum(t *testing.T, m *gapc.Model, link gapc.Link, data *mortality.Data) {
	t.Helper()
	p, fitted, scores, scales := m.Parameters(), m.Forecast(), map[[3]int]float64{}, map[[3]int]float64{}
	for x := range data.Ages().Len() {
		for column := range data.Years().Len() {
			age, year := p.FirstAge+x, p.FirstYear+column
			if math.IsNaN(m.Residual(age, year)) {
				continue
			}
			predictor, slopes := 0.0, map[[3]int]float64{}
			if p.Static != nil {
				predictor, slopes[[3]int{0, 0, x}] = p.Static[x], 1
			}
			for i := range p.Period {
				predictor, slopes[[3]int{1, i, year}] = predictor+p.PeriodAge[i][x]*p.Period[i][column], p.PeriodAge[i][x]
			}
			if p.Cohort != nil {
				predictor += p.CohortAge[x] * p.Cohort[year-age-p.FirstCohort]
				slopes[[3]int{2, 0, year - age}] = p.CohortAge[x]
			}
			deaths, exposure := data.Cell(age, year)
			q, mean := -math.Expm1(-math.Exp(predictor)), exposure*math.Exp(predictor)
			if link == gapc.Logit {
				q = 1 / (1 + math.Exp(-predictor))
				mean = q * (exposure + deaths/2)
			}
			require.InEpsilon(t, q, fitted.Q(age, year), 1e-10)
			for key, slope := range slopes {
				scores[key], scales[key] = scores[key]+slope*(deaths-mean), scales[key]+slope*slope*mean
			}
		}
	}
	for key, score := range scores {
		require.InDelta(t, 0, score/math.Sqrt(scales[key]), 1e-3, "%s %v", m.Name(), key)
	}
}

func TestEveryModelConvergesOnEveryCountry(t *testing.T) {
	for _, country := range []string{"ITA", "BEL", "ISL", "JMD"} {
		for _, sex := range []string{"female", "male"} {
			if testing.Short() && country+sex != "ITAmale" {
				continue
			}
			t.Run(country+sex, func(t *testing.T) {
				t.Parallel()
				all := fixture.Country(t, country, sex)
				data := testenv.Must(all.Subset(span(55, 89), span(1961, all.Years().Last)))
				for _, spec := range specs {
					for _, opts := range []gapc.Options{{}, clipped} {
						m, err := gapc.Fit(spec, data, opts)
						require.NoError(t, err, opts.Clip)
						assertMaximum(t, m, spec.Link, data)
					}
				}
			})
		}
	}
}

func TestDeclaredModelsAreRecoveredUnderTheirConstraints(t *testing.T) {
	wave := func(i, period int) float64 { return math.Sin(2 * math.Pi * float64(i) / float64(period)) }
	data := fixture.Expected(span(60, 75), span(1990, 2014), func(age, year int) float64 {
		x, t := float64(age-60), float64(year-2000)
		byPeriod := -4 + 0.1*x - (0.02+0.01*wave(age, 9))*(t+3*wave(year, 5)) + 0.01*(x-7.5)*wave(year, 7)
		return -math.Expm1(-math.Exp(byPeriod + 0.1*(1+x/10)*wave(year-age, 11)))
	})
	own := gapc.Spec{Static: true, Periods: []gapc.AgeTerm{{}, gapc.Linear()}, Cohort: &gapc.AgeTerm{}}
	m := testenv.Must(gapc.Fit(own, data, clipped))
	assert.InDelta(t, 0, m.Statistics().Deviance, 1e-6)
	assert.InEpsilon(t, 2.5, m.Parameters().CohortAge[15]/m.Parameters().CohortAge[0], 1e-4)

	for key, moments := range map[string]int{"apc": 2, "rh": 1, "m6": 2, "m7": 3, "plat": 3} {
		m := testenv.Must(gapc.Fit(specs[key], data, clipped))
		assertMaximum(t, m, specs[key].Link, data)
		p := m.Parameters()
		for power := range moments {
			sum := 0.0
			for c, gamma := range p.Cohort {
				sum += math.Pow(float64(c), float64(power)) * gamma
			}
			assert.InDelta(t, 0, sum, 1e-8, key)
		}
		if p.Static != nil {
			assert.InDelta(t, 0, floats.Sum(p.Period[0]), 1e-9, key)
		}
	}
}

func TestLeeCarterAgreesWithItsOwnSolverAcrossAGap(t *testing.T) {
	data := fixture.Synthetic(60, 80)
	o := mortality.Observations{FirstAge: 60, FirstYear: 1947}
	for age := 60; age <= 80; age++ {
		o.Deaths, o.Exposures = append(o.Deaths, make([]float64, 72)), append(o.Exposures, make([]float64, 72))
		for i := range 72 {
			if i != 10 {
				o.Deaths[age-60][i], o.Exposures[age-60][i] = data.Cell(age, 1947+i)
			}
		}
	}
	want := testenv.Must(mortality.FitLeeCarter(testenv.Must(mortality.NewData(o)), mortality.LeeCarterOptions{}))
	without1957 := func(_, year int) float64 { return min(math.Abs(float64(year-1957)), 1) }
	got := testenv.Must(gapc.Fit(gapc.LeeCarter(), data, gapc.Options{Weight: without1957}))
	assert.InDeltaSlice(t, want.Parameters().K, got.Parameters().Period[0], 1e-6)
	assert.InEpsilon(t, want.Statistics().BIC(), got.Statistics().BIC(), 1e-6)
	assert.InEpsilon(t, want.Forecast().Q(70, 2050), got.Forecast().Q(70, 2050), 1e-6)
	assert.InEpsilon(t, want.Process().Sigma, math.Sqrt(got.Parameters().Covariance[0][0]), 1e-6)
	assert.InEpsilon(t, want.Residual(70, 2000), got.Residual(70, 2000), 1e-6)
}

func TestOffsettingTrendsAreFlaggedAndCanBeRuledOut(t *testing.T) {
	data := fixture.Population{Country: "ITA", Sex: "female", Ages: [2]int{55, 89}, Years: [2]int{1961, 2018}}.Load(t)
	spec := gapc.RenshawHaberman()
	free := testenv.Must(gapc.Fit(spec, data, clipped))
	spec.TrendlessCohort = true
	held := testenv.Reloaded(t, testenv.Must(gapc.Fit(spec, data, clipped)))
	assert.Equal(t, [2]bool{true, false}, [2]bool{free.Parameters().Offsetting, held.Parameters().Offsetting})
	assert.Equal(t, free.Statistics().Parameters-1, held.Statistics().Parameters)
	assert.Greater(t, held.Statistics().Deviance, free.Statistics().Deviance)
	boot := testenv.Must(held.Bootstrap(mortality.BootstrapOptions{}))
	refit := testenv.Must(boot.Refit(new(simulate.Rand))).Parameters().Cohort
	_, slope := stat.LinearRegression(floats.Span(make([]float64, len(refit)), 0, 1), refit, nil, false)
	assert.InDelta(t, 0, slope, 1e-6)
	leeCarter := testenv.Must(gapc.Fit(gapc.LeeCarter(), data, clipped))
	assert.InEpsilon(t, leeCarter.Forecast().Q(80, 2034), held.Forecast().Q(80, 2034), 0.2)
}

func logit(q float64) float64 { return math.Log(q / (1 - q)) }

func TestPathsHaveTheMomentsOfTheTimeSeries(t *testing.T) {
	m := testenv.Must(gapc.Fit(gapc.M6(), fixture.Synthetic(60, 80), clipped))
	p := m.Parameters()
	sample := testenv.Must(simulate.Run(t.Context(), simulate.Options{}, func(r *simulate.Rand) (float64, error) {
		s, err := m.Simulate(r, span(2019, 2028))
		return logit(s.Q(62, 2028)), err
	}))
	variance := 10 * (p.Covariance[0][0] - 16*p.Covariance[0][1] + 64*p.Covariance[1][1])
	for step := range 2028 - 62 - (2018 - 60 - 3) {
		variance += math.Pow(p.CohortSigma*(1-math.Pow(p.CohortAR, float64(step+1)))/(1-p.CohortAR), 2)
	}
	assert.InDelta(t, logit(m.Forecast().Q(62, 2028)), sample.Mean().Value, 4*sample.Mean().StdErr)
	assert.InDelta(t, math.Sqrt(variance), sample.SD().Value, 4*sample.SD().StdErr)
	randomLater := testenv.Must(m.Simulate(new(simulate.Rand), span(2025, 2030)))
	assert.InEpsilon(t, m.Forecast().Q(70, 2024), randomLater.Q(70, 2024), 1e-12)
}

func TestCohortSeriesIsRecovered(t *testing.T) {
	r, gamma, step := simulate.NewRand(3, 0), []float64{0}, 0.0
	for range 500 {
		step = -0.5*step + 0.01*r.Normal()
		gamma = append(gamma, gamma[len(gamma)-1]+step)
	}
	data := fixture.Expected(span(60, 69), span(1560, 2040), func(age, year int) float64 {
		return -math.Expm1(-0.02 * math.Exp(gamma[year-age-1491]))
	})
	p := testenv.Must(gapc.Fit(gapc.APC(), data, gapc.Options{})).Parameters()
	assert.InEpsilonSlice(t, []float64{-0.5, 0.01}, []float64{p.CohortAR, p.CohortSigma}, 0.15)
}

func TestBootstrapsAndRevisions(t *testing.T) {
	population := func(seed uint64) *mortality.Data {
		r := simulate.NewRand(seed, 0)
		return fixture.Expected(span(60, 69), span(2000, 2014), func(age, year int) float64 {
			return -math.Expm1(-r.Poisson(1e5/(1+math.Exp(4-0.1*float64(age-60)+0.02*float64(year-2000)))) / 1e5)
		})
	}
	for _, spec := range []gapc.Spec{gapc.APC(), gapc.CBD()} {
		var fresh []float64
		for seed := range uint64(300) {
			fresh = append(fresh, testenv.Must(gapc.Fit(spec, population(seed), gapc.Options{})).Forecast().Q(65, 2010))
		}
		m := testenv.Must(gapc.Fit(spec, population(0), gapc.Options{}))
		// Residuals are smaller than errors, by the share of the cells that the parameters use up.
		shrink := math.Sqrt(m.Statistics().Deviance / 150)
		factors := []float64{mortality.AroundObserved: 1, mortality.AroundFitted: 1, mortality.Residuals: shrink}
		fittedQ := func(refit *gapc.Model, _ *simulate.Rand) (float64, error) { return refit.Forecast().Q(65, 2010), nil }
		for resampling, factor := range factors {
			boot := testenv.Must(m.Bootstrap(mortality.BootstrapOptions{Resampling: mortality.Resampling(resampling)}))
			sample := testenv.Must(boot.Sample(t.Context(), simulate.Options{Scenarios: 300}, fittedQ))
			assert.InEpsilon(t, factor*stat.StdDev(fresh, nil), sample.SD().Value, 0.2, "%s %d", spec.Name, resampling)
		}
	}

	m := testenv.Must(gapc.Fit(gapc.M6(), fixture.Synthetic(60, 70), clipped))
	var model mortality.Revisable = testenv.Must(m.Bootstrap(mortality.BootstrapOptions{}))
	spread := func(draw func(*simulate.Rand) (*mortality.Surface, error)) float64 {
		q := func(r *simulate.Rand) (float64, error) {
			s, err := draw(r)
			return s.Q(68, 2020), err
		}
		return testenv.Must(simulate.Run(t.Context(), simulate.Options{Scenarios: 200}, q)).SD().Value
	}
	simulated := spread(func(r *simulate.Rand) (*mortality.Surface, error) { return model.Simulate(r, span(2020, 2020)) })
	revised := spread(func(r *simulate.Rand) (*mortality.Surface, error) { return model.Revise(r, 2020) })
	assert.InEpsilon(t, simulated, revised, 0.25, "a year's data reveal that year")
}

func fitter(spec gapc.Spec) func(*mortality.Data) (mortality.Stochastic, error) {
	return func(data *mortality.Data) (mortality.Stochastic, error) { return gapc.Fit(spec, data, gapc.Options{}) }
}

func TestBacktestOfTheTrueModelCovers(t *testing.T) {
	var coverage float64
	for seed := range uint64(20) {
		r, index := simulate.NewRand(seed, 1), []float64{0}
		for range 70 {
			index = append(index, index[len(index)-1]-0.02+0.02*r.Normal())
		}
		data := fixture.Expected(span(60, 64), span(1950, 2014), func(age, year int) float64 {
			return -math.Expm1(-r.Poisson(1e3*math.Exp(0.1*float64(age-60)+index[year-1950])) / 1e5)
		})
		test := mortality.Backtest{LastYear: 2010, Level: 0.8, Fit: fitter(gapc.CBD())}
		all, err := test.Run(t.Context(), data, simulate.Options{Scenarios: 200})
		require.NoError(t, err)
		require.Len(t, all.ByYear, 4)
		assert.Less(t, all.RMSE, 0.2)
		coverage += all.Coverage / 20
	}
	assert.InDelta(t, 0.82, coverage, 0.1)

	// The rate doubles in the year that is held out, so every forecast is too low by ln 2.
	stepped := fixture.Expected(span(60, 64), span(2000, 2010), func(_, year int) float64 {
		return -math.Expm1(-0.01 * float64(1+year/2010))
	})
	test := mortality.Backtest{LastYear: 2009, Fit: fitter(gapc.APC())}
	all, err := test.Run(t.Context(), stepped, simulate.Options{Scenarios: 100})
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{-math.Ln2, math.Ln2, 0}, []float64{all.Bias, all.RMSE, all.Coverage}, 1e-6)
}

func TestModelsRoundTripThroughJSON(t *testing.T) {
	for _, spec := range []gapc.Spec{gapc.CBD(), gapc.Plat()} {
		m := testenv.Must(gapc.Fit(spec, fixture.Synthetic(60, 70), clipped))
		assert.Equal(t, m, testenv.Reloaded(t, m))
		damaged := strings.Replace(string(testenv.Must(json.Marshal(m))), `"Deaths":[`, `"Deaths":[1,`, 1)
		testenv.Refused(t, json.Unmarshal([]byte(damaged), m), halley.ErrInvalid, "same ages and years")
	}
}

func TestWhatCannotBeFittedIsNamed(t *testing.T) {
	data := fixture.Synthetic(60, 70)
	deadly := fixture.Expected(span(100, 105), span(2000, 2005), func(age, _ int) float64 { return float64(age-99) / 6.5 })
	twoYears := testenv.Must(data.Subset(data.Ages(), span(2000, 2001)))
	negative := func(int, int) float64 { return -1 }
	repeated := gapc.Spec{Periods: []gapc.AgeTerm{gapc.Linear(), gapc.Linear()}}
	for word, err := range map[string]error{
		"too few ages for M7":   testenv.Err(gapc.Fit(gapc.M7(), fixture.Synthetic(60, 62), gapc.Options{})),
		"too few years for APC": testenv.Err(gapc.Fit(gapc.APC(), twoYears, gapc.Options{})),
		"initial exposure":      testenv.Err(gapc.Fit(gapc.CBD(), deadly, gapc.Options{})),
		"lower Clip":            testenv.Err(gapc.Fit(gapc.M7(), data, gapc.Options{Clip: 10})),
		"Options.Weight":        testenv.Err(gapc.Fit(gapc.CBD(), data, gapc.Options{Weight: negative})),
		"combinations":          testenv.Err(gapc.Fit(repeated, data, gapc.Options{})),
		"has no terms":          testenv.Err(gapc.Fit(gapc.Spec{}, data, gapc.Options{})),
	} {
		testenv.Refused(t, err, halley.ErrInvalid, word)
	}
}
