package mortality_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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
	scenarios = mortality.ScenarioSet{
		{Mortality: mortality.DeMoivre{Omega: 90}, Weight: 0.25},
		{Mortality: mortality.DeMoivre{Omega: 110}, Weight: 0.75},
	}
)

// The belief follows a portfolio through five years in which deaths are close
// to the best estimate, and so moves from 75% of it toward 100%.
func ExamplePoissonGamma_Update() {
	best := mortality.Makeham{Alpha: 2.7e-6, Beta: math.Log(1.124), Gamma: 0.00022}
	belief, lives := mortality.PoissonGamma{Shape: 75, Rate: 100}, 10_000.0
	for year, deaths := range []float64{57, 68, 70, 83, 88} {
		seen := mortality.Experience{Age: 65 + float64(year), Lives: lives, Deaths: deaths, Mortality: best}
		belief, _ = belief.Update(seen)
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
		seen = append(seen, e)
		gamma = testenv.Must(gamma.Update(e))
		beta = testenv.Must(beta.Update(e))
		set = testenv.Must(set.Update(e))
	}
	assert.Equal(t, testenv.Must(belief.Update(seen...)), testenv.Reloaded(t, gamma))
	assert.InEpsilon(t, 85/(100+100/30.0+100/29.0+100/28.0+100/27.0), gamma.Mean(), 1e-12)
	assert.Equal(t, mortality.BetaBinomial{Alpha: 12, Beta: 488}, beta)
	assert.InEpsilon(t, testenv.Must(scenarios.Update(seen...))[0].Weight, testenv.Reloaded(t, set)[0].Weight, 1e-12)

	// By Bayes's rule: at 60, de Moivre's q is 1/30 in the first scenario and 1/50 in the second.
	first := 0.25 * distuv.Binomial{N: 100, P: 1.0 / 30}.Prob(3)
	second := 0.75 * distuv.Binomial{N: 100, P: 1.0 / 50}.Prob(3)
	assert.InEpsilon(t, first/(first+second), testenv.Must(scenarios.Update(seen[0]))[0].Weight, 1e-12)
}

func TestMixedCountsAreTheirIntegrals(t *testing.T) {
	z, beta := distuv.Gamma{Alpha: 75, Beta: 100}, mortality.BetaBinomial{Alpha: 3, Beta: 20}
	for _, deaths := range []int{0, 4, 15} {
		poisson := func(x float64) float64 { return z.Prob(x) * distuv.Poisson{Lambda: 8 * x}.Prob(float64(deaths)) }
		assert.InEpsilon(t, quad.Fixed(poisson, 0.1, 2, 200, nil, 0), belief.Probability(deaths, 8), 1e-10)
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
	// The lifetime is uniform over 30 or 50 years, so its mean is 15 or 25 and its variance 900/12 or 2500/12.
	want := []float64{22.5, 0.25*75 + 0.75*2500/12, 18.75}
	assert.InDeltaSlice(t, want, []float64{split.Mean, split.Fluctuation, split.Longevity}, 1e-9)
	mixed := testenv.Must(mortality.MarkersAt(scenarios.Mixture(60), 60))
	assert.InEpsilon(t, split.Fluctuation+split.Longevity, mixed.Variance, 1e-10)
}

func TestBadBeliefsNameTheCause(t *testing.T) {
	group := []mortality.Lives{{Mortality: fixture.Makeham, Age: 60, Count: 1, Years: 1}}
	tooMany := mortality.Experience{Lives: 1, Deaths: 2, Mortality: fixture.Makeham}
	immortal := mortality.ScenarioSet{{Mortality: table(0, 0), Weight: 1}}
	for word, err := range map[string]error{
		"sum to 0.25, not 1": scenarios[:1].Validate(),
		"above the 1 alive":  testenv.Err(belief.Update(tooMany)),
		"Mortality: is nil":  testenv.Err(belief.Update(mortality.Experience{Lives: 1})),
		"every scenario":     testenv.Err(immortal.Update(mortality.Experience{Lives: 1, Deaths: 1})),
		"PoissonGamma.Shape": testenv.Err(mortality.PoissonGamma{}.Correlated().Sampler(group)),
		"use a CIRFactor":    testenv.Err(mortality.CIR{Age: 50}.Sampler(group)),
		"CIRFactor.Initial":  testenv.Err(mortality.CIRFactor{}.Expected(fixture.Makeham, 60)),
		"a row for each":     testenv.Must(mortality.BinomialDeaths{}.Sampler(group))(new(simulate.Rand), nil),
	} {
		testenv.Refused(t, err, halley.ErrInvalid, word)
	}
}
