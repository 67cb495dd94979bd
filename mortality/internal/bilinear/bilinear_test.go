package bilinear_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality/internal/bilinear"
)

const rows, columns = 9, 14

func trueLogRate(x, t int) float64 {
	age, year := float64(x), float64(t)
	return -5 + 0.3*age + (0.2-0.015*age)*(3-0.5*year+math.Sin(year))
}

// problem returns counts that are made from their true means. One cell and one column have no weight.
func problem(count func(mean float64) float64) bilinear.Problem {
	p := bilinear.Problem{Rows: rows, Columns: columns}
	for x := range rows {
		for t := range columns {
			exposure := 1e5
			if t == 5 || x == 2 && t == 3 {
				exposure = 0
			}
			p.Counts = append(p.Counts, count(exposure*math.Exp(trueLogRate(x, t))))
			p.Exposures = append(p.Exposures, exposure)
		}
	}
	return p
}

// logRates returns the fitted log rate of each cell, or 0 if it has no weight.
func logRates(p bilinear.Problem, theta []float64) []float64 {
	a, b, k := p.Split(theta)
	logs := make([]float64, len(p.Counts))
	for i, exposure := range p.Exposures {
		if exposure > 0 {
			logs[i] = a[i/columns] + b[i/columns]*k[i%columns]
		}
	}
	return logs
}

func TestExpectedCountsGiveBackTheirRates(t *testing.T) {
	p := problem(func(mean float64) float64 { return mean })
	farOff := new(bilinear.Solver).Start(p)
	floats.AddConst(6, farOff[:rows])
	var solver bilinear.Solver
	for _, theta := range [][]float64{new(bilinear.Solver).Start(p), farOff} {
		require.True(t, solver.Fit(p, theta, 1e-10).Converged)
		for i, got := range logRates(p, theta) {
			if p.Exposures[i] > 0 {
				assert.InDelta(t, trueLogRate(i/columns, i%columns), got, 1e-8)
			}
		}
	}
}

// At the maximum, the derivative of the Poisson log-likelihood in every parameter is 0.
func TestTheFitSolvesTheLikelihoodEquations(t *testing.T) {
	p := problem(random.Ready(new(random.Source)).Poisson)
	theta := new(bilinear.Solver).Start(p)
	require.True(t, new(bilinear.Solver).Fit(p, theta, 1e-11).Converged)

	score := make([]float64, len(theta))
	byA, byB, byK := p.Split(score)
	_, b, k := p.Split(theta)
	for i, logRate := range logRates(p, theta) {
		x, t := i/columns, i%columns
		residual := p.Counts[i] - p.Exposures[i]*math.Exp(logRate)
		byA[x] += residual
		byB[x] += residual * k[t]
		byK[t] += residual * b[x]
	}
	assert.Less(t, floats.Norm(score, math.Inf(1)), 1e-5)
}

// The oracle is the fit without a coupling.
func TestACouplingSavesSweepsAndChangesNoSolution(t *testing.T) {
	var solver bilinear.Solver
	source := random.Ready(new(random.Source))
	original, resample := problem(source.Poisson), problem(source.Poisson)
	theta := new(bilinear.Solver).Start(original)
	require.True(t, solver.Fit(original, theta, 1e-9).Converged)

	want, got := slices.Clone(theta), slices.Clone(theta)
	plain := solver.Fit(resample, want, 1e-7)
	resample.Coupling = bilinear.NewCoupling(original, theta)
	require.NotNil(t, resample.Coupling)
	coupled := solver.Fit(resample, got, 1e-7)
	require.True(t, coupled.Converged)
	assert.InDeltaSlice(t, logRates(resample, want), logRates(resample, got), 1e-6)
	assert.LessOrEqual(t, coupled.Sweeps, plain.Sweeps)

	assert.Nil(t, bilinear.NewCoupling(original, make([]float64, len(theta))), "a flat k fixes no b")
}

// Without deaths a row's likelihood rises for ever as its rate falls.
func TestARowWithoutDeathsIsNamed(t *testing.T) {
	p := problem(math.Round)
	clear(p.Counts[4*columns:][:columns])
	result := new(bilinear.Solver).Fit(p, new(bilinear.Solver).Start(p), 1e-9)
	assert.False(t, result.Converged)
	assert.Equal(t, 4, result.Row)
}

// The start's logarithms are good to 0.06 each, and the rates have one factor, so one power iteration finds it.
func TestTheStartIsNearTheTrueRates(t *testing.T) {
	p := problem(func(mean float64) float64 { return mean })
	for i, got := range logRates(p, new(bilinear.Solver).Start(p)) {
		if p.Exposures[i] > 0 {
			assert.InDelta(t, trueLogRate(i/columns, i%columns), got, 0.1)
		}
	}
}

// The oracle is the fit from the old solution, without a coupling.
func TestFollowingTheLastColumnStartsNearerAndChangesNoSolution(t *testing.T) {
	var solver bilinear.Solver
	source := random.Ready(new(random.Source))
	p := problem(source.Poisson)
	theta := new(bilinear.Solver).Start(p)
	require.True(t, solver.Fit(p, theta, 1e-9).Converged)
	coupling := bilinear.NewCoupling(p, theta)
	require.NotNil(t, coupling)
	for x := range rows {
		p.Counts[(x+1)*columns-1] = source.Poisson(1.1e5 * math.Exp(trueLogRate(x, columns-1)))
	}
	want, got := slices.Clone(theta), slices.Clone(theta)
	require.True(t, solver.Fit(p, want, 1e-7).Converged)
	distance := func(theta []float64) float64 { return floats.Distance(logRates(p, theta), logRates(p, want), 2) }

	p.Coupling = coupling
	solver.FollowLastColumn(p, got)
	assert.Less(t, distance(got), distance(theta)/4)
	require.True(t, solver.Fit(p, got, 1e-7).Converged)
	assert.Less(t, distance(got), 1e-6)
}
