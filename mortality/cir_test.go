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

func TestCIRPathsAverageToTheClosedForm(t *testing.T) {
	c := mortality.CIR{Age: 64.5, Initial: 0.02, Reversion: 0.1, Mean: 0.1, Volatility: 0.15}
	for _, scheme := range []mortality.Scheme{mortality.ExactSteps, mortality.EulerSteps} {
		paths := mortality.PathOptions{Scheme: scheme}
		mean := testenv.Must(c.SurvivalSample(t.Context(), 10, paths, simulate.Options{})).Mean()
		assert.InDelta(t, c.Survival(64.5, 10), mean.Value, 4*mean.StdErr)
	}
	factor := mortality.CIRFactor{Initial: 0.9, Reversion: 0.2, Mean: 1.1, Volatility: 0.7}
	base := mortality.Close(testenv.Must(mortality.Tabulate(fixture.Makeham, span(80, 99))))
	expected := testenv.Must(factor.Expected(base, 85))
	mean := testenv.Must(simulate.Run(t.Context(), simulate.Options{}, func(r *simulate.Rand) (float64, error) {
		path, err := factor.Simulate(r, base, 85, mortality.PathOptions{})
		return path.Survival(85, 12), err
	})).Mean()
	assert.InDelta(t, expected.Survival(85, 12), mean.Value, 4*mean.StdErr)
	assert.True(t, expected.Closed())

	// On a constant force of 1/50 the factor is itself a CIR force of mortality.
	flat := testenv.Must(factor.Expected(mortality.Weibull{Shape: 1, Scale: 50}, 0))
	force := mortality.CIR{Initial: 0.018, Reversion: 0.2, Mean: 0.022, Volatility: 0.7 / math.Sqrt(50)}
	assert.InEpsilon(t, force.Survival(0, 40), flat.Survival(0, 40), 1e-12)
}

func TestCIRFitRecoversKnownParameters(t *testing.T) {
	truth := mortality.CIR{Initial: 0.05, Reversion: 0.4, Mean: 0.05, Volatility: 0.03}
	r, force := simulate.NewRand(1, 0), truth.Initial
	rates := make([]float64, 800)
	for i := range rates {
		scale := truth.Volatility * truth.Volatility * -math.Expm1(-0.4) / 0.8
		force = scale * r.Gamma(2*0.4*0.05/0.0009+r.Poisson(force*math.Exp(-0.4)/scale), 1)
		rates[i] = force
	}
	q := func(age, _ int) float64 { return -math.Expm1(-rates[age]) }
	data := fixture.Expected(span(0, 799), span(1000, 1799), q)
	got := testenv.Must(mortality.FitCIR(data, 1000, span(0, 799)))
	assert.InEpsilon(t, truth.Reversion, got.Model.Reversion, 0.2)
	assert.InEpsilon(t, truth.Mean, got.Model.Mean, 0.2)
	assert.InEpsilon(t, truth.Volatility, got.Model.Volatility, 0.2)
	assert.False(t, got.AtBound || got.NoReversion)
	assert.Equal(t, got, testenv.Reloaded(t, got))
}

func TestCIRFitsAlongItalianCohorts(t *testing.T) {
	data := fixture.Country(t, "ITA", "male")
	for year, printed := range map[int]float64{1979: 0.09879589, 1990: 0.09354197, 2008: 0.06566561} {
		fit := testenv.Must(mortality.FitCIR(data, year-25-64, span(64, 88)))
		assert.InEpsilon(t, printed, fit.Model.Mean, 0.06)
		assert.True(t, fit.NoReversion)
		assert.Equal(t, year == 2008, fit.AtBound)
	}
}
