package timeseries_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/timeseries"
)

var unweighted timeseries.Weighting

// autoregression returns n values of x(t) = constant + phi x(t-1) + a standard normal shock.
func autoregression(stream, n int, constant, phi float64) []float64 {
	var source random.Source
	source.Reset(1, stream)
	series := make([]float64, n)
	for t := 1; t < n; t++ {
		series[t] = constant + phi*series[t-1] + source.Normal()
	}
	return series
}

func steps(series []float64) []float64 {
	return floats.SubTo(make([]float64, len(series)-1), series[1:], series[:len(series)-1])
}

// weighted returns the weighting of a series whose years are numbered from 1.
func weighted(n int, counted timeseries.Span, weights map[int]float64) timeseries.Weighting {
	return testenv.Must(timeseries.NewWeighting("Series", timeseries.Span{First: 1, Last: n}, counted, weights))
}

// logDensity is gonum's density of stationary normal values with a given mean and autocovariance.
func logDensity(values []float64, mean float64, autocovariance func(lag int) float64) float64 {
	covariance := mat.NewSymDense(len(values), nil)
	for i := range values {
		for j := i; j < len(values); j++ {
			covariance.SetSym(i, j, autocovariance(j-i))
		}
	}
	normal, _ := distmv.NewNormal(slices.Repeat([]float64{mean}, len(values)), covariance, nil)
	return normal.LogProb(values)
}

// assertMaximum asserts that no small move of one parameter raises a likelihood.
func assertMaximum(t *testing.T, likelihood func(x []float64) float64, at ...float64) {
	t.Helper()
	for i := range at {
		for _, move := range []float64{-1e-4, 1e-4} {
			moved := slices.Clone(at)
			moved[i] += move
			assert.Less(t, likelihood(moved), likelihood(at), "parameter %d", i)
		}
	}
}

// The steps of a random walk are a normal sample, so gonum's sample moments are the estimates.
func TestAWalkHasTheMomentsOfItsSteps(t *testing.T) {
	series := autoregression(0, 30, -0.5, 1)
	mean, sd := stat.MeanStdDev(steps(series), nil)
	walk := timeseries.FitWalk(series, unweighted)
	want := []float64{mean, sd, stat.StdErr(sd, 29), series[29] + 4*mean, 2 * sd}
	assert.InDeltaSlice(t, want, []float64{walk.Drift, walk.Sigma, walk.DriftStdErr, walk.Mean(4), walk.SD(4)}, 1e-12)

	firstYearsLeftOut := weighted(30, timeseries.Span{First: 11, Last: 25}, nil)
	assert.InDelta(t, (series[24]-series[10])/14, timeseries.FitWalk(series, firstYearsLeftOut).Drift, 1e-12)
}

// A year of weight w counts as if it were observed with chance w, which gives each change's weight.
func TestAWeightIsAChanceOfBeingObserved(t *testing.T) {
	weighting, series := weighted(3, timeseries.Span{}, map[int]float64{2: 0.25}), []float64{0, 8, 2}
	assert.ElementsMatch(t, []timeseries.Change{
		{From: 0, To: 1, Years: 1, Weight: 0.25},
		{From: 1, To: 2, Years: 1, Weight: 0.25},
		{From: 0, To: 2, Years: 2, Weight: 0.75},
	}, weighting.Changes(series))
	plusOne := func(level float64) float64 { return level + 1 }
	assert.Equal(t, []float64{0, 0.25*8 + 0.75*1, 2}, weighting.Levels(series, plusOne))

	gaps := []float64{0, math.NaN(), math.NaN(), 6, math.NaN()}
	assert.Equal(t, []float64{0, 2, 4, 6, 7}, unweighted.Levels(gaps, plusOne), "a line inside, the forecast after")
}

func TestARIMAMaximisesTheExactLikelihood(t *testing.T) {
	const n = 40
	series := autoregression(1, n+1, -0.5, 1)
	floats.Add(series, autoregression(2, n+1, 0, 0)) // noise on a walk makes its steps MA(1)
	likelihood := func(x []float64) float64 {
		drift, ma, variance := x[0], x[1], x[2]
		byLag := map[int]float64{0: 1 + ma*ma, 1: ma}
		return logDensity(steps(series), drift, func(lag int) float64 { return variance * byLag[lag] })
	}
	walk := timeseries.FitARIMA(series, unweighted)
	best := []float64{walk.Drift, walk.MA, walk.Sigma * walk.Sigma * (n - 2) / n} // Sigma allows for two estimates
	assert.InDelta(t, likelihood(best), walk.LogLikelihood, 1e-9)
	assertMaximum(t, likelihood, best...)

	// A value that is as forecast carries no news.
	later := timeseries.FitDrift(append(series, walk.Mean(1)), unweighted, walk.MA)
	assert.InDelta(t, walk.Mean(5), later.Mean(4), 1e-10)
}

