package solvency_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

var (
	free    = valuation.Basis{Mortality: fixture.Makeham, Curve: rates.Flat(0)}
	earning = valuation.Basis{Mortality: fixture.Makeham, Curve: rates.Flat(0.03)}
	still   = solvency.Trend{Model: fixedFuture{improving(0), improving(0)}, FirstYear: 2020, View: solvency.RunOffView}
)

func paidUp(c valuation.Contract, elapsed float64, basis valuation.Basis, sums ...float64) solvency.Cohort {
	return solvency.Cohort{Contract: c, Elapsed: elapsed, PaidUp: true, Sums: sums, Pricing: basis, BestEstimate: basis}
}

func TestOnlyDeathsBeforeTheLastPaymentSaveIt(t *testing.T) {
	cohort := paidUp(valuation.Annuity{Age: 75, Term: 10}, 8.5, free, slices.Repeat([]float64{1}, 10_000)...)
	deaths, low := distuv.Binomial{N: 10_000, P: 1 - fixture.Makeham.Survival(83.5, 0.5)}, 0.0
	for deaths.CDF(low) < 0.005 {
		low++
	}
	assert.InDelta(t, deaths.Mean()-low, testenv.Must(testenv.Must(cohort.Idiosyncratic(1)).SCR(0.995)).Value, 1e-6)
}

func TestEveryEstimatorHasHattendorffsVariance(t *testing.T) {
	for _, cohort := range []solvency.Cohort{
		paidUp(valuation.Annuity{Age: 85, Term: 2, PerYear: valuation.Monthly}, 0.75, earning, 1, 1, 1, 1),
		paidUp(valuation.TermInsurance{Age: 85, Deferral: 1, Term: 1, PerYear: valuation.Continuous}, 0.5, earning, 1, 2, 3, 4),
		paidUp(valuation.Schedule{Age: 75, OnSurvival: []valuation.Payment{{Time: 0.25, Amount: 1}}, OnDeath: []valuation.Cover{{From: 0.5, To: 1, Amount: 2}}}, 0, earning, 1, 1),
	} {
		variances := testenv.Must(earning.LossVariances(valuation.Policy{Contract: cohort.Contract, Amount: floats.Norm(cohort.Sums, 2), Elapsed: cohort.Elapsed}))
		first, opts := 1.03*math.Sqrt(variances[0]), simulate.Options{Scenarios: 100_000}
		assert.InEpsilon(t, first, testenv.Must(cohort.Idiosyncratic(1)).SD(), 1e-5)
		total := testenv.Must(cohort.Total(t.Context(), 1, still, opts))
		runOff := testenv.Must(cohort.RunOff(t.Context(), solvency.RunOff{Deaths: mortality.BinomialDeaths{}, Rule: solvency.R3}, opts)).Sample
		for sample, want := range map[*simulate.Sample]float64{total: first, runOff: math.Sqrt(floats.Sum(variances))} {
			assert.InDelta(t, want, sample.SD().Value, 4*sample.SD().StdErr)
			assert.InDelta(t, 0, sample.Mean().Value, 4*sample.Mean().StdErr)
		}
	}
}

