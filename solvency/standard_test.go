package solvency_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestAggregationUsesArticle136(t *testing.T) {
	law := map[string][]float64{ // in the article's order
		"Mortality":   {1, -0.25, 0.25, 0.25, 0, 0, 0.25},
		"Longevity":   {-0.25, 1, 0, 0.25, 0.25, 0.25, 0},
		"Disability":  {0.25, 0, 1, 0.5, 0, 0, 0.25},
		"Expense":     {0.25, 0.25, 0.5, 1, 0.5, 0.5, 0.25},
		"Revision":    {0, 0.25, 0, 0.5, 1, 0, 0},
		"Lapse":       {0, 0.25, 0, 0.5, 0, 1, 0.25},
		"Catastrophe": {0.25, 0, 0.25, 0.25, 0, 0.25, 1},
	}
	m := solvency.LifeModules{
		Mortality: 2, Longevity: 3, Disability: 5, Expense: 7, Revision: 11, Lapse: 13, Catastrophe: 17,
	}
	want := 0.0
	for i, name := range fields.Names(m) {
		for j, other := range []float64{2, 3, 5, 7, 11, 13, 17} {
			want += law[name][j] * fields.Values(m)[i] * other
		}
	}
	assert.InEpsilon(t, math.Sqrt(want), testenv.Must(m.Aggregate()), 1e-15)
	testenv.Refused(t, testenv.Err(solvency.LifeModules{Lapse: -1}.Aggregate()), halley.ErrInvalid, "LifeModules.Lapse")
	belief := mortality.PoissonGamma{Shape: 90, Rate: 100}
	assert.InEpsilon(t, 0.1, testenv.Must(solvency.PosteriorShocks(belief)).Longevity, 1e-14)
}

func TestProjectionIsTheStandardFormulaOfEachYear(t *testing.T) {
	p := grouped(dozen())
	provisions := testenv.Must(p.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
	for _, year := range []int{1, 4, 20} {
		modules := testenv.Must(p.StandardFormula(t.Context(), year, solvency.Shocks{}))
		// The two differ a little, since each stops where survival from its own start is 1e-16.
		assert.InDelta(t, testenv.Must(modules.Aggregate()), provisions.SCR[year-1], 1e-10*provisions.SCR[0])
	}
	margin := testenv.Must(solvency.EURegime().RiskMargin(provisions.SCR, best.Curve))
	assert.Equal(t, provisions.BestEstimate+margin, provisions.Total)
	p[1].BestEstimate.Curve = rates.Flat(0)
	err := testenv.Err(p.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
	testenv.Refused(t, err, halley.ErrInvalid, "one risk-free curve")
}

func TestShocksEqualARevaluation(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		closed := testenv.Must(fixture.DrawTable(t).WithFractional(mortality.UniformDeaths))
		best := valuation.Basis{Mortality: closed, Curve: fixture.DrawCurve(t)}
		contract := fixture.DrawContract(t, float64(closed.Span().First), fixture.DrawFrequency(t))
		c := solvency.Cohort{Contract: contract, Sums: []float64{300, 700}, Pricing: best, BestEstimate: best}
		policy := testenv.Must(best.Price(contract, 1000, valuation.Plan{}))
		rise := func(factor float64) float64 {
			scaled := valuation.Basis{Mortality: mortality.Scale(best.Mortality, factor), Curve: best.Curve}
			return max(testenv.Must(scaled.Reserve(policy, 0)), 0)
		}
		got := testenv.Must(c.StandardFormula(t.Context(), 1, solvency.Shocks{}))
		assert.InDelta(t, rise(1.15), got.Mortality, 1e-5)
		assert.InDelta(t, rise(0.8), got.Longevity, 1e-5)
	})
}

func TestShocksCountOnlyPoliciesWhoseProvisionsRise(t *testing.T) {
	var want solvency.LifeModules
	total := 0.0
	for _, p := range dozen() {
		p.Contract = valuation.PureEndowment{Age: 60, Term: 11} // the dearest lose more in premiums than they release
		at := func(factor float64) float64 {
			return testenv.Must(valuation.Basis{Mortality: mortality.Scale(table, factor), Curve: best.Curve}.Reserve(p, 0))
		}
		want.Mortality += max(at(1.15)-at(1), 0)
		want.Longevity += max(at(0.8)-at(1), 0)
		total += at(1)
	}
	policies := dozen()
	for i := range policies {
		policies[i].Contract = valuation.PureEndowment{Age: 60, Term: 11}
	}
	got := testenv.Must(grouped(policies).StandardFormula(t.Context(), 1, solvency.Shocks{}))
	assert.InEpsilonSlice(t,
		[]float64{want.Mortality, want.Longevity, total},
		[]float64{got.Mortality, got.Longevity, testenv.Must(grouped(policies).BestEstimate())}, 1e-9)
}

