package mortality_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

var (
	belief    = mortality.PoissonGamma{Shape: 75, Rate: 100}
	scenarios = mortality.ScenarioSet{{Mortality: mortality.DeMoivre{Omega: 90}, Weight: 0.25}, {Mortality: mortality.DeMoivre{Omega: 110}, Weight: 0.75}}
)

// The belief follows a portfolio through five years in which deaths are close
// to the best estimate, and so moves from 75% of it toward 100%.
func ExamplePoissonGamma_Update() {
	best := mortality.Makeham{Alpha: 2.7e-6, Beta: math.Log(1.124), Gamma: 0.00022}
	belief, lives := mortality.PoissonGamma{Shape: 75, Rate: 100}, 10_000.0
	for year, deaths := range []float64{57, 68, 70, 83, 88} {
		belief, _ = belief.Update(mortality.Experience{Age: 65 + float64(year), Lives: lives, Deaths: deaths, Mortality: best})
		low, high, _ := belief.Interval(0.95)
		fmt.Printf("year %d: %.2f (%.2f to %.2f)\n", year+1, belief.Mean(), low, high)
		lives -= deaths
	}
	fmt.Printf("updated q at 70: %.4f\n", 1-belief.Adjust(best).Survival(70, 1))
	// Output:
	// year 1: 0.83 (0.69 to 0.98)
	// year 2: 0.89 (0.77 to 1.02)
	// year 3: 0.91 (0.80 to 1.02)
	// year 4: 0.93 (0.84 to 1.03)
	// year 5: 0.94 (0.85 to 1.03)
	// updated q at 70: 0.0098
}

func TestUpdatingYearByYearEqualsUpdatingAtOnce(t *testing.T) {
	var seen []mortality.Experience
	gamma, beta, set := belief, mortality.BetaBinomial{Alpha: 2, Beta: 98}, scenarios
	for year, deaths := range []float64{3, 0, 5, 2} {
		e := mortality.Experience{Age: 60 + float64(year), Lives: 100, Deaths: deaths, Mortality: scenarios[0].Mortality}
		seen, gamma, beta, set = append(seen, e), testenv.Must(gamma.Update(e)), testenv.Must(beta.Update(e)), testenv.Must(set.Update(e))
	}
	assert.Equal(t, testenv.Must(belief.Update(seen...)), testenv.Reloaded(t, gamma))
	assert.InEpsilon(t, 85/(100+100/30.0+100/29.0+100/28.0+100/27.0), gamma.Mean(), 1e-12)
	assert.Equal(t, mortality.BetaBinomial{Alpha: 12, Beta: 488}, beta)
	assert.InEpsilon(t, testenv.Must(scenarios.Update(seen...))[0].Weight, testenv.Reloaded(t, set)[0].Weight, 1e-12)

	first, second := 0.25*distuv.Binomial{N: 100, P: 1.0 / 30}.Prob(3), 0.75*distuv.Binomial{N: 100, P: 1.0 / 50}.Prob(3)
	assert.InEpsilon(t, first/(first+second), testenv.Must(scenarios.Update(seen[0]))[0].Weight, 1e-12)
}

func TestMixedCountsAreTheirIntegrals(t *testing.T) {
	z, beta := distuv.Gamma{Alpha: 75, Beta: 100}, mortality.BetaBinomial{Alpha: 3, Beta: 20}
	for _, deaths := range []int{0, 4, 15} {
		assert.InEpsilon(t, quad.Fixed(func(x float64) float64 { return z.Prob(x) * distuv.Poisson{Lambda: 8 * x}.Prob(float64(deaths)) }, 0.1, 2, 200, nil, 0), belief.Probability(deaths, 8), 1e-10)
		assert.InEpsilon(t, quad.Fixed(func(q float64) float64 {
			return distuv.Beta{Alpha: 3, Beta: 20}.Prob(q) * distuv.Binomial{N: 15, P: q}.Prob(float64(deaths))
		}, 0, 1, 50, nil, 0), beta.Probability(deaths, 15), 1e-10)
	}
	assert.Equal(t, [2]float64{1, 0}, [2]float64{belief.Probability(0, 0), belief.Probability(1, 0)})
	low, high, err := belief.Interval(0.9)
	require.NoError(t, err)
	assert.InEpsilonSlice(t, []float64{0.05, 0.95}, []float64{z.CDF(low), z.CDF(high)}, 1e-9)
	_, below, _ := mortality.PoissonGamma{Shape: 1e6, Rate: 1e6}.Interval(0.99)
	_, above, _ := mortality.PoissonGamma{Shape: 1e6 + 1e-6, Rate: 1e6}.Interval(0.99)
	assert.InEpsilon(t, below, above, 1e-9)
	low, high, _ = mortality.BetaBinomial{Alpha: 1, Beta: 2}.Interval(0.5)
	assert.InEpsilonSlice(t, []float64{1 - math.Sqrt(0.75), 0.5}, []float64{low, high}, 1e-12)
}

