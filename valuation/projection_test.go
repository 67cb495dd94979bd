package valuation_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

func near(t assert.TestingT, want, got, size float64, about ...any) {
	assert.InDelta(t, want, got, 1e-8*(size+math.Abs(want)), about...)
}

func TestWithoutAssumptionsTheProjectionIsTheWalk(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		p := fixture.DrawInForce(t, b)
		got := testenv.Must(b.Project(p, valuation.Assumptions{}))
		near(t, testenv.Must(b.Reserve(p, 0)), got.BestEstimate, p.Amount)
		years := got.Years()
		for i, want := range testenv.Must(b.CashFlows(p)) {
			var y valuation.Period
			if i < len(years) {
				y = years[i]
			}
			assert.InDeltaSlice(t,
				[]float64{want.Premiums, want.SurvivalBenefits, want.DeathBenefits, want.Expenses},
				[]float64{y.Premiums, y.SurvivalBenefits, y.DeathBenefits, y.Expenses}, 1e-8*p.Amount, "year %d", i+1)
		}
	})
}

func TestPayingEachLapseItsBestEstimateChangesNothing(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		p := fixture.DrawInForce(t, b)
		p.Premium *= 1.5 // so that the best estimate is often negative
		a := valuation.Assumptions{Lapses: fixture.DrawLapses(t)}
		a.Surrender = valuation.SurrenderFunc(func(p valuation.Policy, at float64) float64 {
			reserve, _ := b.Reserve(p, at-p.Elapsed+p.IssuedIn) // 0 if nobody is alive to lapse
			return reserve
		})
		near(t, testenv.Must(b.Reserve(p, 0)), testenv.Must(b.Project(p, a)).BestEstimate, p.Amount)
	})
}

func TestAReserveShareIsTheNetReserveOfTheWalk(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		p, pricing := fixture.DrawInForce(t, b), valuation.Basis{Mortality: b.Mortality, Curve: fixture.DrawCurve(t)}
		if rapid.Bool().Draw(t, "paid up") {
			p.Premium = 0
		}
		lapses, penalties := fixture.DrawLapses(t), []float64{0.5, 0.2, 0.05}
		lapses.ByYear = append(lapses.ByYear, 0) // the walk takes long for each date
		byHand := valuation.SurrenderFunc(func(p valuation.Policy, at float64) float64 {
			p.Elapsed, p.IssuedIn = 0, 0
			reserves, _ := pricing.Reserves(p, at)
			return (1 - penalties[min(int(at-1e-9), 2)]) * max(reserves.Net, 0)
		})
		want := testenv.Must(b.Project(p, valuation.Assumptions{Lapses: lapses, Surrender: byHand}))
		got := testenv.Must(b.Project(p, valuation.Assumptions{Lapses: lapses, Surrender: valuation.ReserveShare{Basis: pricing, Penalties: penalties}}))
		near(t, want.PresentValues.Surrenders, got.PresentValues.Surrenders, p.Amount)
	})
}

// ownModel and ownCurve hide a table and a curve, so that they take no short cut.
type (
	ownModel struct{ mortality.Model }
	ownCurve struct{ rates.Curve }
)

func TestEveryMonthIsTheSameOnAUsersOwnModel(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := valuation.Basis{Mortality: fixture.DrawTable(t), Curve: fixture.DrawCurve(t)}
		p, a := fixture.DrawInForce(t, b), fixture.DrawAssumptions(t)
		want := testenv.Must(valuation.Basis{Mortality: ownModel{b.Mortality}, Curve: ownCurve{b.Curve}}.Project(p, a))
		got := testenv.Must(b.Project(p, a))
		near(t, want.BestEstimate, got.BestEstimate, p.Amount)
		for i := range min(len(want.Months), len(got.Months)) {
			w, g := want.Months[i], got.Months[i]
			assert.InDeltaSlice(t, []float64{w.InForce, w.Deaths, w.Lapses, w.Maturities}, []float64{g.InForce, g.Deaths, g.Lapses, g.Maturities}, 1e-9, i)
			near(t, w.Reserve, g.Reserve, p.Amount, i)
		}
		only := testenv.Must(b.ProjectPortfolio(context.Background(), valuation.Stream(p), valuation.ProjectionOptions{Assumptions: &a, ValuesOnly: true}))
		near(t, want.BestEstimate, only.BestEstimate, p.Amount)
	})
}

