package solvency_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestTheReferenceBookHasItsCapitalAndRiskMargin(t *testing.T) {
	for _, c := range fixture.BookCases(t) {
		book := newBook(t, c.Options(t), fixture.Book(t, 1)...)
		p := testenv.Must(book.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
		interest := testenv.Must(book.Interest(t.Context(), solvency.InterestRules{}, nil))
		m, lapses, want := p.Modules[0], p.Lapses[0], c.StandardFormula
		for name, figure := range map[string]struct{ want, got, tolerance float64 }{ // those of the reference
			"best estimate": {c.BestEstimate, p.BestEstimate, 1e-8}, "risk margin": {c.RiskMargin, p.RiskMargin, 5e-4},
			"mortality": {want["mortality"], m.Mortality, 1e-8}, "longevity": {want["longevity"], m.Longevity, 1e-8},
			"catastrophe": {want["catastrophe"], m.Catastrophe, 5e-3}, "expense": {want["expense"], m.Expense, 1e-8},
			"lapse": {want["lapse"], m.Lapse, 1e-8}, "up": {want["lapse_up"], lapses.Up, 1e-8},
			"down": {want["lapse_down"], lapses.Down, 1e-8}, "mass": {want["lapse_mass"], lapses.Mass, 1e-8},
			"interest up": {c.Interest["up"], interest.Up, 1e-3}, "interest down": {c.Interest["down"], interest.Down, 1e-3},
		} {
			assert.InDelta(t, figure.want, figure.got, figure.tolerance*math.Abs(figure.want), name)
		}
		assert.InEpsilonSlice(t, c.ProjectedSCR, p.SCR[:len(c.ProjectedSCR)], 5e-4)
		assert.Equal(t, solvency.MassLapse, lapses.Binding())
	}
}

// Each module is the rise in the projection's best estimate when its assumption is changed by hand.
func TestModulesAreTheProjectionOnChangedAssumptions(t *testing.T) {
	basis := valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)}
	a := valuation.Assumptions{
		Lapses: valuation.Lapses{ByYear: []float64{0.8, 0.5, 0.1}}, Surrender: valuation.SurrenderScale{ByYear: []float64{0.2}},
		Expenses: valuation.Expenses{PerPolicy: 5, PerClaim: 9, Inflation: 0.02}, Commission: []float64{0.1},
	}
	up, down, dearer := a, a, a
	up.Lapses.ByYear, down.Lapses.ByYear = []float64{1, 0.75, 0.15}, []float64{0.6, 0.3, 0.05}
	dearer.Expenses = valuation.Expenses{PerPolicy: 5.5, PerClaim: 9.9, Inflation: 0.03}
	for _, p := range []valuation.Policy{
		{Contract: valuation.Endowment{Age: 50.3, Term: 10}, Amount: 1000, Premium: 95, Elapsed: 0.7, Product: "group"},
		{Contract: valuation.Endowment{Age: 50.3, Term: 10}, Amount: 1000, Premium: 20, Elapsed: 1.2},
		{Contract: valuation.Annuity{Age: 60, Deferral: 5, Term: 20, PerYear: 12}, Amount: 100, Elapsed: 2.1, Product: "revisable"},
	} {
		value := func(p valuation.Policy, a valuation.Assumptions) float64 {
			return testenv.Must(basis.Project(p, a)).BestEstimate
		}
		rise := func(changed valuation.Assumptions) float64 { return max(value(p, changed)-value(p, a), 0) }
		want := solvency.LapseRisk{Up: rise(up), Down: rise(down), Mass: 0.4 * max(0.2*p.Amount-value(p, a), 0)}
		wantRevision := 0.0
		switch p.Product {
		case "group":
			want.Mass *= 0.7 / 0.4
		case "revisable":
			wantRevision = 0.03 * testenv.Must(basis.Project(p, a)).PresentValues.SurvivalBenefits
		}
		got := testenv.Must(newBook(t, solvency.PortfolioOptions{
			BestEstimate: basis, Assumptions: &a,
			IsGroupPension: func(p valuation.Policy) bool { return p.Product == "group" },
			IsRevisable:    func(p valuation.Policy) bool { return p.Product == "revisable" },
		}, p).Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
		m, lapses := got.Modules[0], got.Lapses[0]
		assert.InDeltaSlice(t,
			[]float64{want.Up, want.Down, want.Mass, max(want.Up, want.Down, want.Mass), rise(dearer), wantRevision},
			[]float64{lapses.Up, lapses.Down, lapses.Mass, m.Lapse, m.Expense, m.Revision}, 1e-9, p)
	}
}

