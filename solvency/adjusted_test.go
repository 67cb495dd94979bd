package solvency_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestLapsesAndTheAdjustedApproach(t *testing.T) {
	c := cohort(valuation.TermInsurance{Age: 80, Term: 10}, table, 1.2, []float64{1, 3})
	c.Lapse = 0.1
	e, p := testenv.Must(c.Exits(2)), table.Survival(80, 1)*0.81*table.Q(81)
	// The sums 1 and 3 have squares that add up to 10, and cubes that add up to 28.
	skewness := (1 - 2*p) / math.Sqrt(p*(1-p)) * 28 / math.Pow(10, 1.5)
	assert.InEpsilonSlice(t,
		[]float64{2 * 0.09 * table.Survival(80, 1), 2 * p, math.Sqrt(10 * p * (1 - p)), skewness},
		[]float64{e.Lapses.Mean, e.Deaths.Mean, e.DeathSums.SD, e.DeathSums.Skewness}, 1e-12)
	// Profit counts deaths only among the policies in force: its cumulants are S times those of q.
	q := table.Q(81)
	assert.InEpsilon(t, -(1-2*q)/math.Sqrt(p*(1-q))*28/math.Pow(10, 1.5), testenv.Must(c.LocalGAAP(2)).Skewness(), 1e-12)

	c.Sums = logNormalSums(500)
	exact, sums := testenv.Must(c.LocalGAAP(2)), testenv.Must(solvency.FitLogNormal(c.Sums))
	c.Sums = nil
	a := solvency.Adjusted{Cohort: c, Policies: 500, Sums: sums, Framework: solvency.LocalGAAP}
	m := testenv.Must(a.Moments(2))
	assert.InEpsilon(t, exact.Mean(), m.Mean, 1e-12)
	assert.InEpsilon(t, exact.SD(), m.SD, 0.02)
	a.Sums = solvency.LogNormal{Mean: 10, Variation: 0.5}
	m, sample := testenv.Must(a.Moments(2)), testenv.Must(a.Sample(t.Context(), 2, simulate.Options{Scenarios: 40_000}))
	for i, got := range []simulate.Estimate{sample.Mean(), sample.SD(), sample.Skewness()} {
		assert.InDelta(t, []float64{m.Mean, m.SD, m.Skewness}[i], got.Value, 4*got.StdErr)
	}
	testenv.Refused(t, testenv.Err(solvency.FitLogNormal(nil)), halley.ErrInvalid, "sums")
}

func TestTheAdjustedApproachHasTheVarianceOfALaterYear(t *testing.T) {
	adjusted := solvency.Adjusted{Cohort: secondYear(0.5, 0.4, nil), Policies: 100, Sums: solvency.LogNormal{Mean: 1}}
	assert.InEpsilon(t, math.Sqrt(100*0.5*0.4*0.6), testenv.Must(adjusted.Moments(2)).SD, 1e-12)
}