func TestScenarioVarianceSplits(t *testing.T) {
	split := testenv.Must(scenarios.SplitLifetime(60))
	assert.InDeltaSlice(t, []float64{22.5, 0.25*75 + 0.75*2500/12, 18.75}, []float64{split.Mean, split.Fluctuation, split.Longevity}, 1e-9)
	assert.InEpsilon(t, split.Fluctuation+split.Longevity, testenv.Must(mortality.MarkersAt(scenarios.Mixture(60), 60)).Variance, 1e-10)
}

// totalDeaths returns the deaths in two years of two groups of 5,000 at q = 0.01.
func totalDeaths(t *testing.T, source mortality.DeathSource) *simulate.Sample {
	group := mortality.Lives{Mortality: table(60, 0.01, 0.01, 1), Age: 60, Count: 5000, Years: 3}
	draw := testenv.Must(source.Sampler([]mortality.Lives{group, group}))
	return testenv.Must(simulate.Run(t.Context(), simulate.Options{}, func(r *simulate.Rand) (float64, error) {
		deaths := [][]float64{make([]float64, 3), make([]float64, 3)}
		err := draw(r, deaths)
		assert.Equal(t, 5000.0, floats.Sum(deaths[0]), "nobody outlives the table")
		return floats.Sum(deaths[0][:2]) + floats.Sum(deaths[1][:2]), err
	}))
}

func TestDeathSourcesHaveTheirMoments(t *testing.T) {
	even := mortality.PoissonGamma{Shape: 100, Rate: 100}
	for i, c := range []struct {
		source         mortality.DeathSource
		mean, variance float64 // to within the 2% that earlier deaths take off
	}{
		{mortality.BinomialDeaths{}, 199, 195}, {mortality.PoissonDeaths{Factor: 0.5}, 99.75, 99},
		{even.Independent(), 199, 197 + 196}, {even.Correlated(), 199, 197 + 392}, {mortality.BetaBinomialDeaths{Alpha: 100}, 199, 195 + 97},
		{mortality.ScenarioSet{{Mortality: table(60, 0, 0, 1), Weight: 0.5}, {Mortality: table(60, 0, 0.02, 1), Weight: 0.5}}, 100, 10_098},
		{mortality.CIRFactor{Initial: 1}, 199, 195}, {mortality.CIR{Age: 60, Initial: 0.02}, 392.1, 377},
	} {
		sample := totalDeaths(t, c.source)
		assert.InDelta(t, c.mean, sample.Mean().Value, 4*sample.Mean().StdErr, i)
		assert.InEpsilon(t, math.Sqrt(c.variance), sample.SD().Value, 0.03, i)
	}
}

