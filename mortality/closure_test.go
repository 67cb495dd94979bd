package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

func TestClosingASurfaceThatFollowsKannistosLawContinuesIt(t *testing.T) {
	force := func(age, year int) float64 {
		return mortality.Kannisto{Alpha: 1e-5, Beta: 0.11 - float64(year-2000)/1e4}.Hazard(float64(age))
	}
	q := func(age, year int) float64 { return -math.Expm1(-force(age, year)) }
	for _, lastAge := range []int{85, 90, 130} {
		open := testenv.Must(mortality.NewSurface(fixture.Span(60, lastAge), fixture.Span(2000, 2070), q))
		closed := testenv.Must(mortality.Closure{}.Surface(open))
		require.Equal(t, fixture.Span(60, 121), closed.Ages())
		forces := closed.AppendForces([]float64{7}, 2030)
		for age := 60; age <= 120; age++ {
			assert.InEpsilon(t, q(age, 2030), closed.Q(age, 2030), 1e-12)
			assert.InEpsilon(t, force(age, 2030), forces[1+age-60], 1e-12)
		}
		assert.True(t, testenv.Must(closed.Cohort(1945)).Closed())
	}
}

func TestAClosedModelClosesEveryFuture(t *testing.T) {
	open := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(60, 90), mortality.LeeCarterOptions{}))
	closed := testenv.Must(mortality.Closure{}.Model(open)).(mortality.Revisable)
	for _, draw := range []func(mortality.Revisable) *mortality.Surface{
		mortality.Revisable.Forecast,
		func(m mortality.Revisable) *mortality.Surface {
			return testenv.Must(m.Simulate(simulate.NewRand(1, 1), fixture.Span(2019, 2080)))
		},
		func(m mortality.Revisable) *mortality.Surface {
			return testenv.Must(m.Revise(simulate.NewRand(1, 1), 2019))
		},
	} {
		want, got := testenv.Must(mortality.Closure{}.Surface(draw(open))), draw(closed)
		assert.Equal(t, testenv.Must(want.Cohort(1954)), testenv.Must(got.Cohort(1954)))
		for i, force := range got.AppendForces(nil, 2040) {
			assert.InEpsilon(t, got.Q(60+i, 2040), -math.Expm1(-force), 1e-12)
		}
	}
}

func TestAClosureNeedsOldAgesWhoseMortalityRises(t *testing.T) {
	flat := func(int, int) float64 { return 0.01 }
	young := testenv.Must(mortality.NewSurface(fixture.Span(20, 50), fixture.Span(2000, 2001), flat))
	testenv.Refused(t, testenv.Err(mortality.Closure{}.Surface(young)), halley.ErrOutOfRange, "too young")
	falling := testenv.Must(mortality.NewSurface(fixture.Span(80, 90), fixture.Span(2000, 2001), func(age, _ int) float64 {
		return 10 / float64(age)
	}))
	assert.ErrorContains(t, testenv.Err(testenv.Must(mortality.Closure{}.Surface(falling)).Period(2000)), "age 91")
}