// A two-year endowment, half a year old, with q = 0.1 and then 0.2 under uniform deaths and
// no interest. Of those alive now, 0.9/0.95 reach the anniversary, where a quarter lapse.
func TestAProjectionByHand(t *testing.T) {
	b := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(60, []float64{0.1, 0.2, 1})), Curve: rates.Flat(0)}
	p := valuation.Policy{Contract: valuation.Endowment{Age: 60, Term: 2}, Amount: 1000, Premium: 400, Elapsed: 0.5, Count: 2.5}
	got := testenv.Must(b.Project(p, valuation.Assumptions{
		Lapses:     valuation.Lapses{ByYear: []float64{0.25}, PerYear: valuation.Yearly},
		Surrender:  valuation.SurrenderScale{ByYear: []float64{0.3, 0.9}},
		Expenses:   valuation.Expenses{PerPolicy: 10, PerYear: valuation.Yearly, PerClaim: 50, AtIssue: 99, Inflation: 0.21},
		Commission: []float64{0.5, 0.1},
	}))
	reach := 2.5 * 0.9 / 0.95
	stay := 0.75 * reach
	want := valuation.Flows{
		Premiums: 400 * stay, Commissions: 40 * stay, Surrenders: 300 * 0.25 * reach,
		DeathBenefits: 1000 * (2.5 - reach + 0.2*stay), SurvivalBenefits: 1000 * 0.8 * stay,
		Expenses: 1.1*(10*stay+50*(2.5-reach)) + 1.331*50*stay,
	}
	assert.InEpsilonSlice(t, fixture.FlowsOf(want), fixture.FlowsOf(got.PresentValues), 1e-12)
	require.Len(t, got.Months, 18)
	years := got.Years()
	assert.InEpsilonSlice(t,
		[]float64{0.9 * stay, 0.25 * reach, 2.5 - reach + 0.1*stay, 0.8 * stay, (1000 + 1.331*50) * stay},
		[]float64{years[0].InForce, years[0].Lapses, years[0].Deaths, years[1].Maturities, years[0].Reserve}, 1e-12)
	assert.Zero(t, years[1].InForce+years[1].Lapses+years[1].Reserve)
}

func TestAPolicyIssuedLaterIsTheSameLater(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := valuation.Basis{Mortality: fixture.DrawModel(t), Curve: rates.Flat(0.03)}
		p, a := fixture.DrawPolicy(t, b), fixture.DrawAssumptions(t)
		a.Expenses.Inflation = 0
		now := testenv.Must(b.Project(p, a))
		p.IssuedIn = rapid.SampledFrom([]float64{0.01, 0.25, 2, 3.3}).Draw(t, "wait")
		later := testenv.Must(b.Project(p, a))
		near(t, now.BestEstimate*math.Pow(1.03, -p.IssuedIn), later.BestEstimate, p.Amount)
		first := int(12 * p.IssuedIn)
		assert.Equal(t, 1.0, later.Months[first].Issued)
		for _, month := range later.Months[:first] {
			assert.Zero(t, month.InForce+month.Deaths+month.Net())
		}
	})
}

// The premium is that of Dickson, Hardy and Waters's Standard Ultimate table:
// 100,000 A / (0.96 ä - 0.15) at 35.
func TestPricingAllowsForCommission(t *testing.T) {
	priced := testenv.Must(standard.PriceWith(valuation.WholeLife{Age: 35}, 100_000, valuation.Plan{}, valuation.Assumptions{Commission: []float64{0.19, 0.04}}))
	assert.InDelta(t, 534.41, priced.Premium, 0.005)
	_, err := standard.PriceWith(valuation.WholeLife{Age: 35}, 1, valuation.Plan{}, valuation.Assumptions{Commission: []float64{1.2}})
	testenv.Refused(t, err, halley.ErrInvalid, "commission")
}

