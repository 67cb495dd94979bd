package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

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
	noneOrMany := mortality.ScenarioSet{
		{Mortality: table(60, 0, 0, 1), Weight: 0.5},
		{Mortality: table(60, 0, 0.02, 1), Weight: 0.5},
	}
	for i, c := range []struct {
		source         mortality.DeathSource
		mean, variance float64 // to within the 2% that earlier deaths take off
	}{
		{mortality.BinomialDeaths{}, 199, 195},
		{mortality.PoissonDeaths{Factor: 0.5}, 99.75, 99},
		{even.Independent(), 199, 197 + 196},
		{even.Correlated(), 199, 197 + 392},
		{mortality.BetaBinomialDeaths{Alpha: 100}, 199, 195 + 97},
		{noneOrMany, 100, 10_098},
		{mortality.CIRFactor{Initial: 1}, 199, 195},
		{mortality.CIR{Age: 60, Initial: 0.02}, 392.1, 377},
	} {
		sample := totalDeaths(t, c.source)
		assert.InDelta(t, c.mean, sample.Mean().Value, 4*sample.Mean().StdErr, i)
		assert.InEpsilon(t, math.Sqrt(c.variance), sample.SD().Value, 0.03, i)
	}
}
