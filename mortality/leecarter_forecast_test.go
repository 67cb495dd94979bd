package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

func TestCohortDiagonalIsNeitherShortNorShifted(t *testing.T) {
	m := fit(t, fixture.Synthetic(20, 100), mortality.LeeCarterOptions{})
	cohort, period := testenv.Must(m.Forecast().Cohort(1979)), testenv.Must(m.Forecast().Period(2019))
	assert.Equal(t, span(20, 100), cohort.Span())
	for age := 20; age <= 100; age++ {
		assert.InEpsilon(t, 1-math.Exp(-m.Rate(age, 1979+age)), cohort.Q(age), 1e-10)
		assert.InEpsilon(t, 1-math.Exp(-m.Rate(age, 2019)), period.Q(age), 1e-10)
	}
	assert.Equal(t, span(47, 100), testenv.Must(m.Forecast().Cohort(1900)).Span())
	testenv.Refused(t, testenv.Err(m.Forecast().Cohort(1846)), halley.ErrOutOfRange, "1847")
	testenv.Refused(t, testenv.Err(m.Forecast().Period(1946)), halley.ErrOutOfRange, "1947")
}

// indexOf recovers k from a simulated surface.
func indexOf(m *mortality.LeeCarter, s *mortality.Surface, year int) float64 {
	p := m.Parameters()
	return (math.Log(-math.Log1p(-s.Q(p.FirstAge, year))) - p.A[0]) / p.B[0]
}

func assertPathsMatchForecast(t *testing.T, m *mortality.LeeCarter) {
	t.Helper()
	sample := testenv.Must(simulate.Run(t.Context(), simulate.Options{}, func(r *simulate.Rand) (float64, error) {
		s, err := m.Simulate(r, span(2019, 2058))
		return indexOf(m, s, 2058), err
	}))
	want := testenv.Must(m.Index(2058))
	assert.InDelta(t, want.Value, sample.Mean().Value, 4*sample.Mean().StdErr)
	assert.InDelta(t, want.StdErr, sample.SD().Value, 4*sample.SD().StdErr)
}

func TestSimulatedPathsMatchTheForecast(t *testing.T) {
	m := fit(t, fixture.Synthetic(60, 70), mortality.LeeCarterOptions{})
	assertPathsMatchForecast(t, m)
	late := testenv.Must(m.Simulate(simulate.NewRand(1, 0), span(2025, 2030)))
	assert.Equal(t, m.Forecast().Q(65, 2024), late.Q(65, 2024))
	assert.NotEqual(t, m.Forecast().Q(65, 2025), late.Q(65, 2025))
	testenv.Refused(t, testenv.Err(m.Simulate(simulate.NewRand(1, 0), span(2018, 2030))), halley.ErrOutOfRange, "2019")
}