func TestAPricedPolicyHasNoValueAtIssue(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		p, a := fixture.DrawPolicy(t, b), fixture.DrawAssumptions(t)
		if rapid.Bool().Draw(t, "return of premium") {
			a.Surrender = valuation.SurrenderFunc(func(p valuation.Policy, _ float64) float64 { return min(0.05*p.Premium, 3) })
		}
		priced := testenv.Must(b.PriceWith(p.Contract, p.Amount, p.Plan, a))
		near(t, 0, testenv.Must(b.Project(priced, a)).BestEstimate, p.Amount)
	})
}

// mixedBook has some thousand synthetic policies, all different.
func mixedBook() (policies []valuation.Policy) {
	for i := range 1500 {
		age, elapsed := 30+float64(i)/50, float64(i%97)/13
		p := valuation.Policy{
			Contract: valuation.Endowment{Age: age, Term: 12, PerYear: valuation.Monthly}, Product: "endowment",
			Amount: 1e4 + float64(i), Premium: 800, Elapsed: elapsed, Count: float64(i%3) / 2, ID: fmt.Sprint("P", i),
		}
		if i%4 == 0 {
			p.Contract, p.Product, p.Premium = valuation.Annuity{Age: age + 30, Term: valuation.ForLife}, "annuity", 0
		}
		policies = append(policies, p)
	}
	return policies
}

var lapsing = valuation.Assumptions{
	Lapses: valuation.Lapses{ByYear: []float64{0.1, 0.05}}, Surrender: valuation.ReserveShare{Basis: standard},
	Expenses: valuation.Expenses{PerPolicy: 60, Inflation: 0.02},
}

func TestAPortfolioIsTheSumOfItsPoliciesOnAnyWorkers(t *testing.T) {
	b, policies := valuation.Basis{Mortality: makehamTable(), Curve: rates.Flat(0.02)}, mixedBook()
	var want float64
	for _, p := range policies {
		want += testenv.Must(b.Project(p, lapsing)).BestEstimate
	}
	var first valuation.PortfolioProjection
	for _, workers := range []int{1, 2, 7} {
		var ids []string
		var each float64
		var done [2]int
		got := testenv.Must(b.ProjectPortfolio(t.Context(), valuation.Stream(policies...), valuation.ProjectionOptions{
			Assumptions: &lapsing, Workers: workers, GroupOf: func(p valuation.Policy) string { return p.Product },
			Progress: func(n, total int) { done = [2]int{n, total} },
			Each: func(p valuation.Policy, values valuation.Flows) error {
				ids, each = append(ids, p.ID), each+values.Net()
				return nil
			},
		}))
		if workers == 1 {
			first = got
		}
		assert.Equal(t, first, got)
		assert.InEpsilonSlice(t, []float64{want, want, want},
			[]float64{got.BestEstimate, each, got.Groups["annuity"].BestEstimate + got.Groups["endowment"].BestEstimate}, 1e-12)
		assert.Equal(t, []any{1250.0, "P1499", [2]int{1500, 1500}}, []any{got.Policies, ids[1499], done})
	}
}

func TestModelPointsAndLaterIssuesCountInAFairValue(t *testing.T) {
	policies := mixedBook()[:40]
	policies[1].Elapsed, policies[1].IssuedIn = 0, 1.7
	want := testenv.Must(standard.ProjectPortfolio(t.Context(), valuation.Stream(policies...), valuation.ProjectionOptions{}))
	assert.InEpsilon(t, want.BestEstimate, portfolio(standard, 0, policies...).Value, 1e-10)
	testenv.Refused(t, testenv.Err(standard.Distribution(policies[1])), halley.ErrInvalid, "IssuedIn")
}

