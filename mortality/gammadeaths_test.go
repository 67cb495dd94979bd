package mortality_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

// rare expects 20 deaths a year. So few of its lives die that the second year has as many as the first.
func rare(age float64) mortality.Lives {
	return mortality.Lives{Mortality: table(60, 1e-6, 1e-6, 1e-6, 1e-6), Age: age, Count: 20_000_000, Years: 2}
}

// followsNegativeBinomial checks a count of deaths in three groups, aged 60, 60.5 and 61, against
// Olivieri and Pitacco's (8), whose distribution function is an incomplete beta function.
func followsNegativeBinomial(
	t *testing.T, source mortality.DeathSource, g mortality.PoissonGamma, expected float64,
	count func(deaths [][]float64) float64,
) {
	t.Helper()
	draw := testenv.Must(source.Sampler([]mortality.Lives{rare(60), rare(60.5), rare(61)}))
	r, deaths := simulate.NewRand(1, 0), [][]float64{{0, 0}, {0, 0}, {0, 0}}
	theta := g.Rate / expected
	cdf := func(k float64) float64 { return mathext.RegIncBeta(g.Shape, k+1, theta/(theta+1)) }
	testenv.Follows(t, 20_000, floats.Span(make([]float64, 401), 0, 400), cdf, func() float64 {
		require.NoError(t, draw(r, deaths))
		return count(deaths)
	})
}

func TestGammaDeathsByYearAreNegativeBinomial(t *testing.T) {
	beliefs := map[int]mortality.PoissonGamma{1: {Shape: 9, Rate: 10}, 2: {Shape: 4, Rate: 3}}
	source := mortality.GammaDeaths{ByYear: func(year int) mortality.PoissonGamma { return beliefs[year] }}
	for year, g := range beliefs {
		followsNegativeBinomial(t, source, g, 60, func(d [][]float64) float64 {
			return d[0][year-1] + d[1][year-1] + d[2][year-1]
		})
	}
}

func TestGammaDeathsByAgeAreNegativeBinomial(t *testing.T) {
	gamma := func(shape float64) mortality.PoissonGamma { return mortality.PoissonGamma{Shape: shape, Rate: 5} }
	shapes := map[[2]int]float64{{60, 1}: 3, {61, 1}: 4, {61, 2}: 6, {62, 2}: 9}
	source := mortality.GammaDeaths{ByAge: func(age, year int) mortality.PoissonGamma {
		return gamma(shapes[[2]int{age, year}])
	}}
	// The groups aged 60 and 60.5 share a factor, so they count as one group of twice the size.
	followsNegativeBinomial(t, source, gamma(3), 40, func(d [][]float64) float64 { return d[0][0] + d[1][0] })
	followsNegativeBinomial(t, source, gamma(9), 20, func(d [][]float64) float64 { return d[2][1] })
	// The shapes of independent counts add up: for two ages in a year, and for one age in two years.
	followsNegativeBinomial(t, source, gamma(3+4), 20, func(d [][]float64) float64 { return d[0][0] + d[2][0] })
	followsNegativeBinomial(t, source, gamma(4+6), 20, func(d [][]float64) float64 { return d[2][0] + d[0][1] })
}

func TestGammaDeathsWithOneBeliefAreIndependent(t *testing.T) {
	want := totalDeaths(t, belief.Independent()).Mean()
	byYear := mortality.GammaDeaths{ByYear: func(int) mortality.PoissonGamma { return belief }}
	assert.Equal(t, want, totalDeaths(t, byYear).Mean())

	byAge := mortality.GammaDeaths{ByAge: func(age, _ int) mortality.PoissonGamma {
		assert.Less(t, age, 62, "the table ends there")
		return belief
	}}
	assert.InDelta(t, want.Value, totalDeaths(t, byAge).Mean().Value, 6*want.StdErr)
}

func TestBadGammaDeathsNameTheCause(t *testing.T) {
	byYear := func(year int) mortality.PoissonGamma {
		return mortality.PoissonGamma{Shape: float64(2 - year), Rate: 1}
	}
	byAge := func(_, year int) mortality.PoissonGamma { return byYear(year) }
	for word, source := range map[string]mortality.GammaDeaths{
		"exactly one":                     {},
		"ByYear and ByAge":                {ByYear: byYear, ByAge: byAge},
		"ByYear(2).PoissonGamma.Shape":    {ByYear: byYear},
		"ByAge(61, 2).PoissonGamma.Shape": {ByAge: byAge},
	} {
		testenv.Refused(t, testenv.Err(source.Sampler([]mortality.Lives{rare(60)})), halley.ErrInvalid, word)
	}
}
