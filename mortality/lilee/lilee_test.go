package lilee_test

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/lilee"
	"github.com/halley/halley/mortality/published"
	"github.com/halley/halley/simulate"
)

var span = fixture.Span

type populations = map[string]*mortality.Data

// sexes returns synthetic men and women aged 60 to 80.
func sexes(seed uint64) populations {
	bySex := testenv.Must(published.SyntheticItalyBySex(published.SyntheticOptions{Seed: seed}))
	for sex, data := range bySex {
		bySex[sex] = testenv.Must(data.Subset(span(60, 80), span(1970, 2018)))
	}
	return bySex
}

func until(data *mortality.Data, last int) *mortality.Data {
	return testenv.Must(data.Subset(data.Ages(), span(data.Years().First, last)))
}

// changed returns data in rows of some width, with each year's deaths times a factor.
func changed(data *mortality.Data, width int, factor func(year int) float64) *mortality.Data {
	ages, years := data.Ages(), data.Years()
	o := mortality.Observations{FirstAge: ages.First, FirstYear: years.First}
	for first := ages.First; first <= ages.Last; first += width {
		deaths, exposures := make([]float64, years.Len()), make([]float64, years.Len())
		for i := range years.Len() * width {
			d, e := data.Cell(first+i%width, years.First+i/width)
			deaths[i/width] += d * factor(years.First+i/width)
			exposures[i/width] += e
		}
		o.Widths, o.Deaths, o.Exposures = append(o.Widths, width), append(o.Deaths, deaths), append(o.Exposures, exposures)
	}
	return testenv.Must(mortality.NewData(o))
}

// models returns one for each way of arranging the data, and each option.
func models() map[string]*lilee.Model {
	own, abroad := sexes(0), fixture.Neighbours
	gap := func(year int) float64 { return map[bool]float64{true: math.NaN(), false: 1}[year == 1990] }
	arrangements := map[string][]lilee.Group{
		"two sexes":          {{Populations: own}},
		"one sex ends early": {{Populations: populations{"male": until(own["male"], 2015), "female": own["female"]}}},
		"groups, with a gap": {
			{Populations: populations{"male": changed(own["male"], 3, gap), "female": changed(own["female"], 3, gap)}},
		},
		"neighbours end early": {
			{Name: "m", Populations: populations{"male": own["male"]}, Others: abroad(until(own["male"], 2016))},
			{Name: "f", Populations: populations{"female": own["female"]}, Others: abroad(own["female"])},
		},
	}
	options := map[string]lilee.Options{
		"default": {}, "no constant": {NoConstant: true, UncertainDrift: true}, "weighted": {Series: &fixture.OddYears},
		"some years": {Series: &mortality.Series{Years: span(1980, 2012)}},
	}
	all := map[string]*lilee.Model{}
	for name, groups := range arrangements {
		for option, opts := range options {
			all[name+", "+option] = testenv.Must(lilee.Fit(groups, opts))
		}
	}
	return all
}

func TestAYearAsExpectedChangesNothing(t *testing.T) {
	for name, model := range models() {
		t.Run(name, func(t *testing.T) {
			for _, year := range []int{2019, 2024} {
				for sex, revised := range testenv.Must(model.ReviseAsExpected(year)) {
					fixture.SameSurface(t, model.Forecast()[sex], revised, span(2019, 2080), 1e-6)
				}
			}
		})
	}
}

func TestAStoredModelGivesTheSameFutures(t *testing.T) {
	for name, model := range models() {
		t.Run(name, func(t *testing.T) {
			loaded := new(lilee.Model)
			require.NoError(t, json.Unmarshal(testenv.Must(json.Marshal(model)), loaded))
			revise := func(m *lilee.Model) *mortality.Surface {
				boot := testenv.Must(m.Bootstrap(mortality.BootstrapOptions{Resampling: mortality.Residuals}))
				return testenv.Must(boot.Populations()["male"].(mortality.Revisable).Revise(simulate.NewRand(1, 1), 2020))
			}
			fixture.SameSurface(t, revise(model), revise(loaded), span(1970, 2060), 1e-12)
		})
	}
}

// The variance of the walk after h years is h σ², and an AR(1) process adds up powers of its coefficient.
func TestFuturesHaveTheMeanAndCovarianceOfTheTimeSeries(t *testing.T) {
	const age, ahead, scenarios = 70, 10, 4000
	model := testenv.Must(lilee.Fit([]lilee.Group{{Populations: sexes(0)}}, lilee.Options{UncertainDrift: true}))
	p, year := model.Parameters(), 2018+ahead
	logForce := func(s *mortality.Surface) float64 { return math.Log(-math.Log1p(-s.Q(age, year))) }
	drawn := [2][]float64{}
	for i := range scenarios {
		future := testenv.Must(model.Simulate(simulate.NewRand(3, i), span(2019, year)))
		drawn[0], drawn[1] = append(drawn[0], logForce(future["female"])), append(drawn[1], logForce(future["male"]))
	}
	covariance := func(first, second int) (sum float64) {
		for _, i := range []int{0, first} {
			for _, j := range []int{0, second} {
				for h := range ahead {
					decay := math.Pow(p.Terms[i].AR*p.Terms[j].AR, float64(h))
					sum += p.Terms[i].B[age-60] * p.Terms[j].B[age-60] * p.Covariance[i][j] * decay
				}
			}
		}
		ofDrift := ahead * p.Terms[0].DriftStdErr * p.Terms[0].B[age-60]
		return sum + ofDrift*ofDrift
	}
	stdErr := math.Sqrt(covariance(2, 2) / scenarios)
	assert.InDelta(t, logForce(model.Forecast()["male"]), stat.Mean(drawn[1], nil), 4*stdErr)
	assert.InEpsilon(t, covariance(2, 2), stat.Variance(drawn[1], nil), 4*math.Sqrt(2.0/scenarios))
	gaps := make([]float64, scenarios)
	for i := range gaps {
		gaps[i] = drawn[1][i] - drawn[0][i]
	}
	gapVariance := covariance(1, 1) + covariance(2, 2) - 2*covariance(1, 2)
	assert.InEpsilon(t, gapVariance, stat.Variance(gaps, nil), 4*math.Sqrt(2.0/scenarios))
}

