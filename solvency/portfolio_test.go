package solvency_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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

var best = valuation.Basis{Mortality: table, Curve: testenv.Must(rates.NewSpot([]float64{1, 10}, []float64{0.01, 0.03}, rates.SpotOptions{}))}

// dozen holds policies of both signs, some alike but for their rate of premium.
func dozen() (policies []valuation.Policy) {
	contracts := []valuation.Contract{
		valuation.TermInsurance{Age: 85, Term: 10}, valuation.Annuity{Age: 90, Term: valuation.ForLife, Timing: valuation.Arrears},
		valuation.Endowment{Age: 80, Term: 12}, valuation.PureEndowment{Age: 88, Term: 5},
	}
	for i, sum := range logNormalSums(12) {
		policies = append(policies, valuation.Policy{Contract: contracts[i%4], Amount: sum, Premium: sum * float64(i/4) * 0.2, Elapsed: 2})
	}
	return policies
}

func grouped(policies []valuation.Policy) solvency.Portfolio {
	return testenv.Must(solvency.NewPortfolio(context.Background(), valuation.Stream(policies...), solvency.PortfolioOptions{BestEstimate: best}))
}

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
	assert.InDeltaSlice(t, []float64{want.Mean(), want.SD(), want.Skewness()}, []float64{got.Mean(), got.SD(), got.Skewness()}, 1e-7)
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

func TestShocksCountOnlyPoliciesWhoseProvisionsRise(t *testing.T) {
	var want solvency.LifeModules
	total := 0.0
	for _, p := range dozen() {
		p.Contract = valuation.PureEndowment{Age: 60, Term: 11} // the dearest lose more in premiums than they release
		at := func(factor float64) float64 {
			return testenv.Must(valuation.Basis{Mortality: mortality.Scale(table, factor), Curve: best.Curve}.Reserve(p, 0))
		}
		want.Mortality, want.Longevity, total = want.Mortality+max(at(1.15)-at(1), 0), want.Longevity+max(at(0.8)-at(1), 0), total+at(1)
	}
	policies := dozen()
	for i := range policies {
		policies[i].Contract = valuation.PureEndowment{Age: 60, Term: 11}
	}
	got := testenv.Must(grouped(policies).StandardFormula(t.Context(), 1, solvency.Shocks{}))
	assert.InEpsilonSlice(t, []float64{want.Mortality, want.Longevity, total}, []float64{got.Mortality, got.Longevity, testenv.Must(grouped(policies).BestEstimate())}, 1e-9)
}

func TestTotalWithoutATrendIsIdiosyncratic(t *testing.T) {
	portfolio, still := grouped(dozen()), solvency.Trend{Model: fixedFuture{improving(0), improving(0)}, FirstYear: 2020, View: solvency.RunOffView}
	sample := testenv.Must(portfolio.Total(t.Context(), 2, still, simulate.Options{Scenarios: 50_000}))
	exact := testenv.Must(portfolio.Idiosyncratic(2))
	assert.InDelta(t, 0, sample.Mean().Value, 4*sample.Mean().StdErr)
	assert.InDelta(t, exact.SD(), sample.SD().Value, 4*sample.SD().StdErr)
}

func TestAnnuitiesHedgeTermInsurance(t *testing.T) {
	model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(50, 100), mortality.LeeCarterOptions{}))
	trend, opts := solvency.Trend{Model: model, FirstYear: 2019, View: solvency.RunOffView}, simulate.Options{Scenarios: 4000}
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
		return testenv.Must(annuity.RunOff(t.Context(), solvency.RunOff{Deaths: deaths, Rule: solvency.R3}, opts)).Sample.SD().Value
	}
	assert.InEpsilon(t, math.Hypot(sd(annuity)/1.01, run(mortality.BinomialDeaths{})), run(trend), 0.05)
}

// given is a source that always draws the same deaths.
type given []float64

func (g given) Sampler([]mortality.Lives) (mortality.DeathSampler, error) {
	return func(_ *simulate.Rand, deaths [][]float64) error {
		copy(deaths[0], g)
		return nil
	}, nil
}