// Nine months of premiums are left, and a death pays at the end of its quarter.
func TestExactProfitMatchesEveryDateOfDeath(t *testing.T) {
	cohort := solvency.Cohort{
		Contract: valuation.Endowment{Age: 85, Term: 10, PerYear: valuation.Quarterly}, Plan: valuation.Plan{PerYear: valuation.Monthly},
		Elapsed: 9.25, Sums: []float64{100, 100, 250, 70}, Premiums: []float64{9, 9, 40, 5}, BestEstimate: earning,
	}
	all := []simulate.Outcome{{Probability: 1}}
	for i, sum := range cohort.Sums {
		var next []simulate.Outcome
		paid := 0.0
		for month := range 10 { // the last is survival
			from := float64(month) / 12
			chance := fixture.Makeham.Survival(94.25, from)
			if month < 9 {
				chance -= fixture.Makeham.Survival(94.25, from+1.0/12)
				paid += cohort.Premiums[i] / 12 * math.Pow(1.03, 1-from)
			}
			profit := paid - sum*math.Pow(1.03, 1-float64(min(month/3+1, 3))/4)
			for _, o := range all {
				next = append(next, simulate.Outcome{Value: o.Value + profit, Probability: o.Probability * chance})
			}
		}
		all = next
	}
	want, got := testenv.Must(simulate.NewDiscrete(all)), testenv.Must(cohort.Idiosyncratic(1))
	assert.InEpsilonSlice(t, []float64{want.SD(), want.Skewness()}, []float64{got.SD(), got.Skewness()}, 1e-9)
	for _, level := range []float64{0.005, 0.1, 0.9} {
		q, exact := testenv.Must(got.Quantile(level)), want.Quantile(level)-want.Mean()
		assert.InDelta(t, exact, q.Value, 1e-3*want.SD())
		assert.True(t, q.Low <= exact && exact <= q.High, "%v is outside %v", exact, q)
	}
	for _, sample := range []*simulate.Sample{
		testenv.Must(got.Sample(t.Context(), simulate.Options{Scenarios: 100_000})),
		testenv.Must(cohort.Total(t.Context(), 1, still, simulate.Options{Scenarios: 100_000})),
	} {
		assert.InDelta(t, want.SD(), sample.SD().Value, 4*sample.SD().StdErr)
		assert.InDelta(t, want.Skewness(), sample.Skewness().Value, 4*sample.Skewness().StdErr)
	}
}

// Those who die are the same lives whose reserves a new trend no longer moves.
func TestTotalRevaluesOnlyTheSurvivors(t *testing.T) {
	const fall = 0.05
	cohort := paidUp(valuation.Annuity{Age: 85, Term: 15, PerYear: valuation.Monthly}, 0, earning, slices.Repeat([]float64{1}, 200)...)
	central, future := improving(0), improving(fall)
	total := testenv.Must(cohort.Total(t.Context(), 1, solvency.Trend{Model: fixedFuture{central, future}, FirstYear: 2020, View: solvency.RunOffView}, simulate.Options{Scenarios: 40_000}))
	cohort.BestEstimate.Mortality = testenv.Must(future.Cohort(2020 - 85))
	assert.InDelta(t, testenv.Must(cohort.Idiosyncratic(1)).SD(), total.SD().Value, 4*total.SD().StdErr)
}

func TestShocksAtFractionalAgesLeaveTheClosingYear(t *testing.T) {
	closed := valuation.Basis{Mortality: mortality.Close(testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(20, 100)))), Curve: rates.Flat(0.03)}
	shocked := valuation.Basis{Mortality: mortality.Scale(closed.Mortality, 0.8), Curve: closed.Curve}
	for age, elapsed := range map[float64]float64{65.5: 0, 85.5: 0, 96: 0, 96.5: 0, 99.75: 0, 93: 3.5, 94: 5.75} {
		policy := valuation.Policy{Contract: valuation.Annuity{Age: age, Term: valuation.ForLife}, Amount: 1, Elapsed: elapsed}
		want := testenv.Must(shocked.Reserve(policy, 0)) - testenv.Must(closed.Reserve(policy, 0))
		assert.InEpsilon(t, want, testenv.Must(paidUp(policy.Contract, elapsed, closed, 1).StandardFormula(t.Context(), 1, solvency.Shocks{})).Longevity, 1e-9, age)
		other := valuation.Basis{Mortality: mortality.ShiftAge(closed.Mortality, 0), Curve: closed.Curve}
		assert.InEpsilon(t, want, testenv.Must(paidUp(policy.Contract, elapsed, other, 1).StandardFormula(t.Context(), 1, solvency.Shocks{})).Longevity, 1e-9, age)
	}
}

func TestProfitIsLinearInTheReturn(t *testing.T) {
	cohort := solvency.Cohort{Contract: valuation.WholeLife{Age: 25}, Sums: []float64{1000, 1000}, Elapsed: 5, Pricing: earning, BestEstimate: earning}
	at := func(rate float64) float64 {
		return testenv.Must(cohort.Decompose(solvency.Outturn{Return: rate})).LocalGAAP.Total
	}
	assert.InEpsilon(t, at(0)-6*(at(0.1)-at(0)), at(-0.6), 1e-9)
}