// A level a(x) rests on the deaths at its age, so the error of a population's mean log rate is about 1 / √deaths.
func TestTheBootstrapHasThePoissonError(t *testing.T) {
	own := sexes(0)
	deaths := 0.0
	for year := 1970; year <= 2018; year++ {
		d, _ := own["male"].Cell(70, year)
		deaths += d
	}
	groups := []lilee.Group{{Populations: own, Others: fixture.Neighbours(own["male"])}}
	model := testenv.Must(lilee.Fit(groups, lilee.Options{}))
	level := func(m *lilee.Model, _ *simulate.Rand) (float64, error) {
		terms := m.Parameters().Terms
		return terms[0].A[10] + terms[2].A[10], nil
	}
	for _, way := range []mortality.Resampling{mortality.AroundObserved, mortality.AroundFitted} {
		boot := testenv.Must(model.Bootstrap(mortality.BootstrapOptions{Resampling: way}))
		sample := testenv.Must(boot.Sample(t.Context(), simulate.Options{Scenarios: 300}, level))
		assert.InEpsilon(t, 1/math.Sqrt(deaths), sample.SD().Value, 0.2)
	}
}

func TestADeviationThatDoesNotRevertIsReported(t *testing.T) {
	own := sexes(0)
	notReverting := func() []string {
		return testenv.Must(lilee.Fit([]lilee.Group{{Populations: own}}, lilee.Options{})).Parameters().NotReverting
	}
	assert.Empty(t, notReverting())
	diverging := func(year int) float64 { return math.Exp(0.01 * math.Pow(1.09, float64(year-1970))) }
	own["male"] = changed(own["male"], 1, diverging)
	assert.Contains(t, notReverting(), "male")
}

func TestABacktestCoversWhatHappened(t *testing.T) {
	own := sexes(2)
	test := mortality.Backtest{LastYear: 2010, Fit: func(earlier *mortality.Data) (mortality.Stochastic, error) {
		opts := lilee.Options{Years: earlier.Years(), UncertainDrift: true}
		model, err := lilee.Fit([]lilee.Group{{Populations: own}}, opts)
		if err != nil {
			return nil, err
		}
		return model.Population("female")
	}}
	result := testenv.Must(test.Run(t.Context(), own["female"], simulate.Options{Scenarios: 300}))
	assert.Greater(t, result.Coverage, 0.85)
	assert.Less(t, result.RMSE, 0.15)
}

func TestWhatCannotBeFittedIsNamed(t *testing.T) {
	male, female := sexes(0)["male"], sexes(0)["female"]
	with := func(other *mortality.Data) []lilee.Group {
		return []lilee.Group{{Populations: populations{"male": male, "female": other}}}
	}
	for word, groups := range map[string][]lilee.Group{
		"has the ages":            with(testenv.Must(female.Subset(span(60, 70), female.Years()))),
		"too few years in common": with(until(female, 1972)),
		"too few common years":    with(until(female, 1976)),
		"one more member":         {{Populations: populations{"male": male}}},
		`"male" twice`: {
			with(female)[0],
			{Name: "again", Populations: populations{"male": male}, Others: []*mortality.Data{female}},
		},
	} {
		testenv.Refused(t, testenv.Err(lilee.Fit(groups, lilee.Options{})), halley.ErrInvalid, word)
	}
	_, err := lilee.Fit(with(male), lilee.Options{})
	assert.Error(t, err, "two populations that are the same have no deviation")
}

func Example() {
	bySex, _ := published.SyntheticItalyBySex(published.SyntheticOptions{}) // or mortfile.ReadHMD for each sex
	for sex, data := range bySex {
		bySex[sex], _ = data.Subset(mortality.Span{First: 50, Last: 90}, data.Years())
	}
	model, err := lilee.Fit([]lilee.Group{{Populations: bySex}}, lilee.Options{UncertainDrift: true})
	if err != nil {
		panic(err)
	}
	for _, sex := range []string{"female", "male"} {
		closed, _ := mortality.Closure{}.Surface(model.Forecast()[sex])
		table, _ := closed.Cohort(1955)
		years, _ := mortality.Expectancy(table, 65)
		fmt.Printf("%s %.1f\n", sex, years)
	}
	// Output:
	// female 25.7
	// male 21.5
}
