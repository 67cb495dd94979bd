package apc_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality/gapc/internal/apc"
)

const rows, columns, cohorts = 8, 12, rows + columns - 1

func tabulate(n int, f func(i float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(float64(i))
	}
	return values
}

// model is a problem without its cells, the terms that make them, and its number of free parameters.
type model struct {
	problem    apc.Problem
	truth      apc.Terms
	parameters int
}

// models returns some standard models. Each has as many free parameters as it has values,
// less its usual constraints.
func models() map[string]model {
	ones := tabulate(rows, func(float64) float64 { return 1 })
	linear := tabulate(rows, func(x float64) float64 { return x - 3.5 })
	uneven := tabulate(rows, func(x float64) float64 { return 1 + 0.5*math.Sin(x) })
	static := tabulate(rows, func(x float64) float64 { return -4 + 0.1*x })
	index := tabulate(columns, func(t float64) float64 { return -0.05*t + 0.2*math.Sin(t) })
	level := tabulate(columns, func(t float64) float64 { return -3 - 0.03*t })
	slope := tabulate(columns, func(t float64) float64 { return 0.1 + 0.02*math.Cos(t) })
	cohort := tabulate(cohorts, func(c float64) float64 { return 0.1 * math.Sin(0.8*c) })
	type terms = [][]float64
	return map[string]model{
		"Lee-Carter": {
			apc.Problem{FreeAge: []bool{true}},
			apc.Terms{Static: static, Age: terms{uneven}, Period: terms{index}},
			2*rows + columns - 2,
		},
		"APC": {
			apc.Problem{FreeAge: []bool{false}},
			apc.Terms{Static: static, Age: terms{ones}, Period: terms{index}, Loading: ones, Cohort: cohort},
			rows + columns + cohorts - 3,
		},
		"M6": {
			apc.Problem{FreeAge: []bool{false, false}, Logit: true},
			apc.Terms{Age: terms{ones, linear}, Period: terms{level, slope}, Loading: ones, Cohort: cohort},
			2*columns + cohorts - 2,
		},
		"Renshaw-Haberman": {
			apc.Problem{FreeAge: []bool{true}},
			apc.Terms{Static: static, Age: terms{uneven}, Period: terms{index}, Loading: ones, Cohort: cohort},
			2*rows + columns + cohorts - 3,
		},
		"estimated loading": {
			apc.Problem{FreeAge: []bool{false}, FreeLoading: true},
			apc.Terms{Static: static, Age: terms{ones}, Period: terms{index}, Loading: uneven, Cohort: cohort},
			2*rows + columns + cohorts - 3,
		},
	}
}

const exposure = 1e6

func mean(p apc.Problem, predictor float64) float64 {
	if p.Logit {
		return exposure / (1 + math.Exp(-predictor))
	}
	return exposure * math.Exp(predictor)
}

func predictors(terms apc.Terms) (all []float64) {
	for cell := range rows * columns {
		all = append(all, terms.Predictor(cell/columns, cell%columns))
	}
	return all
}

// fit makes counts from their true means, and fits them without sight of the terms to be estimated.
func (m model) fit(t *testing.T, count func(mean float64) float64) (apc.Problem, apc.Terms) {
	p := m.problem
	p.Rows, p.Columns = rows, columns
	for cell, predictor := range predictors(m.truth) {
		p.Counts = append(p.Counts, count(mean(p, predictor)))
		p.Exposures = append(p.Exposures, exposure)
		p.Weights = append(p.Weights, 1+float64(cell%3))
	}
	terms := m.truth.Clone()
	for _, term := range estimated(p, terms) {
		clear(term)
	}
	require.True(t, p.Fit(&terms))
	return p, terms
}

func estimated(p apc.Problem, terms apc.Terms) [][]float64 {
	all := append([][]float64{terms.Static, terms.Cohort}, terms.Period...)
	for i, free := range p.FreeAge {
		if free {
			all = append(all, terms.Age[i])
		}
	}
	if p.FreeLoading {
		all = append(all, terms.Loading)
	}
	return all
}

