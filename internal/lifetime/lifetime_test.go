package lifetime_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/testenv"
)

// deMoivre is the law under which deaths are spread evenly up to age 100, cut to a range of
// ages. The expected values in this file follow from its survival, 1 - t / (100 - x).
type deMoivre struct{ first, last float64 }

func (m deMoivre) Survival(x, t float64) float64 { return 1 - t/(100-x) }
func (m deMoivre) Ages() (first, last float64)   { return m.first, m.last }

var closed, open = deMoivre{20, 100}, deMoivre{20, 90}

func aged(model lifetime.Model, age float64) lifetime.Life {
	return testenv.Must(lifetime.New(model, "Age", age))
}

func TestAnAgeMustBeWithinTheModel(t *testing.T) {
	for age, kind := range map[float64]error{-1: halley.ErrInvalid, 19: halley.ErrOutOfRange, 100: halley.ErrOutOfRange} {
		testenv.Refused(t, testenv.Err(lifetime.New(closed, "Age", age)), kind, "Age")
	}
	testenv.Refused(t, testenv.Err(lifetime.New(deMoivre{}, "Age", 0)), halley.ErrInvalid, "covers no ages")
	assert.Equal(t, 20.0, aged(closed, 20-1e-12).Age, "rounding is forgiven")
}

func TestSurvivalIsDefinedAtAllTimes(t *testing.T) {
	for years, want := range map[float64]float64{-1: 1, 0: 1, 5: 0.75, 10 + 1e-12: 0.5, 11: 0} {
		assert.Equal(t, want, aged(open, 80).Survival(years), years)
	}
}

func TestOnlyAClosedModelCoversAllTimes(t *testing.T) {
	assert.NoError(t, aged(closed, 80).Covers(math.Inf(1)))
	assert.NoError(t, aged(open, 80).Covers(10))
	testenv.Refused(t, aged(open, 80).Covers(10.1), halley.ErrOpenTable, "ends at age 90", "probability 0.5")
}

func TestALifeCanBeFollowedWhileSomeoneIsAlive(t *testing.T) {
	assert.Equal(t, aged(open, 85), testenv.Must(aged(open, 80).After(5)))
	assert.Zero(t, testenv.Must(aged(open, 80).After(10)).End)
	testenv.Refused(t, testenv.Err(aged(open, 80).After(11)), halley.ErrOpenTable)
	testenv.Refused(t, testenv.Err(aged(closed, 80).After(20)), halley.ErrOutOfRange, "nobody is alive")
}

// rising is a faulty model, whose survival rises after a year.
type rising struct{ deMoivre }

func (rising) Survival(_, t float64) float64 { return 0.4 * t }

func TestRatesEndWithTheTermOrTheLastDeath(t *testing.T) {
	for years, want := range map[float64][]float64{
		0.5: {0.5 / 4},
		2:   {1.0 / 4, 1.0 / 3},
		2.5: {1.0 / 4, 1.0 / 3, 0.5 / 2},
		50:  {1.0 / 4, 1.0 / 3, 1.0 / 2, 1},
	} {
		got := testenv.Must(aged(closed, 96).Rates(years))
		require.Len(t, got, len(want))
		assert.InDeltaSlice(t, want, got, 1e-15)
	}
	testenv.Refused(t, testenv.Err(aged(rising{closed}, 60).Rates(2)), halley.ErrInvalid, "never rise")
}

func TestConditionalSurvivalIsThatOfTheOlderLife(t *testing.T) {
	survival := aged(closed, 80).Survival
	assert.InDelta(t, closed.Survival(85, 3), lifetime.Conditional(survival, 20, 5, 3), 1e-15)
	assert.Zero(t, lifetime.Conditional(survival, 20, 5, 30))
	for _, unknown := range [][2]float64{{-1, 1}, {10, 0}, {5, -1}, {5, 6}} {
		assert.True(t, math.IsNaN(lifetime.Conditional(survival, 10, unknown[0], unknown[1])), unknown)
	}
}
