package mortality_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

func TestAYearAsExpectedChangesNothing(t *testing.T) {
	for name, opts := range fixture.LeeCarterOptions {
		t.Run(name, func(t *testing.T) {
			model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(60, 84), opts))
			for _, year := range []int{2019, 2020, 2026} {
				revised := testenv.Must(model.ReviseAsExpected(year))
				fixture.SameSurface(t, model.Forecast(), revised, fixture.Span(year, year+40), 1e-6)
			}
		})
	}
}

func TestRevisionKeepsAnObservedJumpOffInTheNewYear(t *testing.T) {
	step := func(jumpOff mortality.JumpOff) float64 {
		model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(5, 40), mortality.LeeCarterOptions{JumpOff: jumpOff}))
		revised := testenv.Must(model.Revise(simulate.NewRand(1, 1), 2020))
		return revised.Q(10, 2021) / revised.Q(10, 2019)
	}
	assert.InEpsilon(t, step(mortality.FittedJumpOff), step(mortality.ObservedJumpOff), 1e-5)
}

// One new shock e moves the index by e and the drift by e/n.
func TestRevisionMovesTheForecastByOneShock(t *testing.T) {
	m := fit(t, fixture.Synthetic(60, 90), mortality.LeeCarterOptions{})
	boot := testenv.Must(m.Bootstrap(mortality.BootstrapOptions{}))
	for year, source := range map[int]mortality.Revisable{2019: m, 2028: boot} {
		opts := simulate.Options{Scenarios: 1000}
		sample := testenv.Must(simulate.Run(t.Context(), opts, func(r *simulate.Rand) (float64, error) {
			s, err := source.Revise(r, year)
			return indexOf(m, s, year+30), err
		}))
		assert.InDelta(t, testenv.Must(m.Index(year+30)).Value, sample.Mean().Value, 4*sample.Mean().StdErr)
		assert.InDelta(t, m.Process().Sigma*(1+30/float64(year-1947)), sample.SD().Value, 4*sample.SD().StdErr)
	}
}

// With few deaths a new year moves the fit so far that a step made for the old one can lead downhill.
func TestASmallPopulationIsRevisedInEveryScenario(t *testing.T) {
	exposures := slices.Repeat([]float64{5000}, 6)
	data := testenv.Must(mortality.NewData(mortality.Observations{
		FirstAge: 60, FirstYear: 1980,
		Deaths:    [][]float64{{63, 59, 50, 45, 62, 42}, {65, 49, 57, 65, 47, 48}, {61, 63, 56, 66, 55, 60}},
		Exposures: [][]float64{exposures, exposures, exposures},
	}))
	model := testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{}))
	for scenario := range 2000 {
		_, err := model.Revise(simulate.NewRand(1, scenario), 1986)
		require.NoError(t, err, "scenario %d", scenario)
	}
}
