package solvency_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestTotalWithoutATrendIsIdiosyncratic(t *testing.T) {
	portfolio := grouped(dozen())
	sample := testenv.Must(portfolio.Total(t.Context(), 2, still, simulate.Options{Scenarios: 50_000}))
	exact := testenv.Must(portfolio.Idiosyncratic(2))
	assert.InDelta(t, 0, sample.Mean().Value, 4*sample.Mean().StdErr)
	assert.InDelta(t, exact.SD(), sample.SD().Value, 4*sample.SD().StdErr)
}

// Those who die are the same lives whose reserves a new trend no longer moves.
func TestTotalRevaluesOnlyTheSurvivors(t *testing.T) {
	const fall = 0.05
	sums := slices.Repeat([]float64{1}, 200)
	cohort := paidUp(valuation.Annuity{Age: 85, Term: 15, PerYear: valuation.Monthly}, 0, earning, sums...)
	central, future := improving(0), improving(fall)
	trend := solvency.Trend{Model: fixedFuture{central, future}, FirstYear: 2020, View: solvency.RunOffView}
	total := testenv.Must(cohort.Total(t.Context(), 1, trend, simulate.Options{Scenarios: 40_000}))
	cohort.BestEstimate.Mortality = testenv.Must(future.Cohort(2020 - 85))
	assert.InDelta(t, testenv.Must(cohort.Idiosyncratic(1)).SD(), total.SD().Value, 4*total.SD().StdErr)
}