// Row 0 and column 2 of a grid of two rows are in cohort 3, by the formula in the package comment.
func TestThePredictorOfACell(t *testing.T) {
	terms := apc.Terms{
		Static: []float64{1, 2}, Age: [][]float64{{3, 4}}, Period: [][]float64{{5, 6, 7}},
		Loading: []float64{8, 9}, Cohort: []float64{10, 20, 30, 40},
	}
	assert.Equal(t, 1.0+3*7+8*40, terms.Predictor(0, 2))

	seenColumns, seenCohorts := apc.Problem{Rows: 2, Columns: 3, Weights: []float64{0, 0, 1, 0, 0, 0}}.Seen()
	assert.Equal(t, []bool{false, false, true}, seenColumns)
	assert.Equal(t, []bool{false, false, false, true}, seenCohorts)
}

func TestExpectedCountsGiveBackTheirPredictors(t *testing.T) {
	for name, m := range models() {
		t.Run(name, func(t *testing.T) {
			p, terms := m.fit(t, func(mean float64) float64 { return mean })
			assert.InDeltaSlice(t, predictors(m.truth), predictors(terms), 1e-6)

			assert.Equal(t, m.parameters, p.Constrain(&terms))
			assert.InDeltaSlice(t, predictors(m.truth), predictors(terms), 1e-6, "constraints change no predictor")
			assert.InDelta(t, 0, floats.Sum(terms.Cohort), 1e-9)
			if terms.Static != nil {
				assert.InDelta(t, 0, floats.Sum(terms.Period[0]), 1e-9)
			}
			if p.FreeAge[0] {
				assert.InDelta(t, 1, floats.Sum(terms.Age[0]), 1e-9)
			}
		})
	}
}

// assertMaximum asserts that the score of each parameter is 0, in units of its standard deviation.
// The predictors are linear in any one parameter, so a move of 1 gives their derivatives.
func assertMaximum(t *testing.T, p apc.Problem, terms apc.Terms) {
	fitted := predictors(terms)
	for _, term := range estimated(p, terms) {
		for i, value := range term {
			term[i] = value + 1
			var score, variance float64
			for cell, moved := range predictors(terms) {
				slope := p.Weights[cell] * (moved - fitted[cell])
				score += slope * (p.Counts[cell] - mean(p, fitted[cell]))
				variance += slope * slope * p.Counts[cell]
			}
			term[i] = value
			assert.InDelta(t, 0, score/math.Sqrt(variance), 1e-4)
		}
	}
}

func TestFitAndRefitSolveTheLikelihoodEquations(t *testing.T) {
	for name, m := range models() {
		t.Run(name, func(t *testing.T) {
			source := random.Ready(new(random.Source))
			p, terms := m.fit(t, source.Poisson)
			assertMaximum(t, p, terms)

			for cell, count := range p.Counts {
				p.Counts[cell] = source.Poisson(count)
			}
			require.True(t, p.Refit(&terms))
			assertMaximum(t, p, terms)
		})
	}
}

// The oracle is the maximum nearest to the terms that made the counts.
func TestAnEstimatedLoadingIsFoundInEverySample(t *testing.T) {
	m := models()["estimated loading"]
	var source random.Source
	for _, seed := range []uint64{1, 8, 9} { // the last two need a start without a cohort trend
		source.Reset(seed, 0)
		p, got := m.fit(t, source.Poisson)
		want := m.truth.Clone()
		require.True(t, p.Refit(&want))
		assert.InDeltaSlice(t, predictors(want), predictors(got), 1e-6)
	}
}

// The slope is that of gonum's regression on the year of birth.
func TestATrendlessCohortTermHasNoSlope(t *testing.T) {
	m := models()["Renshaw-Haberman"]
	m.problem.Trendless = true
	p, terms := m.fit(t, math.Round)
	assert.Equal(t, m.parameters-1, p.Constrain(&terms))
	_, slope := stat.LinearRegression(floats.Span(make([]float64, cohorts), 0, 1), terms.Cohort, nil, false)
	assert.InDelta(t, 0, slope, 1e-9)
}