func TestShortfallEqualsRollingTheAssetsForward(t *testing.T) {
	c := solvency.Cohort{Contract: valuation.Annuity{Age: 90, Term: 4, Timing: valuation.Arrears}, PaidUp: true, Sums: slices.Repeat([]float64{10}, 100), BestEstimate: best}
	deaths, policy := given{2, 3, 40, 0}, valuation.Policy{Contract: c.Contract, Amount: 10}
	var needs []float64
	alive, spent := 100.0, -100*testenv.Must(best.Reserve(policy, 0))
	for i, dead := range deaths {
		year := float64(i + 1)
		alive -= dead
		spent += 10 * alive * best.Curve.Discount(year)
		needs = append(needs, spent+alive*testenv.Must(best.Reserve(policy, year))*best.Curve.Discount(year))
	}
	for runOff, want := range map[[2]int]float64{{0, 0}: slices.Max(needs), {0, 1}: needs[0], {1, 3}: needs[2], {2, 0}: needs[3]} {
		got := testenv.Must(c.RunOff(t.Context(), solvency.RunOff{Deaths: deaths, Rule: solvency.Rule(runOff[0]), Horizon: runOff[1]}, simulate.Options{Scenarios: 1}))
		assert.InDelta(t, want, got.Sample.Mean().Value, 1e-9)
	}
	for word, runOff := range map[string]solvency.RunOff{
		"Deaths: is nil": {}, "use R2": {Deaths: deaths, Rule: solvency.R3, Horizon: 2}, "to the 40 alive": {Deaths: given{60, 60}},
	} {
		testenv.Refused(t, testenv.Err(c.RunOff(t.Context(), runOff, simulate.Options{})), halley.ErrInvalid, word)
	}
}

func TestRunOffOfUnlikePoliciesHasTheirVariance(t *testing.T) {
	variance := 0.0
	var policies []valuation.Policy
	for i, p := range dozen() {
		if i%4 != 1 { // a run-off does not resolve deaths within the year
			policies, variance = append(policies, p), variance+testenv.Must(best.Distribution(p)).Variance()
		}
	}
	got := testenv.Must(grouped(policies).RunOff(t.Context(), solvency.RunOff{Deaths: mortality.BinomialDeaths{}, Rule: solvency.R3}, simulate.Options{Scenarios: 50_000}))
	assert.InDelta(t, 0, got.Sample.Mean().Value, 4*got.Sample.Mean().StdErr)
	assert.InDelta(t, math.Sqrt(variance), got.Sample.SD().Value, 4*got.Sample.SD().StdErr)
	assert.InDelta(t, 0.01, testenv.Must(got.Ruin(testenv.Must(got.Capital(0.99)).Value)).Value, 1e-4)
	testenv.Refused(t, testenv.Err(got.Capital(99.5)), halley.ErrInvalid, "level")
	testenv.Refused(t, testenv.Err(got.Capital(1-1e-6)), halley.ErrTooFewScenarios)
}

func TestCapitalIntervalsCoverTheExactFigure(t *testing.T) {
	c := solvency.Cohort{Contract: valuation.TermInsurance{Age: 90, Term: 1}, PaidUp: true, Sums: logNormalSums(60), BestEstimate: best}
	truth, covered := testenv.Must(testenv.Must(c.Idiosyncratic(1)).SCR(0.95)).Value/1.01, 0
	for seed := range uint64(400) {
		got := testenv.Must(testenv.Must(c.RunOff(t.Context(), solvency.RunOff{Deaths: mortality.BinomialDeaths{}}, simulate.Options{Scenarios: 1000, Seed: seed})).Capital(0.95))
		if got.Low <= truth && truth <= got.High {
			covered++
		}
	}
	assert.InDelta(t, 0.955, float64(covered)/400, 0.03)
}