func TestMortalityIsChosenFromThePolicy(t *testing.T) {
	selected := testenv.Must(mortality.NewSelectTable(40, [][]float64{{0.001, 0.002}, {0.003, 0.004}}, makehamTable()))
	surface := testenv.Must(mortality.NewSurface(fixture.Span(30, 60), fixture.Span(2000, 2100), func(age, year int) float64 {
		return float64(year-age) / 1e5
	}))
	p := valuation.Policy{Contract: valuation.TermInsurance{Age: 41.7, Term: 5}, Amount: 1, Elapsed: 3, Population: "female"}
	for want, choose := range map[float64]valuation.MortalityOf{
		0.004:               valuation.SelectTablesByPopulation(map[string]*mortality.SelectTable{"female": selected}),
		(2023 - 45) / 1e5:   valuation.CohortTablesByPopulation(map[string]*mortality.Surface{"female": surface}, 2023),
		surface.Q(30, 2000): valuation.TablesByPopulation(map[string]mortality.Model{"female": testenv.Must(surface.Cohort(1970))}),
	} {
		assert.InEpsilon(t, want, 1-testenv.Must(choose(p)).Survival(42, 1), 1e-9)
		other := p
		other.Population = "male"
		testenv.Refused(t, testenv.Err(choose(other)), halley.ErrInvalid, `"male"`, `"female"`)
	}
}

func TestLabels(t *testing.T) {
	var none valuation.Labels
	labels := none.With("smoker", "no").With("channel", string(make([]byte, 300))).With("smoker", "yes").With("channel", "web")
	assert.Equal(t, none.With("channel", "web").With("smoker", "yes"), labels)
	assert.Equal(t, []string{"yes", "web", ""}, []string{labels.Get("smoker"), labels.Get("channel"), labels.Get("other")})
	assert.Equal(t, none, labels.With("smoker", "").With("channel", ""))
}

func TestBadAssumptionsNameTheFieldAndThePolicy(t *testing.T) {
	policies := mixedBook()
	project := func(opts valuation.ProjectionOptions) error {
		return testenv.Err(valuation.Basis{Mortality: makehamTable(), Curve: rates.Flat(0)}.ProjectPortfolio(t.Context(), valuation.Stream(policies...), opts))
	}
	for field, bad := range map[string]valuation.Assumptions{
		"Lapses.ByYear[1]":          {Lapses: valuation.Lapses{ByYear: []float64{0.1, 1.2}}},
		"Lapses.Dates[1]":           {Lapses: valuation.Lapses{Dates: []float64{0.5, 0.4}}},
		"Expenses.PerPolicy":        {Expenses: valuation.Expenses{PerPolicy: -1}},
		"Commission[0]":             {Commission: []float64{50}},
		"Surrender.Basis.Mortality": {Surrender: valuation.ReserveShare{Penalty: 0.05}},
		"Surrender.Basis.Curve":     {Surrender: valuation.ReserveShare{OwnMortality: true}},
		"Surrender at": {Lapses: lapsing.Lapses, Surrender: valuation.SurrenderFunc(func(valuation.Policy, float64) float64 {
			return math.NaN()
		})},
	} {
		err := project(valuation.ProjectionOptions{AssumptionsOf: func(p valuation.Policy) (*valuation.Assumptions, error) {
			if p.ID == "P701" || p.ID == "P1401" {
				return &bad, nil
			}
			return &valuation.Assumptions{}, nil
		}})
		testenv.Refused(t, err, halley.ErrInvalid, field, "policy P701")
	}
	testenv.Refused(t, project(valuation.ProjectionOptions{GroupOf: func(valuation.Policy) string { panic("oops") }}), halley.ErrPanic, "oops")
	stop := errors.New("stop")
	assert.ErrorIs(t, project(valuation.ProjectionOptions{Each: func(valuation.Policy, valuation.Flows) error { return stop }}), stop)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	assert.Equal(t, context.Canceled, testenv.Err(standard.ProjectPortfolio(cancelled, valuation.Stream(policies...), valuation.ProjectionOptions{})))
}

