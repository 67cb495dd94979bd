package squareroot_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/squareroot"
	"github.com/halley/halley/internal/testenv"
)

var process = squareroot.Process{Initial: 0.02, Reversion: 0.5, Mean: 0.04, Volatility: 0.1}

func seeded() *random.Source { return random.Ready(new(random.Source)) }

// logBondPrice is the textbook formula of Cox, Ingersoll and Ross.
func logBondPrice(p squareroot.Process, t float64) float64 {
	variance := p.Volatility * p.Volatility
	h := math.Sqrt(p.Reversion*p.Reversion + 2*variance)
	denominator := 2*h + (p.Reversion+h)*math.Expm1(h*t)
	logA := 2 * p.Reversion * p.Mean / variance * (math.Log(2*h/denominator) + (p.Reversion+h)*t/2)
	return logA - 2*math.Expm1(h*t)/denominator*p.Initial
}

func TestTheTransformIsTheBondPrice(t *testing.T) {
	for _, years := range []float64{0.1, 1, 30} {
		assert.InEpsilon(t, logBondPrice(process, years), process.LogTransform(years), 1e-11)
		const h = 1e-4
		slope := (logBondPrice(process, years+h) - logBondPrice(process, years-h)) / (2 * h)
		assert.InDelta(t, -slope, process.Forward(years), 1e-9)
	}
	// Without reversion or volatility the rate stays where it starts.
	assert.InDelta(t, -0.2, squareroot.Process{Initial: 0.02}.LogTransform(10), 1e-15)
}

// The oracle takes small Euler steps in Riccati's equations, which define a and b.
func TestAffineSolvesRiccatisEquations(t *testing.T) {
	const s, u, years, steps = 0.8, 30, 2, 200_000
	wantA, wantB := 0.0, float64(u)
	for range steps {
		wantA += process.Reversion * process.Mean * wantB * years / steps
		spread := process.Volatility * wantB
		wantB += (s - process.Reversion*wantB - spread*spread/2) * years / steps
	}
	a, b := process.Affine(s, u, years)
	assert.InEpsilon(t, wantA, a, 1e-5)
	assert.InEpsilon(t, wantB, b, 1e-5)
}

// transitionLaw writes the non-central chi-squared law of a year's step from the initial value as a
// Poisson mixture of gonum's gamma laws. It returns the mixture's mean of a figure of each.
func transitionLaw(p squareroot.Process, figure func(distuv.Gamma) float64) (sum float64) {
	variance, decay := p.Volatility*p.Volatility, math.Exp(-p.Reversion)
	rate := 2 * p.Reversion / (variance * (1 - decay))
	shape, count := 2*p.Reversion*p.Mean/variance, distuv.Poisson{Lambda: rate * p.Initial * decay}
	if p.Initial == 0 {
		return figure(distuv.Gamma{Alpha: shape, Beta: rate})
	}
	for k := 0.0; k < 2*count.Lambda+40; k++ {
		sum += count.Prob(k) * figure(distuv.Gamma{Alpha: shape + k, Beta: rate})
	}
	return sum
}

func TestAStepIsNonCentralChiSquared(t *testing.T) {
	mean := transitionLaw(process, distuv.Gamma.Mean)
	square := transitionLaw(process, func(g distuv.Gamma) float64 { return g.Variance() + g.Mean()*g.Mean() })
	assert.InEpsilon(t, mean, process.Expected(1), 1e-12)
	assert.InEpsilon(t, square-mean*mean, process.Variance(1), 1e-11)

	cdf := func(x float64) float64 {
		return transitionLaw(process, func(g distuv.Gamma) float64 { return g.CDF(x) })
	}
	source, law := seeded(), process.Over(1)
	draw := func() float64 { return law.Draw(source, process.Initial) }
	testenv.Follows(t, 50_000, floats.Span(make([]float64, 40), 0.002, 0.08), cdf, draw)
}

func TestTheLikelihoodIsNonCentralChiSquared(t *testing.T) {
	quiet, rough, fromZero := process, process, process
	quiet.Volatility, rough.Volatility, fromZero.Initial = 0.015, 0.4, 0
	for _, p := range []squareroot.Process{process, quiet, rough, fromZero} {
		const next = 0.027
		want := math.Log(transitionLaw(p, func(g distuv.Gamma) float64 { return g.Prob(next) }))
		assert.InDelta(t, want, p.LogLikelihood([]float64{p.Initial, next}, 1), 1e-9, p)
	}
}

// Without volatility the path is Mean + (Initial - Mean) exp(-Reversion t), whose integral is known.
func TestAveragesOfASmoothPath(t *testing.T) {
	smooth := process
	smooth.Volatility = 0
	for _, euler := range []bool{false, true} {
		for year, got := range testenv.Must(smooth.Averages(seeded(), 3, 1000, euler)) {
			want := 0.04 - 0.02*math.Exp(-0.5*float64(year))*(1-math.Exp(-0.5))/0.5
			assert.InEpsilon(t, want, got, 1e-4)
		}
	}
}

// Over 500 years the standard errors are about 10%, 2% and 2% of the parameters that made the history.
func TestFitsRecoverTheProcess(t *testing.T) {
	const step, steps = 0.25, 2000
	history := testenv.Must(process.Path(seeded(), step, steps, false))
	byCovariance := testenv.Must(squareroot.FitCovariance(history, step))
	byLikelihood := testenv.Must(squareroot.FitLikelihood(history, step))
	for _, fit := range []squareroot.Fit{byCovariance, byLikelihood} {
		assert.InEpsilon(t, process.Reversion, fit.Reversion, 0.3)
		assert.InEpsilon(t, process.Mean, fit.Mean, 0.1)
		assert.InEpsilon(t, process.Volatility, fit.Volatility, 0.06)
		assert.Equal(t, history[steps], fit.Initial)
		assert.False(t, fit.AtBound)
		assert.False(t, fit.NoReversion(steps, step))
		assert.True(t, fit.NoReversion(20, step))
	}
	assert.Greater(t, byLikelihood.LogLikelihood(history, step), byCovariance.LogLikelihood(history, step))
}

func TestHistoriesThatCannotBeFitted(t *testing.T) {
	for problem, history := range map[string][]float64{
		"needs at least 4":  {1, 2, 3},
		"never changes":     {1, 1, 1, 1},
		"history[1]: is -2": {1, -2, 3, 4},
		"history[2]: is 0":  {1, 2, 0, 4},
	} {
		testenv.Refused(t, testenv.Err(squareroot.FitLikelihood(history, 1)), halley.ErrInvalid, problem)
	}
}
