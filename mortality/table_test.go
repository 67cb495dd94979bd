package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
)

func TestFractionalAssumptions(t *testing.T) {
	for f, alive := range map[mortality.Fractional]func(q, s float64) float64{
		mortality.UniformDeaths: func(q, s float64) float64 { return 1 - s*q },
		mortality.ConstantForce: func(q, s float64) float64 { return math.Pow(1-q, s) },
		mortality.Balducci:      func(q, s float64) float64 { return 1 / (1 - s + s/(1-q)) },
	} {
		m := testenv.Must(table(95, 0.2, 0.3, 0.4).WithFractional(f))
		assert.InEpsilon(t, alive(0.2, 0.8)/alive(0.2, 0.6), m.Survival(95.6, 0.2), 1e-13)
		assert.InEpsilon(t, 0.8*0.7*alive(0.4, 0.1)/alive(0.2, 0.6), m.Survival(95.6, 1.5), 1e-13)
		assert.InEpsilon(t, -math.Log(m.Survival(96.25, 1e-7))/1e-7, m.Hazard(96.25), 1e-6)
	}
}

func TestSurvivalNeverRisesAndMultiplies(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		m := fixture.DrawModel(t)
		x, s, u := fixture.DrawAge(t, m), rapid.Float64Range(0, 40).Draw(t, "s"), rapid.Float64Range(0, 2).Draw(t, "u")
		first, both := m.Survival(x, s), m.Survival(x, s+u)
		assert.InDelta(t, 1, m.Survival(x, 0), 0)
		assert.True(t, 0 <= both && both <= first*(1+1e-14) && first <= 1+1e-14, "%v then %v", first, both)
		if first > 1e-6 {
			assert.InDelta(t, both, first*m.Survival(x+s, u), 1e-10)
		}
		assert.Zero(t, m.Survival(x, math.Inf(1)))
		for _, outside := range []float64{
			m.Survival(-1, 1), m.Survival(x, -1),
			m.Survival(math.NaN(), 1), m.Survival(x, math.NaN()), m.Survival(math.Inf(1), 1),
		} {
			assert.True(t, math.IsNaN(outside))
		}
	})
}

func TestTableEnds(t *testing.T) {
	closed := testenv.Must(mortality.NewTableFromSurvivors(20, []float64{100, 75, 0, 0}))
	assert.Equal(t, table(20, 0.25, 1, 1, 0.5), closed)
	assert.True(t, closed.Closed())
	open := table(20, 0.25)
	assert.False(t, open.Closed())
	assert.True(t, math.IsNaN(open.Survival(20, 1.01)))
	assert.Equal(t, closed, mortality.Close(open))
	assert.Equal(t, closed, mortality.Close(closed))
	assert.Equal(t, closed, mortality.Extend(closed, fixture.Makeham))

	longer := mortality.Extend(open, table(0, append(make([]float64, 21), 0.5)...))
	assert.InEpsilon(t, 0.75*0.5*0.5, mortality.Close(longer).Survival(20, 2.5), 1e-14)
	testenv.Refused(t, check.Usable("m", mortality.Extend(open, table(50, 0.1))), halley.ErrOutOfRange, "tail")
}

func TestCentralRatesGiveProbabilities(t *testing.T) {
	for _, c := range []mortality.Conversion{mortality.Exponential, mortality.Linear} {
		assert.InEpsilon(t, 0.6045, c.Rate(c.Probability(0.6045)), 1e-14)
		for _, rate := range []float64{0, 2.5, 1e300, math.Inf(1)} {
			assert.True(t, check.IsProbability(c.Probability(rate)))
		}
	}
	assert.InEpsilon(t, 0.4, mortality.Linear.Probability(0.5), 1e-15)
}

func TestBadTablesAndDataNameTheCause(t *testing.T) {
	one := [][]float64{{1}}
	newData := func(o mortality.Observations) error { return testenv.Err(mortality.NewData(o)) }
	negative := mortality.Observations{FirstAge: 5, FirstYear: 2000, Deaths: one, Exposures: [][]float64{{-1}}}
	aboveOne := testenv.Must(mortality.NewSurface(span(0, 1), span(2000, 2001), func(_, _ int) float64 { return 2 }))
	for word, err := range map[string]error{
		"q at age 21":        testenv.Err(mortality.NewTable(20, []float64{0.1, 1.2})),
		"needs at least 1":   testenv.Err(mortality.NewTable(20, nil)),
		"firstAge":           testenv.Err(mortality.NewTable(2e9, []float64{0.1})),
		"age 1: increase":    testenv.Err(mortality.NewTableFromSurvivors(0, []float64{1, 2})),
		"survivors at age 0": testenv.Err(mortality.NewTableFromSurvivors(0, []float64{0, 0})),
		"Fractional":         testenv.Err(table(0, 1).WithFractional(3)),
		"Deaths: is empty":   newData(mortality.Observations{}),
		"has 0 ages":         newData(mortality.Observations{Deaths: one}),
		"same shape":         newData(mortality.Observations{Deaths: one, Exposures: [][]float64{{1, 2}}}),
		"at age 5 in 2000":   newData(negative),
		"0 years wide":       newData(mortality.Observations{Widths: []int{0}, Deaths: one, Exposures: one}),
		"q at age 0 in 2000": testenv.Err(aboveOne.Period(2000)),
	} {
		testenv.Refused(t, err, halley.ErrInvalid, word)
	}
	_, err := fixture.Synthetic(0, 50).Subset(span(40, 60), span(1950, 1960))
	testenv.Refused(t, err, halley.ErrOutOfRange, "40-60", "0-50")
}

func TestTablesTakenFromATableKeepItsAssumption(t *testing.T) {
	ultimate := testenv.Must(table(90, 0.2, 0.36).WithFractional(mortality.ConstantForce))
	entered := testenv.Must(testenv.Must(mortality.NewSelectTable(90, [][]float64{{0.1}}, ultimate)).At(90))
	// Under a constant force, half a year at q = 0.36 is survived with probability sqrt(0.64).
	assert.InEpsilon(t, 0.8, entered.Survival(91, 0.5), 1e-14)
	assert.InEpsilon(t, 0.8, testenv.Must(mortality.Tabulate(ultimate, ultimate.Span())).Survival(91, 0.5), 1e-14)
}
