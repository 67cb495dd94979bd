package mortality_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
)

func TestFrailty(t *testing.T) {
	g, variance := mortality.Gompertz{Alpha: 3e-5, Beta: 0.1}, 0.8
	// Gompertz's law under a gamma frailty is a case of Perks's.
	scale := 1 - variance*g.Alpha/g.Beta
	perks := mortality.Perks{Alpha: g.Alpha / scale, Beta: g.Beta, Delta: variance * g.Alpha / g.Beta / scale}
	for _, x := range []float64{0, 40.5, 100, 300} {
		assert.InEpsilon(t, perks.Survival(x, 7), mortality.GammaFrailty(g, variance).Survival(x, 7), 1e-12)
		frail := mortality.GammaFrailty(mortality.ShiftAge(g, 0), variance)
		assert.InEpsilon(t, perks.Hazard(x), mortality.Hazard(frail, x), 1e-12)
	}
	mixed := quad.Fixed(func(z float64) float64 { // over the inverse Gaussian density
		return math.Pow(g.Survival(0, 90), z) * math.Exp(-(z-1)*(z-1)/(2*variance*z)) / math.Sqrt(2*math.Pi*variance*z*z*z)
	}, 0, 30, 500, nil, 0)
	assert.InEpsilon(t, mixed, mortality.InverseGaussianFrailty(g, variance).Survival(0, 90), 1e-9)
	older := mortality.ShiftAge(g, math.Log(1.5)/g.Beta)
	assert.InEpsilon(t, older.Survival(50, 20), mortality.ScaleHazard(g, 1.5).Survival(50, 20), 1e-12)
	assert.Zero(t, mortality.GammaFrailty(table(50, 0.1, 1), 3).Survival(50, 2))
	testenv.Refused(t, testenv.Err(mortality.Expectancy(mortality.GammaFrailty(g, -1), 0)), halley.ErrInvalid, "variance")
}
