package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
)

func TestSurvivalIsTheIntegralOfTheHazard(t *testing.T) {
	cir := mortality.CIR{Initial: 0.01, Reversion: 0.1, Mean: 0.03, Volatility: 0.1}
	models := append([]mortality.Model{
		mortality.Perks{Alpha: 0.01, Beta: 0.05, Gamma: 0.1, Delta: 0.1, Epsilon: 30},  // complex roots
		mortality.Perks{Alpha: 0.01, Beta: 0.05, Gamma: 0.1, Delta: 0.125, Epsilon: 2}, // a double root
		mortality.Perks{Alpha: 1e-5, Beta: 0.1, Epsilon: 3},                            // no quadratic term
		mortality.Weibull{Shape: 0.5, Scale: 100},
		mortality.Thiele{Alpha2: 0.01, Alpha3: 1e-5, Beta3: 0.1},
		cir,
		mortality.GammaFrailty(fixture.Laws[3], 0.5),
		mortality.InverseGaussianFrailty(fixture.Makeham, 2),
		mortality.ScaleHazard(cir, 2),
		mortality.ShiftAge(fixture.Makeham, 5),
		mortality.Rated(fixture.Makeham, 0.5, -0.1),
		mortality.Extend(table(0, 0.1, 0.2), fixture.Makeham),
	}, fixture.Laws...)
	for _, m := range models {
		hazard := func(x float64) float64 { return mortality.Hazard(m, x) }
		require.Equal(t, 1.0, m.Survival(30, 0))
		testenv.Property(t, func(t *rapid.T) {
			x, years := rapid.Float64Range(1, 75).Draw(t, "x"), rapid.Float64Range(0, 8).Draw(t, "t")
			sum := 0.0
			for a := x; a < x+years; a = math.Floor(a) + 1 {
				sum += quad.Fixed(hazard, a, min(math.Floor(a)+1, x+years), 12, nil, 0)
			}
			require.InEpsilon(t, math.Exp(-sum), m.Survival(x, years), 1e-8, "%#v", m)
		})
		assert.InDelta(t, 0, m.Survival(30, math.Inf(1)), 1e-100, "%#v", m)
		for _, outside := range []float64{m.Survival(-1, 1), m.Survival(30, -1), hazard(math.NaN())} {
			assert.True(t, math.IsNaN(outside), "%#v", m)
		}
	}
}

func TestBadLawsNameTheCause(t *testing.T) {
	for _, law := range mortality.Laws() {
		testenv.Refused(t, law.Validate(), halley.ErrInvalid, fields.Type(law))
		testenv.Refused(t, testenv.Err(mortality.FitLaw(law, fixture.Synthetic(60, 60))), halley.ErrInvalid, "too few")
	}
	_, err := mortality.FitLaw(mortality.Thiele{}, fixture.Synthetic(0, 3))
	testenv.Refused(t, err, halley.ErrInvalid, "too few for Thiele")
	_, err = mortality.FitLaw(&mortality.Thiele{}, fixture.Synthetic(0, 50))
	testenv.Refused(t, err, halley.ErrInvalid, "by value")
}

func TestHeligmanPollardOdds(t *testing.T) {
	h := mortality.HeligmanPollard{A: 0.0005, B: 0.01, C: 0.1, D: 0.001, E: 10, F: 20, G: 5e-5, H: 1.1}
	odds := func(m mortality.Model, x float64) float64 { return 1/m.Survival(x, 1) - 1 }
	assert.InEpsilon(t, math.Pow(0.0005, math.Pow(0.01, 0.1))+5e-5, odds(h, 0), 1e-12)
	assert.InEpsilon(t, math.Pow(0.0005, math.Pow(20.01, 0.1))+0.001+5e-5*math.Pow(1.1, 20), odds(h, 20), 1e-12)
	assert.InEpsilon(t, 5e-5*math.Pow(1.1, 80), odds(mortality.HeligmanPollard{G: 5e-5, H: 1.1}, 80), 1e-12)
}

func TestNumericalHazardJustBeforeABirthday(t *testing.T) {
	withoutFormula := mortality.Scale(fixture.Makeham, 1)
	assert.InEpsilon(t, fixture.Makeham.Hazard(70.9999), mortality.Hazard(withoutFormula, 70.9999), 1e-8)
}
