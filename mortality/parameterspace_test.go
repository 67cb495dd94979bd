package mortality_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
)

type ranges = []mortality.ParameterRange

func deMoivre(theta []float64) mortality.Model { return mortality.DeMoivre{Omega: theta[0]} }

// Under De Moivre's law the lifetime at 60 is uniform up to w = ω - 60, here from 30 to 50. So the
// mean is E[w]/2 = 20, the fluctuation E[w²]/12 = 136.11 and the longevity risk Var[w]/4 = 8.33.
func ExampleParameterSpace() {
	space := mortality.ParameterSpace{
		Ranges: []mortality.ParameterRange{{Low: 90, High: 110}},
		Model:  func(theta []float64) mortality.Model { return mortality.DeMoivre{Omega: theta[0]} },
	}
	set, _ := space.Scenarios()
	split, _ := set.SplitLifetime(60)
	fmt.Printf("mean %.2f, variance %.2f + %.2f\n", split.Mean, split.Fluctuation, split.Longevity)
	// Output: mean 20.00, variance 136.11 + 8.33
}

func constantForce(force float64) mortality.Model {
	return mortality.Weibull{Shape: 1, Scale: 1 / force}
}

// A constant force with a gamma density of shape 3 and rate 100 gives survival (1 + t/100)^-3.
// After a year that 20 lives all survive, the rate is 120.
func TestAGammaForceGivesParetoSurvival(t *testing.T) {
	set := testenv.Must(mortality.ParameterSpace{
		Ranges:  ranges{{Low: 0, High: 0.4}},
		Model:   func(theta []float64) mortality.Model { return constantForce(theta[0]) },
		Density: func(theta []float64) float64 { return theta[0] * theta[0] * math.Exp(-100*theta[0]) },
		Points:  40,
	}.Scenarios())
	assert.InEpsilon(t, math.Pow(1.3, -3), testenv.Reloaded(t, set).Mixture(0).Survival(0, 30), 1e-10)
	updated := testenv.Must(set.Update(mortality.Experience{Lives: 20}))
	assert.InEpsilon(t, math.Pow(1.25, -3), updated.Mixture(0).Survival(0, 30), 1e-10)
}

// The force is a + b + c, with a and b uniform and c known. E[exp(-t a)] is the uniform's Laplace transform.
func TestSeveralParametersMultiply(t *testing.T) {
	set := testenv.Must(mortality.ParameterSpace{
		Ranges: ranges{{Low: 0.01, High: 0.03}, {Low: 0, High: 0.1}, {Low: 0.005, High: 0.005}},
		Model:  func(theta []float64) mortality.Model { return constantForce(theta[0] + theta[1] + theta[2]) },
	}.Scenarios())
	assert.Len(t, set, 16*16)
	uniform := func(low, high float64) float64 { return (math.Exp(-20*low) - math.Exp(-20*high)) / (20 * (high - low)) }
	assert.InEpsilon(t, uniform(0.01, 0.03)*uniform(0, 0.1)*math.Exp(-0.1), set.Mixture(0).Survival(0, 20), 1e-12)
}

// With q uniform up to 0.02 in one year, the deaths of 10,000 lives have the mean 100 and the
// variance n E[q (1 - q)] + n² Var[q].
func TestAParameterSpaceDrawsDeaths(t *testing.T) {
	sample := totalDeaths(t, testenv.Must(mortality.ParameterSpace{
		Ranges: ranges{{High: 0.02}},
		Model:  func(theta []float64) mortality.Model { return table(60, theta[0], 0, 1) },
	}.Scenarios()))
	assert.InDelta(t, 100, sample.Mean().Value, 4*sample.Mean().StdErr)
	assert.InDelta(t, math.Sqrt(1e4*(0.01-0.0004/3)+1e8*0.0004/12), sample.SD().Value, 4*sample.SD().StdErr)
}

// On a range of 100 years, the errors in years are the percentages of the doc comment.
func TestQuantilesOfAParameterStickToThePoints(t *testing.T) {
	set := testenv.Must(mortality.ParameterSpace{Ranges: ranges{{Low: 100, High: 200}}, Model: deMoivre}.Scenarios())
	for level, stated := range map[float64]float64{0.995: 0.03, 0.99: 0.5, 0.95: 1.7} {
		at, below := 0, set[0].Weight
		for ; below < level; below += set[at].Weight {
			at++
		}
		assert.InEpsilon(t, stated, math.Abs(set[at].Mortality.(mortality.DeMoivre).Omega-100*(1+level)), 0.1)
	}
}

func TestPointsWithoutDensityAreLeftOut(t *testing.T) {
	set := testenv.Must(mortality.ParameterSpace{
		Ranges:  ranges{{Low: -100, High: 100}},
		Model:   deMoivre, // invalid below 0
		Density: func(theta []float64) float64 { return max(theta[0], 0) },
	}.Scenarios())
	assert.Len(t, set, 8)
	assert.NoError(t, set.Validate())
}

func TestBadParameterSpacesNameTheCause(t *testing.T) {
	good := mortality.ParameterRange{Low: 90, High: 110}
	flat := func(v float64) func([]float64) float64 { return func([]float64) float64 { return v } }
	for word, space := range map[string]mortality.ParameterSpace{
		"Ranges: is empty": {Model: deMoivre},
		"Model: is nil":    {Ranges: ranges{good}},
		"Ranges[1]":        {Ranges: ranges{good, {Low: 2, High: 1}}, Model: deMoivre},
		"Points":           {Ranges: ranges{good}, Model: deMoivre, Points: -1},
		"Model([-1])":      {Ranges: ranges{{Low: -1, High: -1}}, Model: deMoivre},
		"Density([100])":   {Ranges: ranges{good}, Model: deMoivre, Density: flat(-1), Points: 1},
		"has a mean of 0":  {Ranges: ranges{good}, Model: deMoivre, Density: flat(0)},
	} {
		testenv.Refused(t, testenv.Err(space.Scenarios()), halley.ErrInvalid, word)
	}
	_, err := mortality.ParameterSpace{Ranges: ranges{good, good, good, good}, Model: deMoivre}.Scenarios()
	testenv.Refused(t, err, halley.ErrTooLarge, "Points", "65536 scenarios")
}