// datedBook returns policies of five products, no two alike, with smokers on a heavier table.
func datedBook(tb testing.TB, count int, annuities float64) solvency.Portfolio {
	r, policies := simulate.NewRand(9, count), make([]valuation.Policy, count)
	for i := range policies {
		age, amount := 25+35*r.Uniform(), 50_000*math.Exp(0.8*r.Normal())
		p := valuation.Policy{Amount: amount, Elapsed: 14 * r.Uniform(), Plan: valuation.Plan{PerYear: 12}}
		switch u := r.Uniform(); {
		case u < annuities:
			p = valuation.Policy{Amount: amount / 8, Elapsed: p.Elapsed, Product: "annuity"}
			p.Contract = valuation.Annuity{Age: age + 30, Term: valuation.ForLife, PerYear: 12}
		case i%2 == 0:
			p.Product, p.Premium, p.Contract = "term", amount/250, valuation.TermInsurance{Age: age, Term: float64(15 + i%16), PerYear: 12}
		default:
			p.Product, p.Premium, p.Contract = "endowment", amount/22, valuation.Endowment{Age: age, Term: 20, PerYear: 12}
		}
		if i%7 == 0 {
			p.Count = 3.5
		}
		p.Population = []string{"", "", "smoker"}[i%3]
		policies[i] = p
	}
	smokers := testenv.Must(mortality.Tabulate(mortality.Scale(table, 1.8), table.Span()))
	return newBook(tb, solvency.PortfolioOptions{
		BestEstimate: valuation.Basis{Curve: rates.Flat(0.02)},
		MortalityOf:  valuation.TablesByPopulation(map[string]mortality.Model{"": table, "smoker": smokers}),
		Assumptions:  &valuation.Assumptions{Lapses: valuation.Lapses{ByYear: []float64{0.1, 0.05}}},
		GroupOf:      func(p valuation.Policy) string { return p.Product },
	}, policies...)
}

func uncertainTrend(view solvency.View) solvency.Trend {
	model := testenv.Must(mortality.FitLeeCarter(fixture.Synthetic(20, 100), mortality.LeeCarterOptions{UncertainDrift: true}))
	return solvency.Trend{Model: model, FirstYear: 2019, View: view}
}

// Both ways draw the same futures, so they are compared scenario by scenario.
func TestGatheringHardlyChangesATrendScenario(t *testing.T) {
	for _, annuities := range []float64{0, 0.06, 0.09, 0.12, 1} { // those between nearly hedge
		book := datedBook(t, 600, annuities)
		for _, view := range []solvency.View{solvency.OneYearView, solvency.RunOffView} {
			for _, year := range []int{1, 6} {
				trend, opts := uncertainTrend(view), simulate.Options{Scenarios: 100}
				gathered := testenv.Must(book.Trend(t.Context(), year, trend, opts))
				trend.PolicyByPolicy = true
				exact := testenv.Must(book.Trend(t.Context(), year, trend, opts))
				worst := floats.Distance(exact.Values(), gathered.Values(), math.Inf(1)) / (2.58 * exact.SD().Value)
				t.Logf("annuities %v, view %d, year %d: at most %.4f%% of the SCR", annuities, view, year, 100*worst)
				assert.Less(t, worst, 0.001)
			}
		}
	}
}

// tilted is a model whose one future has every force multiplied. Its one age stands for all.
type tilted float64

func (m tilted) Forecast() *mortality.Surface {
	return testenv.Must(tilted(1).Simulate(nil, mortality.Span{}))
}

func (m tilted) Simulate(*simulate.Rand, mortality.Span) (*mortality.Surface, error) {
	q := -math.Expm1(-0.01 * float64(m))
	return mortality.NewSurface(fixture.Span(20, 20), fixture.Span(2019, 2150), func(int, int) float64 { return q })
}

func TestGatheredDeathsHaveTheExactDistribution(t *testing.T) {
	book, trend := datedBook(t, 520, 0.3), solvency.Trend{Model: tilted(1), FirstYear: 2019, View: solvency.RunOffView}
	for _, year := range []int{1, 6} {
		exact := testenv.Must(book.Idiosyncratic(year))
		sample := testenv.Must(book.Total(t.Context(), year, trend, simulate.Options{Scenarios: 6000}))
		mean, sd := sample.Mean(), sample.SD()
		assert.InDelta(t, 0, mean.Value, 4*mean.StdErr)
		assert.InDelta(t, exact.SD(), sd.Value, 4*sd.StdErr)
		assert.InDelta(t, 0.05, sample.CDF(testenv.Must(exact.Quantile(0.05)).Value), 4*math.Sqrt(0.05*0.95/6000))
	}
}