func TestARMaximisesTheExactLikelihood(t *testing.T) {
	const n = 40
	changes := autoregression(3, n+1, 0.2, 0.6)
	series := floats.CumSum(make([]float64, n+1), changes)
	likelihood := func(x []float64) float64 {
		drift, phi, variance := x[0], x[1], x[2]
		return logDensity(changes[1:], drift, func(lag int) float64 {
			return variance * math.Pow(phi, float64(lag)) / (1 - phi*phi)
		})
	}
	ar := timeseries.FitAR(series)
	assertMaximum(t, likelihood, ar.Drift, ar.Phi, ar.Sigma*ar.Sigma*(n-2)/n)

	// Two steps of the defining recursion, of which the second has a shock.
	first := ar.Drift + ar.Phi*(changes[n]-ar.Drift)
	second := ar.Drift + ar.Phi*(first-ar.Drift) + 2*ar.Sigma
	assert.InDeltaSlice(t, []float64{series[n] + first, series[n] + first + second}, ar.Path(2, []float64{2}), 1e-12)
}

// correlated returns a random walk and an AR(1) series whose shocks are correlated.
func correlated() [][]float64 {
	walk, reverting := autoregression(4, 50, -0.5, 1), autoregression(5, 50, 0.3, 0.6)
	floats.AddScaled(reverting, 0.7, autoregression(4, 50, 0, 0.6))
	return [][]float64{walk, reverting}
}

func TestAJointWalkHasTheCovarianceOfItsSteps(t *testing.T) {
	series := correlated()
	joint := timeseries.FitJoint(series, [][]float64{{1, 1, 1}, {-1, 0, 1}}, unweighted)
	for i := range series {
		for j := range series {
			assert.InDelta(t, stat.Covariance(steps(series[i]), steps(series[j]), nil), joint.Covariance[i][j], 1e-12)
		}
	}
}

func TestRootOfASingularCovariance(t *testing.T) {
	covariance := mat.NewSymDense(2, []float64{1, 2, 2, 4})
	root := timeseries.Root(covariance)
	var product mat.Dense
	product.Mul(root, root.T())
	assert.True(t, mat.EqualApprox(covariance, &product, 1e-12))
}

func fitSystem(t *testing.T, series [][]float64) timeseries.System {
	forms := []timeseries.Form{timeseries.Wandering, timeseries.Reverting}
	system, ok := timeseries.FitSystem(series, forms, []float64{1, 1}, unweighted)
	require.True(t, ok)
	return system
}

// The oracle is gonum's joint normal density of each year's shocks.
func TestASystemMaximisesItsLikelihood(t *testing.T) {
	series := correlated()
	likelihood := func(x []float64) (sum float64) {
		normal, _ := distmv.NewNormal(x[:2], mat.NewSymDense(2, []float64{x[3], x[4], x[4], x[5]}), nil)
		for year, step := range steps(series[0]) {
			sum += normal.LogProb([]float64{step, series[1][year+1] - x[2]*series[1][year]})
		}
		return sum
	}
	system := fitSystem(t, series)
	walk, reverting, c := system.Equations[0], system.Equations[1], system.Covariance
	best := []float64{walk.Constant, reverting.Constant, reverting.AR, c.At(0, 0), c.At(0, 1), c.At(1, 1)}
	assert.InDelta(t, likelihood(best), system.LogLikelihood, 1e-9)
	assertMaximum(t, likelihood, best...)

	// A year that is as forecast carries no news.
	for i, equation := range system.Equations {
		series[i] = append(series[i], equation.Mean(series[i][49], 1))
	}
	refit, ok := system.Refit(series, 1)
	require.True(t, ok)
	assert.InDelta(t, walk.Constant, refit.Equations[0].Constant, 1e-8)
	assert.InDelta(t, reverting.Constant, refit.Equations[1].Constant, 1e-8)
}

// Of three steps the first has no shock, so each variance is that of a sum of two steps.
func TestNoiseHasTheVarianceOfItsProcess(t *testing.T) {
	source := random.Ready(new(random.Source))
	walk := timeseries.Walk{Sigma: 2, MA: -0.4, DriftStdErr: 0.5, UncertainDrift: true}
	joint := timeseries.FitJoint(correlated(), [][]float64{{1, 1, 1}, {-1, 0, 1}}, unweighted)
	system := fitSystem(t, correlated())
	ar, driftError := system.Equations[1].AR, system.DriftStdErrs()[0]
	for name, c := range map[string]struct {
		noise func() []float64
		want  float64
	}{
		"ARIMA": {func() []float64 { return walk.Noise(source, 1, 3) }, 4*(1+0.6*0.6) + 1},
		"joint": {func() []float64 { return joint.Noise(source, 1, 3)[1] }, 2 * joint.Covariance[1][1]},
		"walk in a system": {
			func() []float64 { return system.Noise(source, 1, 3, true)[0] },
			2*system.Covariance.At(0, 0) + 4*driftError*driftError,
		},
		"AR in a system": {
			func() []float64 { return system.Noise(source, 1, 3, true)[1] },
			(1 + ar*ar) * system.Covariance.At(1, 1),
		},
	} {
		source.Reset(1, 0) // the cases run in any order
		last := make([]float64, 20_000)
		for i := range last {
			last[i] = c.noise()[2]
		}
		assert.Zero(t, c.noise()[0], name)
		assert.InEpsilon(t, c.want, stat.Variance(last, nil), 0.04, name) // four standard errors
	}
	assert.InDelta(t, math.Sqrt(4*(1+0.6*0.6)+1), walk.SD(2), 1e-12)
}
