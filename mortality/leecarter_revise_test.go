package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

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

// An index that swings about a straight line has shocks that are undone at once.
func TestAMovingAverageOnItsBoundSaysSo(t *testing.T) {
	fit := func(index func(year float64) float64) mortality.IndexProcess {
		p := mortality.LeeCarterParameters{FirstAge: 60, FirstYear: 2000, A: []float64{-4}, B: []float64{1}}
		for year := range 20 {
			p.K = append(p.K, index(float64(year)))
		}
		model := testenv.Must(mortality.NewLeeCarter(p, mortality.LeeCarterOptions{Index: mortality.ARIMA011}))
		return testenv.Reloaded(t, model).Process()
	}
	swinging := fit(func(year float64) float64 { return 0.01*math.Cos(math.Pi*year) - 0.02*year })
	assert.InDelta(t, -1, swinging.MA, 1e-4)
	assert.True(t, swinging.AtBound)

	r, total := simulate.NewRand(1, 0), 0.0
	walking := fit(func(float64) float64 {
		total += r.Normal()
		return total
	})
	assert.False(t, walking.AtBound, walking.MA)
}

func TestTheSignOfGivenParametersDoesNotTurnTheShocks(t *testing.T) {
	future := func(sign float64) *mortality.Surface {
		p := mortality.LeeCarterParameters{FirstAge: 60, FirstYear: 2000, A: []float64{-4}, B: []float64{sign}, K: []float64{0.1 * sign, 0, -0.3 * sign}}
		model := testenv.Must(mortality.NewLeeCarter(p, mortality.LeeCarterOptions{}))
		return testenv.Must(model.Simulate(simulate.NewRand(1, 0), fixture.Span(2003, 2010)))
	}
	fixture.SameSurface(t, future(1), future(-1), fixture.Span(2003, 2010), 1e-12)
}