func TestGatheredDeathsFollowTheFuture(t *testing.T) {
	book, trend := datedBook(t, 520, 0.3), solvency.Trend{Model: tilted(0.6), FirstYear: 2019, View: solvency.RunOffView}
	gathered := testenv.Must(book.Total(t.Context(), 1, trend, simulate.Options{Scenarios: 2000}))
	trend.PolicyByPolicy = true
	exact := testenv.Must(book.Total(t.Context(), 1, trend, simulate.Options{Scenarios: 2000}))
	assert.InDelta(t, exact.Mean().Value, gathered.Mean().Value, 6*exact.Mean().StdErr)
	assert.InDelta(t, exact.SD().Value, gathered.SD().Value, 6*exact.SD().StdErr)
}

func TestAGatheredAllocationAddsUp(t *testing.T) {
	book, trend, opts := datedBook(t, 520, 0.3), uncertainTrend(solvency.RunOffView), simulate.Options{Scenarios: 1000}
	gathered := testenv.Must(book.Allocate(t.Context(), 1, trend, 0.9, opts))
	assert.Equal(t, testenv.Must(solvency.SCR(testenv.Must(book.Total(t.Context(), 1, trend, opts)), 0.9)), gathered.SCR)
	trend.PolicyByPolicy = true
	exact, total := testenv.Must(book.Allocate(t.Context(), 1, trend, 0.9, opts)), 0.0
	require.Len(t, gathered.Groups, 3)
	for name, share := range gathered.Groups {
		assert.InDelta(t, exact.Groups[name].Value, share.Value, 6*share.StdErr, name)
		total += share.Value
	}
	assert.InEpsilon(t, gathered.SCR.Value, total, 1e-9)
}

// A cohort keeps every date of death, where a long list of the same policies does not.
func TestManySmallPoliciesKeepTheirExactSCR(t *testing.T) {
	pension, sums := valuation.Annuity{Age: 78.4, Term: valuation.ForLife, PerYear: 12}, logNormalSums(9000)
	var policies []valuation.Policy
	for _, sum := range sums {
		policies = append(policies, valuation.Policy{Contract: pension, Amount: sum})
	}
	opts := solvency.PortfolioOptions{BestEstimate: best}
	want := testenv.Must(newBook(t, opts, policies...).Idiosyncratic(1))
	opts.Workers = 2
	got := testenv.Must(newBook(t, opts, policies...).Idiosyncratic(1))
	assert.InEpsilonSlice(t, []float64{want.SD(), want.Skewness()}, []float64{got.SD(), got.Skewness()}, 1e-9)
	assert.InDelta(t, testenv.Must(want.SCR(0.995)).Value, testenv.Must(got.SCR(0.995)).Value, 2e-4*want.SD())
}

func TestAReportHasTheFiguresOfTheSeparateMethods(t *testing.T) {
	continuous := valuation.Policy{Contract: valuation.Annuity{Age: 70.3, Term: 9, PerYear: valuation.Continuous}, Amount: 1e4}
	maturing := valuation.Policy{Contract: valuation.Endowment{Age: 40, Term: 10}, Amount: 1e5, Elapsed: 10}
	basis := valuation.Basis{Mortality: table, Curve: rates.Flat(0.02)}
	books := map[string]solvency.Portfolio{
		"gathered": datedBook(t, 700, 0.3), "one by one": datedBook(t, 40, 0.3),
		"continuous and maturing": newBook(t, solvency.PortfolioOptions{BestEstimate: basis}, continuous, maturing),
		"premiums that differ": {{
			Contract: valuation.TermInsurance{Age: 50, Term: 10}, Sums: []float64{1e5, 3e5}, Premiums: []float64{900, 1500}, BestEstimate: basis,
		}},
	}
	trend, opts := uncertainTrend(solvency.OneYearView), simulate.Options{Scenarios: 20, First: 5, Seed: 3}
	for name, book := range books {
		got := testenv.Must(book.Report(t.Context(), solvency.ReportOptions{
			Regime: solvency.EURegime(), Trend: &trend, Simulation: opts, TrendAlone: true,
		}))
		provisions := testenv.Must(book.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
		assert.InEpsilon(t, provisions.Total, got.Provisions.Total, 1e-9, name)
		assert.InEpsilonSlice(t, provisions.SCR, got.Provisions.SCR, 1e-6, name)
		interest := testenv.Must(book.Interest(t.Context(), solvency.InterestRules{}, nil))
		assert.InEpsilonSlice(t, []float64{interest.Up, interest.Down}, []float64{got.Interest.Up, got.Interest.Down}, 1e-9, name)
		assert.Equal(t, testenv.Must(book.Idiosyncratic(1)).Moments(), got.Idiosyncratic.Moments(), name)
		assert.Equal(t, testenv.Must(book.Total(t.Context(), 1, trend, opts)).Values(), got.Total.Values(), name)
		assert.InEpsilonSlice(t, testenv.Must(book.Trend(t.Context(), 1, trend, opts)).Values(), got.Trend.Values(), 1e-6, name)
	}
}
