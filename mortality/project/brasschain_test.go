package project_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/project"
)

func makehamLogit(age int) float64 {
	s := fixture.Makeham.Survival(60, float64(age-60))
	return math.Log((1-s)/s) / 2
}

// ofLogits returns the q of logits by age and birth year. Survival is 1 / (1 + odds), and
// a difference of odds keeps the digits of a tiny q.
func ofLogits(logit func(age, birthYear int) float64) func(age, year int) float64 {
	return func(age, year int) float64 {
		before, after := math.Exp(2*logit(age, year-age)), math.Exp(2*logit(age+1, year-age))
		return (after - before) / (1 + after)
	}
}

// One link, repeated k times, multiplies the distance from its fixed point α / (1 - β) by β^k.
func TestBrassChainRecoversAConstantLink(t *testing.T) {
	const alpha, beta = -0.01, 1.004
	truth := ofLogits(func(age, birthYear int) float64 {
		const fixed = alpha / (1 - beta)
		return fixed + math.Pow(beta, float64(birthYear-1920))*(makehamLogit(age)-fixed)
	})
	chain := recovers(t, truth, project.FitBrassChain)
	assert.Equal(t, 2010-79, chain.BirthYear)
	surface := testenv.Must(chain.Forecast())
	for _, year := range []int{surface.Years().First, 2000, surface.Years().Last} {
		for _, age := range []int{60, 79} {
			assert.InEpsilon(t, truth(age, year), surface.Q(age, year), 1e-8, "age %d in %d", age, year)
		}
	}
}

// With β = 1 and α(τ) = -0.001 (τ - 1910), the logit of a cohort moves by an arithmetic series.
func slowlyFalling(age, birthYear int) float64 {
	k := float64(birthYear - 1910)
	return makehamLogit(age) - 0.001*k*(k-1)/2
}

func TestBrassChainEstimatesEachLinkAndContinuesAtTheirMean(t *testing.T) {
	data := fixture.Expected(span(60, 79), span(1971, 2010), ofLogits(slowlyFalling))
	chain := testenv.Must(project.FitBrassChain(data))
	// Those born in 1911-1940 are seen for long enough, which makes 29 links.
	require.Equal(t, 1910, chain.Alpha.First)
	require.Len(t, chain.Alpha.Values, 31)
	for k := 1; k <= 29; k++ {
		assert.InDelta(t, -0.001*float64(k), chain.Alpha.Values[k], 1e-10)
		assert.InDelta(t, 0, chain.LogBeta.Values[k], 1e-10)
	}
	want := ofLogits(func(age, birthYear int) float64 {
		return slowlyFalling(age, 1940) - 0.015*float64(birthYear-1940)
	})
	assert.InEpsilon(t, want(70, 2030), testenv.Must(chain.Forecast()).Q(70, 2030), 1e-8)
}

func TestBrassChainFollowsAGivenSlope(t *testing.T) {
	chain := project.BrassChain{
		Base:      testenv.Must(mortality.Tabulate(fixture.Makeham, span(60, 79))),
		BirthYear: 1910,
		Alpha:     project.Series{First: 1910, Values: []float64{0}, Slope: -0.001},
		LogBeta:   project.Series{First: 1910, Values: []float64{0}},
	}
	surface := testenv.Must(chain.Forecast())
	for _, year := range []int{1970, 2020} {
		assert.InEpsilon(t, ofLogits(slowlyFalling)(75, year), surface.Q(75, year), 1e-10)
	}
	chain.LogBeta.Slope = 1
	testenv.Refused(t, testenv.Err(chain.Forecast()), halley.ErrInvalid, "slopes")
	chain.BirthYear = 1950
	testenv.Refused(t, chain.Validate(), halley.ErrInvalid, "BirthYear")
}

func TestBrassChainNeedsAWholeCohortWithDeaths(t *testing.T) {
	short := fixture.Expected(span(60, 79), span(1995, 2010), ofLogits(slowlyFalling))
	testenv.Refused(t, testenv.Err(project.FitBrassChain(short)), halley.ErrInvalid, "all 20 ages")
	immortal := fixture.Expected(span(60, 69), span(1990, 2010), func(int, int) float64 { return 0 })
	testenv.Refused(t, testenv.Err(project.FitBrassChain(immortal)), halley.ErrInvalid, "born in 1930 and 1931")
}

// The reference is the same population under Brass's model with one standard.
func TestBrassChainProjectsItalyLikeOneStandard(t *testing.T) {
	data := fixture.Population{Country: "ITA", Sex: "male", Ages: [2]int{60, 89}, Years: [2]int{1976, 2018}}.Load(t)
	expectancy := func(p project.Projection) float64 {
		cohort := testenv.Must(testenv.Must(p.Forecast()).Cohort(1958))
		return testenv.Must(mortality.Expectancy(mortality.Close(cohort), 60))
	}
	want := expectancy(as(project.FitBrass(data, project.BrassOptions{Axis: project.ByCohort})))
	assert.InDelta(t, want, expectancy(as(project.FitBrassChain(data))), 0.5)
}