func TestNewBusinessBelowItsPriceLosesUnderLocalGAAP(t *testing.T) {
	cohort := solvency.Cohort{Contract: valuation.Endowment{Age: 40, Term: 20}, Sums: []float64{1000}, Premiums: []float64{30}, Pricing: earning, BestEstimate: earning}
	expected := solvency.Outturn{DeathSums: 1000 * (1 - fixture.Makeham.Survival(40, 1))}
	assert.InEpsilon(t, testenv.Must(cohort.Decompose(expected)).LocalGAAP.Demographic, testenv.Must(cohort.LocalGAAP(1)).Mean(), 1e-9)
}

func TestSimplifiedChargesAtTheEdgesOfTheTerm(t *testing.T) {
	full := func(c solvency.Cohort) solvency.LifeModules {
		return testenv.Must(c.StandardFormula(t.Context(), 1, solvency.Shocks{}))
	}
	article92 := func(c solvency.Cohort) float64 {
		return testenv.Must(testenv.Must(solvency.Portfolio{c}.Article92()).SCR())
	}
	ending := paidUp(valuation.TermInsurance{Age: 50, Term: 10}, 9.75, earning, 1e6)
	assert.InEpsilon(t, full(ending).Mortality, testenv.Must(testenv.Must(solvency.Portfolio{ending}.Article91()).SCR()), 0.05)
	ending.Contract = valuation.PureEndowment{Age: 50, Term: 10}
	assert.InEpsilon(t, full(ending).Longevity, article92(ending), 0.1)

	// Claims paid at once have a duration of half a year, but the cover lasts a whole one.
	atOnce := paidUp(valuation.TermInsurance{Age: 50, Term: 1, PerYear: valuation.Continuous}, 0, earning, 1)
	assert.InEpsilon(t, full(atOnce).Mortality, testenv.Must(testenv.Must(solvency.Portfolio{atOnce}.Article91()).SCR()), 0.02)

	sold := paidUp(valuation.Annuity{Age: 65, Term: valuation.ForLife, Timing: valuation.Arrears}, 0, earning, 1e6)
	bought := sold
	bought.PaidUp = false
	assert.InEpsilon(t, article92(sold), article92(bought), 1e-12)
	assert.InEpsilon(t, testenv.Must(solvency.Portfolio{sold}.SolvencyI(solvency.Reinsurance{})), testenv.Must(solvency.Portfolio{bought}.SolvencyI(solvency.Reinsurance{})), 1e-12)
}

func TestCurvesThatPartLateAreRefused(t *testing.T) {
	late := testenv.Must(rates.NewSpot([]float64{16, 30}, []float64{0.03, 0}, rates.SpotOptions{}))
	contract := valuation.PureEndowment{Age: 50, Term: 30}
	both := solvency.Portfolio{paidUp(contract, 0, earning, 1), paidUp(contract, 0, valuation.Basis{Mortality: fixture.Makeham, Curve: late}, 1)}
	testenv.Refused(t, testenv.Err(both.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{})), halley.ErrInvalid, "one risk-free curve")
}

func TestSolvencyITakesTheDeathBenefitNow(t *testing.T) {
	for contract, benefit := range map[valuation.Contract]float64{
		valuation.TermInsurance{Age: 40, Term: 10, Pattern: valuation.Decreasing}: 1, valuation.TermInsurance{Age: 40, Term: 20, Pattern: valuation.Decreasing}: 11,
		valuation.Endowment{Age: 40, Term: 10}: 1, valuation.TermInsurance{Age: 40, Deferral: 10, Term: 10}: 0,
	} {
		reserve := testenv.Must(earning.Reserve(valuation.Policy{Contract: contract, Amount: 1, Elapsed: 9.5}, 0))
		got := testenv.Must(solvency.Portfolio{paidUp(contract, 9.5, earning, 1)}.SolvencyI(solvency.Reinsurance{}))
		assert.InEpsilon(t, 0.04*reserve+0.003*max(benefit-reserve, 0), got, 1e-9, "%+v", contract)
	}
}

func TestAFractionOfADeathCostsItsShare(t *testing.T) {
	cohort := paidUp(valuation.Annuity{Age: 65, Term: 1, PerYear: valuation.Monthly}, 0, earning, 1, 1)
	expected := solvency.RunOff{Deaths: given{2 * (1 - fixture.Makeham.Survival(65, 1))}, Rule: solvency.R3}
	assert.InDelta(t, 0, testenv.Must(cohort.RunOff(t.Context(), expected, simulate.Options{Scenarios: 1})).Sample.Values()[0], 1e-12)
}
