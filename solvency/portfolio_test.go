package solvency_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestExactPortfolioEqualsEnumeration(t *testing.T) {
	outcomes := []simulate.Outcome{{Probability: 1}}
	for _, p := range dozen() {
		y := testenv.Must(best.Year(p, 1))
		var next []simulate.Outcome
		for _, o := range outcomes {
			assets := o.Value + y.Opening*(1+y.Rate)
			next = append(next, simulate.Outcome{Value: assets - y.OnDeath, Probability: o.Probability * y.Q},
				simulate.Outcome{Value: assets - y.OnSurvival - y.Closing, Probability: o.Probability * (1 - y.Q)})
		}
		outcomes = next
	}
	portfolio := grouped(dozen())
	require.Len(t, portfolio, 8)
	want, got := testenv.Must(simulate.NewDiscrete(outcomes)), testenv.Must(portfolio.Idiosyncratic(1))
	assert.InDeltaSlice(t,
		[]float64{want.Mean(), want.SD(), want.Skewness()},
		[]float64{got.Mean(), got.SD(), got.Skewness()}, 1e-7)
	for _, level := range []float64{1e-5, 0.005, 0.1, 0.5, 0.9, 0.995} {
		assert.InDelta(t, want.Quantile(level), testenv.Must(got.Quantile(level)).Value, 1e-6)
	}
	shares := 0.0
	for _, share := range testenv.Must(got.AllocateByVariance(0.995)).Shares {
		shares += share.Value
	}
	assert.InEpsilon(t, testenv.Must(got.SCR(0.995)).Value, shares, 1e-12)
	testenv.Refused(t, testenv.Err(portfolio.LocalGAAP(1)), halley.ErrInvalid, "Cohort.Pricing")
}

func TestAnnuitiesHedgeTermInsurance(t *testing.T) {
	model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(50, 100), mortality.LeeCarterOptions{}))
	trend := solvency.Trend{Model: model, FirstYear: 2019, View: solvency.RunOffView}
	opts := simulate.Options{Scenarios: 4000}
	term := cohort(valuation.TermInsurance{Age: 60, Term: 20}, table, 1, slices.Repeat([]float64{1}, 20_000))
	annuity := cohort(valuation.Annuity{Age: 65, Term: valuation.ForLife}, table, 1, slices.Repeat([]float64{1}, 20_000))
	sd := func(p ...solvency.Cohort) float64 {
		return testenv.Must(solvency.Portfolio(p).Trend(t.Context(), 1, trend, opts)).SD().Value
	}
	assert.InEpsilon(t, sd(annuity)-sd(term), sd(annuity, term), 0.03)

	both := solvency.Portfolio{annuity, term}
	total := testenv.Must(both.Total(t.Context(), 1, trend, opts))
	assert.InEpsilon(t, math.Hypot(sd(annuity, term), testenv.Must(both.Idiosyncratic(1)).SD()), total.SD().Value, 0.05)
	a := testenv.Must(both.Allocate(t.Context(), 1, trend, 0.99, opts))
	assert.Equal(t, testenv.Must(solvency.SCR(total, 0.99)), a.SCR)
	assert.InEpsilon(t, a.SCR.Value, a.Shares[0].Value+a.Shares[1].Value, 1e-12)
	assert.Negative(t, a.Shares[1].High)

	run := func(deaths mortality.DeathSource) float64 {
		runOff := solvency.RunOff{Deaths: deaths, Rule: solvency.R3}
		return testenv.Must(annuity.RunOff(t.Context(), runOff, opts)).Sample.SD().Value
	}
	assert.InEpsilon(t, math.Hypot(sd(annuity)/1.01, run(mortality.BinomialDeaths{})), run(trend), 0.05)
}

func TestCapitalIntervalsCoverTheExactFigure(t *testing.T) {
	c := solvency.Cohort{
		Contract: valuation.TermInsurance{Age: 90, Term: 1}, PaidUp: true, Sums: logNormalSums(60), BestEstimate: best,
	}
	truth, covered := testenv.Must(testenv.Must(c.Idiosyncratic(1)).SCR(0.95)).Value/1.01, 0
	for seed := range uint64(400) {
		runOff := solvency.RunOff{Deaths: mortality.BinomialDeaths{}}
		opts := simulate.Options{Scenarios: 1000, Seed: seed}
		got := testenv.Must(testenv.Must(c.RunOff(t.Context(), runOff, opts)).Capital(0.95))
		if got.Low <= truth && truth <= got.High {
			covered++
		}
	}
	assert.InDelta(t, 0.955, float64(covered)/400, 0.03)
}
