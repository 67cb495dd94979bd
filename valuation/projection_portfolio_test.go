package valuation_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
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
	stream := valuation.Stream(policies...)
	want := testenv.Must(standard.ProjectPortfolio(t.Context(), stream, valuation.ProjectionOptions{}))
	assert.InEpsilon(t, want.BestEstimate, portfolio(standard, 0, policies...).Value, 1e-10)
	testenv.Refused(t, testenv.Err(standard.Distribution(policies[1])), halley.ErrInvalid, "IssuedIn")
}

func TestBadAssumptionsNameTheFieldAndThePolicy(t *testing.T) {
	policies := mixedBook()
	project := func(opts valuation.ProjectionOptions) error {
		b := valuation.Basis{Mortality: makehamTable(), Curve: rates.Flat(0)}
		return testenv.Err(b.ProjectPortfolio(t.Context(), valuation.Stream(policies...), opts))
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
	panics := func(valuation.Policy) string { panic("oops") }
	testenv.Refused(t, project(valuation.ProjectionOptions{GroupOf: panics}), halley.ErrPanic, "oops")
	stop := errors.New("stop")
	stops := func(valuation.Policy, valuation.Flows) error { return stop }
	assert.ErrorIs(t, project(valuation.ProjectionOptions{Each: stops}), stop)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := standard.ProjectPortfolio(cancelled, valuation.Stream(policies...), valuation.ProjectionOptions{})
	assert.Equal(t, context.Canceled, err)
}

func TestAProjectionNeedsItsTableAndCurveOnlyForItsPayments(t *testing.T) {
	open := testenv.Must(mortality.NewTable(60, slices.Repeat([]float64{0.01}, 10)))
	opts := rates.SpotOptions{Extrapolation: rates.NoExtrapolation}
	short := testenv.Must(rates.NewSpot([]float64{9}, []float64{0.02}, opts))
	value := func(b valuation.Basis, c valuation.Contract) error {
		policies := valuation.Stream(valuation.Policy{Contract: c, Amount: 1})
		return testenv.Err(b.ProjectPortfolio(t.Context(), policies, valuation.ProjectionOptions{ValuesOnly: true}))
	}
	assert.NoError(t, value(valuation.Basis{Mortality: open, Curve: short}, valuation.Annuity{Age: 60, Term: 10}))
	assert.NoError(t, value(valuation.Basis{Mortality: open, Curve: rates.Flat(0)}, valuation.Annuity{Age: 60, Term: 11}))
	err := value(valuation.Basis{Mortality: open, Curve: short}, valuation.TermInsurance{Age: 60, Term: 10})
	testenv.Refused(t, err, halley.ErrOutOfRange, "Curve")
	err = value(valuation.Basis{Mortality: open, Curve: rates.Flat(0)}, valuation.Annuity{Age: 60, Term: 12})
	testenv.Refused(t, err, halley.ErrOpenTable, "Extend")
}

// A portfolio's model points with whole ages and months share their work, which Project never does.
func TestModelPointsInAPortfolioAreAsProjectedAlone(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		table := testenv.Must(mortality.Tabulate(mortality.Scale(fixture.Makeham, 5), fixture.Span(20, 70)))
		closed := testenv.Must(mortality.Tabulate(mortality.Close(table), fixture.Span(20, 71)))
		b := valuation.Basis{Mortality: closed, Curve: fixture.DrawCurve(t)}
		a := fixture.DrawAssumptions(t)
		a.Lapses.PerYear = rapid.SampledFrom([]valuation.Frequency{1, 4, 12}).Draw(t, "lapses")
		a.Lapses.Dates = nil
		a.Expenses.PerYear = 0
		perYear := rapid.SampledFrom([]valuation.Frequency{1, 4, 12}).Draw(t, "per year")
		p := valuation.Policy{Contract: fixture.DrawContract(t, 55, perYear), Amount: 700, Count: 2.5}
		p.Premium, p.Plan.Loadings.Management = float64(rapid.IntRange(0, 1).Draw(t, "paying")*30), 0.001
		var points []valuation.Policy
		for month := -13; month <= 24; month++ {
			p.Elapsed, p.IssuedIn = float64(max(month, 0))/12, float64(max(-month, 0))/12
			points = append(points, p)
		}
		var position int
		each := func(p valuation.Policy, got valuation.Flows) error {
			want := testenv.Must(b.Project(p, a)).PresentValues
			assert.InDeltaSlice(t, fixture.FlowsOf(want), fixture.FlowsOf(got), 1e-8, "point %d", position)
			position++
			return nil
		}
		opts := valuation.ProjectionOptions{Assumptions: &a, ValuesOnly: true, Each: each}
		testenv.Must(b.ProjectPortfolio(context.Background(), valuation.Stream(points...), opts))

		p = rapid.SampledFrom(points).Draw(t, "point")
		want := testenv.Must(b.Project(p, a))
		byMonth := valuation.ProjectionOptions{Assumptions: &a}
		got := testenv.Must(b.ProjectPortfolio(context.Background(), valuation.Stream(p), byMonth))
		require.Len(t, got.Months, len(want.Months))
		figures := func(m valuation.Period) []float64 {
			return append(fixture.FlowsOf(m.Flows), m.Issued, m.InForce, m.Deaths, m.Lapses, m.Maturities, m.Reserve)
		}
		for month := range want.Months {
			assert.InDeltaSlice(t, figures(want.Months[month]), figures(got.Months[month]), 1e-8, "month %d", month)
		}
	})
}