func TestAProjectionNeedsItsTableAndCurveOnlyForItsPayments(t *testing.T) {
	open := testenv.Must(mortality.NewTable(60, slices.Repeat([]float64{0.01}, 10)))
	short := testenv.Must(rates.NewSpot([]float64{9}, []float64{0.02}, rates.SpotOptions{Extrapolation: rates.NoExtrapolation}))
	value := func(b valuation.Basis, c valuation.Contract) error {
		policies := valuation.Stream(valuation.Policy{Contract: c, Amount: 1})
		return testenv.Err(b.ProjectPortfolio(t.Context(), policies, valuation.ProjectionOptions{ValuesOnly: true}))
	}
	assert.NoError(t, value(valuation.Basis{Mortality: open, Curve: short}, valuation.Annuity{Age: 60, Term: 10}))
	assert.NoError(t, value(valuation.Basis{Mortality: open, Curve: rates.Flat(0)}, valuation.Annuity{Age: 60, Term: 11}))
	testenv.Refused(t, value(valuation.Basis{Mortality: open, Curve: short}, valuation.TermInsurance{Age: 60, Term: 10}), halley.ErrOutOfRange, "Curve")
	testenv.Refused(t, value(valuation.Basis{Mortality: open, Curve: rates.Flat(0)}, valuation.Annuity{Age: 60, Term: 12}), halley.ErrOpenTable, "Extend")
}

// A portfolio's model points with whole ages and months share their work, which Project never does.
func TestModelPointsInAPortfolioAreAsProjectedAlone(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		table := testenv.Must(mortality.Tabulate(mortality.Scale(fixture.Makeham, 5), fixture.Span(20, 70)))
		b := valuation.Basis{Mortality: testenv.Must(mortality.Tabulate(mortality.Close(table), fixture.Span(20, 71))), Curve: fixture.DrawCurve(t)}
		a := fixture.DrawAssumptions(t)
		a.Lapses.PerYear, a.Lapses.Dates, a.Expenses.PerYear = rapid.SampledFrom([]valuation.Frequency{1, 4, 12}).Draw(t, "lapses"), nil, 0
		perYear := rapid.SampledFrom([]valuation.Frequency{1, 4, 12}).Draw(t, "per year")
		p := valuation.Policy{Contract: fixture.DrawContract(t, 55, perYear), Amount: 700, Count: 2.5}
		p.Premium, p.Plan.Loadings.Management = float64(rapid.IntRange(0, 1).Draw(t, "paying")*30), 0.001
		var points []valuation.Policy
		for month := -13; month <= 24; month++ {
			p.Elapsed, p.IssuedIn = float64(max(month, 0))/12, float64(max(-month, 0))/12
			points = append(points, p)
		}
		var position int
		opts := valuation.ProjectionOptions{Assumptions: &a, ValuesOnly: true, Each: func(p valuation.Policy, got valuation.Flows) error {
			want := testenv.Must(b.Project(p, a)).PresentValues
			assert.InDeltaSlice(t, fixture.FlowsOf(want), fixture.FlowsOf(got), 1e-8, "point %d", position)
			position++
			return nil
		}}
		testenv.Must(b.ProjectPortfolio(context.Background(), valuation.Stream(points...), opts))

		p = rapid.SampledFrom(points).Draw(t, "point")
		want := testenv.Must(b.Project(p, a))
		got := testenv.Must(b.ProjectPortfolio(context.Background(), valuation.Stream(p), valuation.ProjectionOptions{Assumptions: &a}))
		require.Len(t, got.Months, len(want.Months))
		figures := func(m valuation.Period) []float64 {
			return append(fixture.FlowsOf(m.Flows), m.Issued, m.InForce, m.Deaths, m.Lapses, m.Maturities, m.Reserve)
		}
		for month := range want.Months {
			assert.InDeltaSlice(t, figures(want.Months[month]), figures(got.Months[month]), 1e-8, "month %d", month)
		}
	})
}