func TestCIRPathsAverageToTheClosedForm(t *testing.T) {
	c := mortality.CIR{Age: 64.5, Initial: 0.02, Reversion: 0.1, Mean: 0.1, Volatility: 0.15}
	for _, scheme := range []mortality.Scheme{mortality.ExactSteps, mortality.EulerSteps} {
		mean := testenv.Must(c.SurvivalSample(t.Context(), 10, mortality.PathOptions{Scheme: scheme}, simulate.Options{})).Mean()
		assert.InDelta(t, c.Survival(64.5, 10), mean.Value, 4*mean.StdErr)
	}
	factor := mortality.CIRFactor{Initial: 0.9, Reversion: 0.2, Mean: 1.1, Volatility: 0.7}
	base := mortality.Close(testenv.Must(mortality.Tabulate(fixture.Makeham, span(80, 99))))
	expected := testenv.Must(factor.Expected(base, 85))
	mean := testenv.Must(simulate.Run(t.Context(), simulate.Options{}, func(r *simulate.Rand) (float64, error) {
		path, err := factor.Simulate(r, base, 85, mortality.PathOptions{})
		return path.Survival(85, 12), err
	})).Mean()
	assert.InDelta(t, expected.Survival(85, 12), mean.Value, 4*mean.StdErr)
	assert.True(t, expected.Closed())

	// On a constant force of 1/50 the factor is itself a CIR force of mortality.
	flat := testenv.Must(factor.Expected(mortality.Weibull{Shape: 1, Scale: 50}, 0))
	assert.InEpsilon(t, mortality.CIR{Initial: 0.018, Reversion: 0.2, Mean: 0.022, Volatility: 0.7 / math.Sqrt(50)}.Survival(0, 40), flat.Survival(0, 40), 1e-12)
}

func TestCIRFitRecoversKnownParameters(t *testing.T) {
	truth := mortality.CIR{Initial: 0.05, Reversion: 0.4, Mean: 0.05, Volatility: 0.03}
	r, force := simulate.NewRand(1, 0), truth.Initial
	rates := make([]float64, 800)
	for i := range rates {
		scale := truth.Volatility * truth.Volatility * -math.Expm1(-0.4) / 0.8
		force = scale * r.Gamma(2*0.4*0.05/0.0009+r.Poisson(force*math.Exp(-0.4)/scale), 1)
		rates[i] = force
	}
	got := testenv.Must(mortality.FitCIR(fixture.Expected(span(0, 799), span(1000, 1799), func(age, _ int) float64 { return -math.Expm1(-rates[age]) }), 1000, span(0, 799)))
	assert.InEpsilonSlice(t, []float64{0.4, 0.05, 0.03}, []float64{got.Model.Reversion, got.Model.Mean, got.Model.Volatility}, 0.2)
	assert.False(t, got.AtBound || got.NoReversion)
	assert.Equal(t, got, testenv.Reloaded(t, got))
}

func TestCIRFitsAlongItalianCohorts(t *testing.T) {
	data := fixture.Country(t, "ITA", "male")
	for year, printed := range map[int]float64{1979: 0.09879589, 1990: 0.09354197, 2008: 0.06566561} {
		fit := testenv.Must(mortality.FitCIR(data, year-25-64, span(64, 88)))
		assert.InEpsilon(t, printed, fit.Model.Mean, 0.06)
		assert.True(t, fit.NoReversion)
		assert.Equal(t, year == 2008, fit.AtBound)
	}
}

func TestBadBeliefsNameTheCause(t *testing.T) {
	group := []mortality.Lives{{Mortality: fixture.Makeham, Age: 60, Count: 1, Years: 1}}
	for word, err := range map[string]error{
		"sum to 0.25, not 1": scenarios[:1].Validate(),
		"above the 1 alive":  testenv.Err(belief.Update(mortality.Experience{Lives: 1, Deaths: 2, Mortality: fixture.Makeham})),
		"Mortality: is nil":  testenv.Err(belief.Update(mortality.Experience{Lives: 1})),
		"every scenario":     testenv.Err(mortality.ScenarioSet{{Mortality: table(0, 0), Weight: 1}}.Update(mortality.Experience{Lives: 1, Deaths: 1})),
		"PoissonGamma.Shape": testenv.Err(mortality.PoissonGamma{}.Correlated().Sampler(group)),
		"use a CIRFactor":    testenv.Err(mortality.CIR{Age: 50}.Sampler(group)),
		"CIRFactor.Initial":  testenv.Err(mortality.CIRFactor{}.Expected(fixture.Makeham, 60)),
		"a row for each":     testenv.Must(mortality.BinomialDeaths{}.Sampler(group))(new(simulate.Rand), nil),
	} {
		testenv.Refused(t, err, halley.ErrInvalid, word)
	}
}