func TestShocksAtFractionalAgesLeaveTheClosingYear(t *testing.T) {
	to100 := testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(20, 100)))
	closed := valuation.Basis{Mortality: mortality.Close(to100), Curve: rates.Flat(0.03)}
	shocked := valuation.Basis{Mortality: mortality.Scale(closed.Mortality, 0.8), Curve: closed.Curve}
	for age, elapsed := range map[float64]float64{65.5: 0, 85.5: 0, 96: 0, 96.5: 0, 99.75: 0, 93: 3.5, 94: 5.75} {
		annuity := valuation.Annuity{Age: age, Term: valuation.ForLife}
		policy := valuation.Policy{Contract: annuity, Amount: 1, Elapsed: elapsed}
		want := testenv.Must(shocked.Reserve(policy, 0)) - testenv.Must(closed.Reserve(policy, 0))
		longevity := func(basis valuation.Basis) float64 {
			c := paidUp(annuity, elapsed, basis, 1)
			return testenv.Must(c.StandardFormula(t.Context(), 1, solvency.Shocks{})).Longevity
		}
		assert.InEpsilon(t, want, longevity(closed), 1e-9, age)
		other := valuation.Basis{Mortality: mortality.ShiftAge(closed.Mortality, 0), Curve: closed.Curve}
		assert.InEpsilon(t, want, longevity(other), 1e-9, age)
	}
}

// Each module is the rise in the projection's best estimate when its assumption is changed by hand.
func TestModulesAreTheProjectionOnChangedAssumptions(t *testing.T) {
	basis := valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)}
	a := valuation.Assumptions{
		Lapses:    valuation.Lapses{ByYear: []float64{0.8, 0.5, 0.1}},
		Surrender: valuation.SurrenderScale{ByYear: []float64{0.2}},
		Expenses:  valuation.Expenses{PerPolicy: 5, PerClaim: 9, Inflation: 0.02}, Commission: []float64{0.1},
	}
	up, down, higherExpenses := a, a, a
	up.Lapses.ByYear, down.Lapses.ByYear = []float64{1, 0.75, 0.15}, []float64{0.6, 0.3, 0.05}
	higherExpenses.Expenses = valuation.Expenses{PerPolicy: 5.5, PerClaim: 9.9, Inflation: 0.03}
	for _, p := range []valuation.Policy{
		{Contract: valuation.Endowment{Age: 50.3, Term: 10}, Amount: 1000, Premium: 95, Elapsed: 0.7, Product: "group"},
		{Contract: valuation.Endowment{Age: 50.3, Term: 10}, Amount: 1000, Premium: 20, Elapsed: 1.2},
		{
			Contract: valuation.Annuity{Age: 60, Deferral: 5, Term: 20, PerYear: 12},
			Amount:   100, Elapsed: 2.1, Product: "revisable",
		},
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
			[]float64{want.Up, want.Down, want.Mass, max(want.Up, want.Down, want.Mass), rise(higherExpenses), wantRevision},
			[]float64{lapses.Up, lapses.Down, lapses.Mass, m.Lapse, m.Expense, m.Revision}, 1e-9, p)
	}
}

// The shock takes the q of 0.95 to 1. A policy that is in force at a later age must still meet that age's own
// shocked q, as it does on a table without the 0.95.
func TestAShockedQOf1LeavesLaterAgesTheirOwn(t *testing.T) {
	q := []float64{0.01, 0.95, 0.1, 0.2, 0.3, 0.4, 1}
	all := []mortality.Fractional{mortality.UniformDeaths, mortality.ConstantForce, mortality.Balducci}
	for _, fractional := range all {
		charge := func(firstAge, year int, elapsed float64) float64 {
			ages := testenv.Must(testenv.Must(mortality.NewTable(firstAge, q[firstAge-50:])).WithFractional(fractional))
			basis := valuation.Basis{Mortality: ages, Curve: rates.Flat(0.03)}
			cohort := paidUp(valuation.TermInsurance{Age: 50, Term: 6, PerYear: valuation.Monthly}, elapsed, basis, 1000)
			modules := testenv.Must(solvency.Portfolio{cohort}.ProjectStandardFormula(t.Context(), solvency.Shocks{}))
			return modules[year].Mortality / ages.Survival(50+elapsed, float64(year))
		}
		assert.InEpsilon(t, charge(52, 0, 2.4), charge(50, 2, 0.4), 1e-9, "%v", fractional)
	}
}

