package solvency_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// given is a source that always draws the same deaths.
type given []float64

func (g given) Sampler([]mortality.Lives) (mortality.DeathSampler, error) {
	return func(_ *simulate.Rand, deaths [][]float64) error {
		copy(deaths[0], g)
		return nil
	}, nil
}

func TestShortfallEqualsRollingTheAssetsForward(t *testing.T) {
	c := solvency.Cohort{
		Contract: valuation.Annuity{Age: 90, Term: 4, Timing: valuation.Arrears}, PaidUp: true,
		Sums: slices.Repeat([]float64{10}, 100), BestEstimate: best,
	}
	deaths, policy := given{2, 3, 40, 0}, valuation.Policy{Contract: c.Contract, Amount: 10}
	var needs []float64
	alive, spent := 100.0, -100*testenv.Must(best.Reserve(policy, 0))
	for i, dead := range deaths {
		year := float64(i + 1)
		alive -= dead
		spent += 10 * alive * best.Curve.Discount(year)
		needs = append(needs, spent+alive*testenv.Must(best.Reserve(policy, year))*best.Curve.Discount(year))
	}
	for runOff, want := range map[struct {
		rule    solvency.Rule
		horizon int
	}]float64{
		{solvency.R1, 0}: slices.Max(needs),
		{solvency.R1, 1}: needs[0],
		{solvency.R2, 3}: needs[2],
		{solvency.R3, 0}: needs[3],
	} {
		test := solvency.RunOff{Deaths: deaths, Rule: runOff.rule, Horizon: runOff.horizon}
		got := testenv.Must(c.RunOff(t.Context(), test, simulate.Options{Scenarios: 1}))
		assert.InDelta(t, want, got.Sample.Mean().Value, 1e-9)
	}
	for word, runOff := range map[string]solvency.RunOff{
		"Deaths: is nil":  {},
		"use R2":          {Deaths: deaths, Rule: solvency.R3, Horizon: 2},
		"to the 40 alive": {Deaths: given{60, 60}},
	} {
		testenv.Refused(t, testenv.Err(c.RunOff(t.Context(), runOff, simulate.Options{})), halley.ErrInvalid, word)
	}
}

func TestRunOffOfUnlikePoliciesHasTheirVariance(t *testing.T) {
	variance := 0.0
	var policies []valuation.Policy
	for i, p := range dozen() {
		if i%4 != 1 { // a run-off does not resolve deaths within the year
			policies = append(policies, p)
			variance += testenv.Must(best.Distribution(p)).Variance()
		}
	}
	runOff := solvency.RunOff{Deaths: mortality.BinomialDeaths{}, Rule: solvency.R3}
	got := testenv.Must(grouped(policies).RunOff(t.Context(), runOff, simulate.Options{Scenarios: 50_000}))
	assert.InDelta(t, 0, got.Sample.Mean().Value, 4*got.Sample.Mean().StdErr)
	assert.InDelta(t, math.Sqrt(variance), got.Sample.SD().Value, 4*got.Sample.SD().StdErr)
	assert.InDelta(t, 0.01, testenv.Must(got.Ruin(testenv.Must(got.Capital(0.99)).Value)).Value, 1e-4)
	testenv.Refused(t, testenv.Err(got.Capital(99.5)), halley.ErrInvalid, "level")
	testenv.Refused(t, testenv.Err(got.Capital(1-1e-6)), halley.ErrTooFewScenarios)
}

func TestAFractionOfADeathCostsItsShare(t *testing.T) {
	cohort := paidUp(valuation.Annuity{Age: 65, Term: 1, PerYear: valuation.Monthly}, 0, earning, 1, 1)
	expected := solvency.RunOff{Deaths: given{2 * (1 - fixture.Makeham.Survival(65, 1))}, Rule: solvency.R3}
	got := testenv.Must(cohort.RunOff(t.Context(), expected, simulate.Options{Scenarios: 1}))
	assert.InDelta(t, 0, got.Sample.Values()[0], 1e-12)
}