func TestLapsesAndTheAdjustedApproach(t *testing.T) {
	c := cohort(valuation.TermInsurance{Age: 80, Term: 10}, table, 1.2, []float64{1, 3})
	c.Lapse = 0.1
	e, p := testenv.Must(c.Exits(2)), table.Survival(80, 1)*0.81*table.Q(81)
	assert.InEpsilonSlice(t,
		[]float64{2 * 0.09 * table.Survival(80, 1), 2 * p, math.Sqrt(10 * p * (1 - p)), (1 - 2*p) / math.Sqrt(p*(1-p)) * 28 / math.Pow(10, 1.5)},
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

func TestProxies(t *testing.T) {
	d := distuv.LogNormal{Sigma: 0.6}
	assert.InEpsilon(t, d.Quantile(0.995), testenv.Must(solvency.Moments{Mean: -d.Mean(), SD: d.StdDev(), Skewness: -d.Skewness()}.SCR(0.995)), 1e-12)
	assert.InEpsilon(t, -d.Quantile(0.005), testenv.Must(solvency.Moments{Mean: d.Mean(), SD: d.StdDev(), Skewness: d.Skewness()}.SCR(0.995)), 1e-12)
	assert.InDelta(t, 2*2.5758-3, testenv.Must(solvency.Moments{Mean: 3, SD: 2, Skewness: 1e-5}.SCR(0.995)), 1e-4)
	c := cohort(valuation.PureEndowment{Age: 60, Term: 10}, table, 0.8, slices.Repeat([]float64{7}, 1000))
	assert.InEpsilon(t, 2.58*testenv.Must(c.LocalGAAP(1)).SD(), testenv.Must(c.QIS2(1)), 1e-12)
}

// With -v this prints the errors that docs/solvency.md quotes.
func TestProxiesOnTheThesisCohort(t *testing.T) {
	model := testenv.Must(mortality.FitLeeCarter(fixture.Italy.Load(t), mortality.LeeCarterOptions{}))
	lives, sums := testenv.Must(model.Forecast().Cohort(1979)), testenv.Column(t, "data/policies/cohort-15000.csv", 1)
	for _, c := range []solvency.Cohort{cohort(valuation.PureEndowment{Age: 40, Term: 20}, lives, 0.8, sums), cohort(valuation.TermInsurance{Age: 40, Term: 20}, lives, 1.2, sums)} {
		for _, year := range []int{2, 10, 20} {
			profit := testenv.Must(c.Idiosyncratic(year))
			exact, proxy := testenv.Must(profit.SCR(0.995)).Value, testenv.Must(profit.Moments().SCR(0.995))
			t.Logf("%T, year %d: skewness %.2f, multiplier %+.0f%%, QIS2 %+.0f%%", c.Contract, year, profit.Skewness(), 100*(proxy/exact-1), 100*(testenv.Must(c.QIS2(year))/exact-1))
			assert.InEpsilon(t, exact, proxy, 0.1)
		}
	}
}

func TestIndexedAnnuityHasNoLongevityRisk(t *testing.T) {
	factor := mortality.CIRFactor{Initial: 1, Reversion: 0.1, Mean: 1, Volatility: 0.1}
	base := testenv.Must(mortality.Tabulate(table, fixture.Span(70, 89)))
	s := solvency.AnnuityStudy{
		Annuity: valuation.Annuity{Age: 70, Term: 20, Timing: valuation.Arrears}, BestEstimate: valuation.Basis{Mortality: testenv.Must(factor.Expected(base, 70)), Curve: rates.Flat(0.21)},
		Future: func(r *simulate.Rand) (mortality.Model, error) {
			return factor.Simulate(r, base, 70, mortality.PathOptions{})
		},
	}
	opts, value := simulate.Options{Scenarios: 2000}, testenv.Must(s.BestEstimate.Value(s.Annuity))
	fixed, indexed, err := s.Provisions(t.Context(), opts)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{value, value, 0, 0.06 * value / 1.1}, []float64{indexed.BestEstimate.Value, indexed.Shocked, indexed.CapitalCharge.Value, indexed.MarketValueMargin.Value}, 1e-12)
	assert.InDelta(t, value, fixed.BestEstimate.Value, 4*fixed.BestEstimate.StdErr)
	assert.Positive(t, fixed.CapitalCharge.Low)
	assert.Greater(t, fixed.Shocked, value)
	assert.InDelta(t, 0.5, testenv.Must(s.Underestimation(t.Context(), base, 20, opts))[19].Value, 0.08)
	assert.Equal(t, 1.0, testenv.Must(s.Underestimation(t.Context(), mortality.Scale(base, 0.1), 20, opts))[5].Value)
}