// A catastrophe adds deaths just before the closing age, however few were expected there.
func TestTheCatastropheChargeDoesNotJumpAtAQOf0(t *testing.T) {
	charge := func(q float64) float64 {
		basis := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(50, []float64{q, 1})), Curve: rates.Flat(0.03)}
		cohort := paidUp(valuation.TermInsurance{Age: 50, Term: 2, PerYear: valuation.Monthly}, 0.6, basis, 1000)
		return testenv.Must(solvency.Portfolio{cohort}.StandardFormula(t.Context(), 1, solvency.Shocks{})).Catastrophe
	}
	for _, q := range []float64{0, 1e-15, 1e-13, 1e-10} {
		assert.InEpsilon(t, charge(1e-6), charge(q), 1e-5, "q = %v", q)
	}
}

// Lapse dates that are listed keep a policy off the monthly grid, where whole years are summed at once.
func TestEveryYearsModulesAreTheSameOffTheMonthlyGrid(t *testing.T) {
	testenv.Property(t, func(r *rapid.T) {
		b := valuation.Basis{Mortality: rapid.SampledFrom([]*mortality.Table{table, fixture.DrawTable(r)}).Draw(r, "table")}
		b.Mortality, b.Curve = mortality.Close(b.Mortality), fixture.DrawCurve(r)
		first, last := b.Mortality.Ages()
		b.Mortality = testenv.Must(mortality.Tabulate(b.Mortality, fixture.Span(int(first), int(last)-1)))
		p, a := fixture.DrawInForce(r, b), fixture.DrawAssumptions(r)
		modules := func(lapses valuation.Lapses) (figures []float64) {
			lapses.ByYear = a.Lapses.ByYear
			a.Lapses = lapses
			book := newBook(t, solvency.PortfolioOptions{BestEstimate: b, Assumptions: &a}, p)
			provisions := testenv.Must(book.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
			for year, m := range provisions.Modules {
				figures = slices.Concat(figures, fields.Values(m), fields.Values(provisions.Lapses[year]))
			}
			return figures
		}
		want := modules(valuation.Lapses{Dates: []float64{0.25, 0.5, 0.75, 1}})
		assert.InDeltaSlice(r, want, modules(valuation.Lapses{PerYear: 4}), 1e-8*p.Amount)
	})
}

// Policies pool their expenses, but for one with listed lapse dates, which is off the monthly grid. The pure
// endowment's last expense lies on the start of a year in which only others are in force.
func TestPooledExpenseChargesAreTheSumOfEachPolicysOwn(t *testing.T) {
	basis := valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)}
	expenses := map[string]valuation.Expenses{
		"monthly":   {PerPolicy: 60, AtIssue: 100, Inflation: 0.02},
		"quarterly": {PerPolicy: 40, PerYear: 4, Inflation: 0.05},
		"claims":    {PerPolicy: 10, PerClaim: 80},
	}
	charges := func(lapses valuation.Lapses, policies ...valuation.Policy) (byYear [20]float64) {
		lapses.ByYear = []float64{0.2, 0.05}
		opts := solvency.PortfolioOptions{BestEstimate: basis}
		opts.AssumptionsOf = func(p valuation.Policy) (*valuation.Assumptions, error) {
			return &valuation.Assumptions{Lapses: lapses, Expenses: expenses[p.Product]}, nil
		}
		book := newBook(t, opts, policies...)
		for year, m := range testenv.Must(book.ProjectStandardFormula(t.Context(), solvency.Shocks{})) {
			byYear[year] = m.Expense
		}
		return byYear
	}
	var all []valuation.Policy
	var want [20]float64
	for _, product := range []string{"monthly", "quarterly", "claims"} {
		for _, p := range []valuation.Policy{
			{Contract: valuation.PureEndowment{Age: 50, Term: 3}, Elapsed: 1},
			{Contract: valuation.TermInsurance{Age: 41.7, Term: 12.5}, Count: 3},
			{Contract: valuation.Annuity{Age: 60, Deferral: 5, Term: 15}, Elapsed: 2.345},
			{Contract: valuation.Endowment{Age: 30, Term: 10}, IssuedIn: 0.5},
		} {
			p.Amount, p.Product = 1000, product
			all = append(all, p)
			for year, charge := range charges(valuation.Lapses{Dates: []float64{0.5, 1}}, p) {
				want[year] += charge
			}
		}
	}
	got := charges(valuation.Lapses{PerYear: 2}, all...)
	assert.InDeltaSlice(t, want[:], got[:], 1e-9)
}

func TestAYearAfterAllHaveLapsedSaysSo(t *testing.T) {
	book := newBook(t, solvency.PortfolioOptions{
		BestEstimate: valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)},
		Assumptions:  &valuation.Assumptions{Lapses: valuation.Lapses{ByYear: []float64{1}}},
	}, valuation.Policy{Contract: valuation.Endowment{Age: 50, Term: 10}, Amount: 1000})
	_, err := book.StandardFormula(t.Context(), 3, solvency.Shocks{})
	testenv.Refused(t, err, halley.ErrOutOfRange, "all have lapsed")
}
