package mortality_test

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
)

func TestBadArgumentsOfDerivedModelsAreReportedOnUse(t *testing.T) {
	law, nan := fixture.Makeham, math.NaN()
	for _, m := range []mortality.Model{
		mortality.Scale(law, nan),
		mortality.ScaleHazard(law, -1),
		mortality.ShiftAge(law, nan),
		mortality.Rated(law, nan),
		mortality.GammaFrailty(law, -1),
		mortality.Close(nil),
		mortality.Extend(law, nil),
		mortality.ScenarioSet{}.Mixture(60),
		mortality.PoissonGamma{}.Adjust(law),
	} {
		first, _ := m.Ages()
		assert.True(t, math.IsNaN(first) && math.IsNaN(m.Survival(60, 1)) && math.IsNaN(mortality.Hazard(m, 60)))
		testenv.Refused(t, testenv.Err(mortality.Expectancy(m, 60)), halley.ErrInvalid)
		testenv.Refused(t, testenv.Err(json.Marshal(m)), halley.ErrInvalid)
	}
}

func TestScaleMultipliesQAndKeepsATableClosed(t *testing.T) {
	assert.Equal(t, table(50, 0.125, 1), mortality.Scale(table(50, 0.25, 1), 0.5))
	assert.Equal(t, table(50, 0.5, 1), mortality.Scale(table(50, 0.25, 0.75, 0.8), 2))
	testenv.Property(t, func(t *rapid.T) {
		law, factor := rapid.SampledFrom(fixture.Laws).Draw(t, "law"), rapid.Float64Range(0, 50).Draw(t, "factor")
		x := float64(rapid.IntRange(0, 80).Draw(t, "age"))
		assert.InDelta(t, min(factor*(1-law.Survival(x, 1)), 1), 1-mortality.Scale(law, factor).Survival(x, 1), 1e-13)
		assert.InDelta(t, law.Survival(x+0.3, 9.4), mortality.Scale(law, 1).Survival(x+0.3, 9.4), 1e-13)
	})
}
