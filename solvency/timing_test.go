package solvency_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestOnlyDeathsBeforeTheLastPaymentSaveIt(t *testing.T) {
	cohort := paidUp(valuation.Annuity{Age: 75, Term: 10}, 8.5, free, slices.Repeat([]float64{1}, 10_000)...)
	deaths, low := distuv.Binomial{N: 10_000, P: 1 - fixture.Makeham.Survival(83.5, 0.5)}, 0.0
	for deaths.CDF(low) < 0.005 {
		low++
	}
	assert.InDelta(t, deaths.Mean()-low, testenv.Must(testenv.Must(cohort.Idiosyncratic(1)).SCR(0.995)).Value, 1e-6)
}

func TestACertainDeathWhoseDateCostsNothingIsNoRisk(t *testing.T) {
	basis := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(120, []float64{1})), Curve: rates.Flat(0)}
	for _, perYear := range []valuation.Frequency{valuation.Monthly, valuation.Continuous} {
		for day := range 50 {
			cohort := solvency.Cohort{
				Contract: valuation.WholeLife{Age: 120, PerYear: perYear}, Elapsed: float64(day) / 53,
				Sums: []float64{1000}, PaidUp: true, BestEstimate: basis,
			}
			assert.InDelta(t, 0, testenv.Must(cohort.Idiosyncratic(1)).SD(), 1e-3)
		}
	}
}

func TestPoliciesThatAllLapseBeforeAnyoneDiesBearNoRiskOfDeath(t *testing.T) {
	stepped := testenv.Must(mortality.NewTable(50, []float64{0.6, 0, 0, 3e-15, 0.05, 0.05, 1}))
	opts := solvency.PortfolioOptions{
		BestEstimate: valuation.Basis{Curve: rates.Flat(0.02)},
		Assumptions:  &valuation.Assumptions{Lapses: valuation.Lapses{ByYear: []float64{1}, PerYear: 4}},
	}
	for _, fractional := range []mortality.Fractional{mortality.UniformDeaths, mortality.ConstantForce} {
		opts.BestEstimate.Mortality = testenv.Must(stepped.WithFractional(fractional))
		for day := range 50 {
			p := valuation.Policy{Contract: valuation.PureEndowment{Age: 52, Term: 4}, Amount: 1000, Premium: 8}
			p.Elapsed = 1.5 + float64(day)/100
			assert.InDelta(t, 0, testenv.Must(newBook(t, opts, p).Idiosyncratic(1)).SD(), 1e-3)
		}
	}
}

func TestEveryEstimatorHasHattendorffsVariance(t *testing.T) {
	for _, cohort := range []solvency.Cohort{
		paidUp(valuation.Annuity{Age: 85, Term: 2, PerYear: valuation.Monthly}, 0.75, earning, 1, 1, 1, 1),
		paidUp(valuation.TermInsurance{Age: 85, Deferral: 1, Term: 1, PerYear: valuation.Continuous},
			0.5, earning, 1, 2, 3, 4),
		paidUp(valuation.Schedule{
			Age:        75,
			OnSurvival: []valuation.Payment{{Time: 0.25, Amount: 1}},
			OnDeath:    []valuation.Cover{{From: 0.5, To: 1, Amount: 2}},
		}, 0, earning, 1, 1),
	} {
		policy := valuation.Policy{Contract: cohort.Contract, Amount: floats.Norm(cohort.Sums, 2), Elapsed: cohort.Elapsed}
		variances := testenv.Must(earning.LossVariances(policy))
		first, opts := 1.03*math.Sqrt(variances[0]), simulate.Options{Scenarios: 100_000}
		assert.InEpsilon(t, first, testenv.Must(cohort.Idiosyncratic(1)).SD(), 1e-5)
		total := testenv.Must(cohort.Total(t.Context(), 1, still, opts))
		toTheEnd := solvency.RunOff{Deaths: mortality.BinomialDeaths{}, Rule: solvency.R3}
		runOff := testenv.Must(cohort.RunOff(t.Context(), toTheEnd, opts)).Sample
		for sample, want := range map[*simulate.Sample]float64{total: first, runOff: math.Sqrt(floats.Sum(variances))} {
			assert.InDelta(t, want, sample.SD().Value, 4*sample.SD().StdErr)
			assert.InDelta(t, 0, sample.Mean().Value, 4*sample.Mean().StdErr)
		}
	}
}

// Nine months of premiums are left, and a death pays at the end of its quarter.
func TestExactProfitMatchesEveryDateOfDeath(t *testing.T) {
	cohort := solvency.Cohort{
		Contract: valuation.Endowment{Age: 85, Term: 10, PerYear: valuation.Quarterly},
		Plan:     valuation.Plan{PerYear: valuation.Monthly},
		Elapsed:  9.25, Sums: []float64{100, 100, 250, 70}, Premiums: []float64{9, 9, 40, 5}, BestEstimate: earning,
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
