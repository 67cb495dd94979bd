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

func TestAnExcessFadesByItsShare(t *testing.T) {
	data := withPandemic(2020)
	series := &mortality.Series{Weights: map[int]float64{2020: 0}}
	trend := testenv.Must(mortality.FitLeeCarter(data, mortality.LeeCarterOptions{Series: series}))
	excess := testenv.Must(mortality.FitExcess(data, trend.Forecast(), 2020))
	excess.Remaining = 0.75
	model := testenv.Must(excess.Model(trend))
	future := testenv.Must(model.Simulate(simulate.NewRand(1, 1), fixture.Span(2021, 2030)))
	for year, share := range map[int]float64{2019: 0, 2020: 1, 2021: 0.75, 2023: 0.75 * 0.75 * 0.75} {
		want := steadyRate(70, year) * math.Pow(1.15, share)
		assert.InEpsilon(t, want, -math.Log1p(-model.Forecast().Q(70, year)), 1e-6)
		assert.InEpsilon(t, want, future.AppendForces(nil, year)[10], 1e-5)
	}
	assert.Implements(t, (*mortality.Revisable)(nil), model)
}