// The book has more kinds of model point than templates are kept for, several expenses and rates of inflation, and
// policies between months, which share no template.
func TestManyKindsOfModelPointAddUpOnAnyWorkers(t *testing.T) {
	table := testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(20, 110)))
	b := valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)}
	byProduct := map[string]valuation.Assumptions{}
	for product, expenses := range map[string]valuation.Expenses{
		"a": {PerPolicy: 30, PerClaim: 200}, "b": {PerPolicy: 30, PerClaim: 200, Inflation: 0.02},
		"c": {PerPolicy: 45, Inflation: 0.02}, "d": {PerClaim: 200, Inflation: 0.02}, "e": {PerPolicy: 9, Inflation: 0.05},
	} {
		lapses := valuation.Lapses{ByYear: []float64{0.1, 0.05}}
		byProduct[product] = valuation.Assumptions{Lapses: lapses, Expenses: expenses}
	}
	r := rand.New(rand.NewPCG(1, 1))
	var points []valuation.Policy
	var want valuation.Projection
	wantByMonth := make([]float64, 12*20)
	for range 4000 {
		contract := valuation.Endowment{
			Age: float64(20 + r.IntN(60)), Term: float64(3 + r.IntN(17)), PerYear: valuation.Frequency(1 + 11*r.IntN(2)),
		}
		p := valuation.Policy{
			Contract: contract, Amount: 1000, Premium: 50, Count: 1 + r.Float64(),
			Product: string(rune('a' + r.IntN(5))), Elapsed: float64(r.IntN(36))/12 + 0.01*float64(r.IntN(6)/5),
		}
		alone := testenv.Must(b.Project(p, byProduct[p.Product]))
		points = append(points, p)
		want.BestEstimate += alone.BestEstimate
		want.Policies += alone.Policies
		for month, period := range alone.Months {
			wantByMonth[month] += period.Net() + period.Reserve + period.InForce
		}
	}
	opts := valuation.ProjectionOptions{AssumptionsOf: valuation.AssumptionsByProduct(byProduct), Workers: 1}
	got := testenv.Must(b.ProjectPortfolio(t.Context(), valuation.Stream(points...), opts))
	assert.InEpsilon(t, want.BestEstimate, got.BestEstimate, 1e-12)
	assert.InEpsilon(t, want.Policies, got.Policies, 1e-12)
	for month, period := range got.Months {
		assert.InDelta(t, wantByMonth[month], period.Net()+period.Reserve+period.InForce, 1e-6, "month %d", month)
	}
	opts.Workers = 5
	assert.Equal(t, got, testenv.Must(b.ProjectPortfolio(t.Context(), valuation.Stream(points...), opts)))

	points[3000].Amount, points[3000].Count = 1e308, 1e10
	_, err := b.ProjectPortfolio(t.Context(), valuation.Stream(points...), opts)
	var fault *valuation.PolicyError
	require.ErrorAs(t, err, &fault)
	assert.Equal(t, 3000, fault.Position)
}

// Some chunks hold short model points beside a long policy, and only some workers have seen long points before.
func TestTheBitsOfATotalDoNotDependOnWhatAWorkerHasSeen(t *testing.T) {
	table := testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(20, 110)))
	b, r := valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)}, rand.New(rand.NewPCG(2, 2))
	var policies []valuation.Policy
	for i := range 20 * 256 {
		contract := valuation.TermInsurance{Age: 40, Term: 1, PerYear: valuation.Monthly}
		p := valuation.Policy{Contract: contract, Amount: 1 + r.Float64(), Elapsed: float64(1+r.IntN(11)) / 12}
		p.ID = strconv.Itoa(i / 256)
		if i%256 == 0 {
			p.Contract, p.Amount = valuation.PureEndowment{Age: 40, Term: 30}, 1e-9
			p.Elapsed = 0.01 * float64(min(i, 1))
		}
		policies = append(policies, p)
	}
	opts := valuation.ProjectionOptions{Workers: 1, GroupOf: func(p valuation.Policy) string { return p.ID }}
	together := testenv.Must(b.ProjectPortfolio(t.Context(), valuation.Stream(policies...), opts))
	for chunk := range slices.Chunk(policies, 256) {
		alone := testenv.Must(b.ProjectPortfolio(t.Context(), valuation.Stream(chunk...), opts))
		assert.Equal(t, alone.PresentValues, together.Groups[chunk[0].ID].PresentValues)
	}
}

func TestMortalityIsChosenFromThePolicy(t *testing.T) {
	selected := testenv.Must(mortality.NewSelectTable(40, [][]float64{{0.001, 0.002}, {0.003, 0.004}}, makehamTable()))
	byBirthYear := func(age, year int) float64 { return float64(year-age) / 1e5 }
	surface := testenv.Must(mortality.NewSurface(fixture.Span(30, 60), fixture.Span(2000, 2100), byBirthYear))
	cohort := testenv.Must(surface.Cohort(1970))
	p := valuation.Policy{
		Contract: valuation.TermInsurance{Age: 41.7, Term: 5}, Amount: 1, Elapsed: 3, Population: "female",
	}
	for want, choose := range map[float64]valuation.MortalityOf{
		0.004:               valuation.SelectTablesByPopulation(map[string]*mortality.SelectTable{"female": selected}),
		(2023 - 45) / 1e5:   valuation.CohortTablesByPopulation(map[string]*mortality.Surface{"female": surface}, 2023),
		surface.Q(30, 2000): valuation.TablesByPopulation(map[string]mortality.Model{"female": cohort}),
	} {
		assert.InEpsilon(t, want, 1-testenv.Must(choose(p)).Survival(42, 1), 1e-9)
		other := p
		other.Population = "male"
		testenv.Refused(t, testenv.Err(choose(other)), halley.ErrInvalid, `"male"`, `"female"`)
	}
}
