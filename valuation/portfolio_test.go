package valuation_test

import (
	"context"
	"errors"
	"math"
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

func portfolio(b valuation.Basis, date float64, policies ...valuation.Policy) valuation.PortfolioValue {
	return testenv.Must(b.ValuePortfolio(context.Background(), valuation.Stream(policies...), valuation.PortfolioOptions{Date: date}))
}

func TestPortfolioIsTheSumOfItsPolicies(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		policies := []valuation.Policy{fixture.DrawPolicy(t, b), fixture.DrawPolicy(t, b)}
		policies = append(policies, policies[0])
		policies[2].Amount *= 3
		sum, flows := 0.0, 0.0
		got := testenv.Must(b.ValuePortfolio(t.Context(), valuation.Stream(policies...), valuation.PortfolioOptions{Each: func(i int, v float64) {
			require.InDelta(t, testenv.Must(b.Reserve(policies[i], 0)), v, 1e-6)
			sum += v
		}}))
		for _, year := range got.CashFlows {
			flows += year.PresentValue
		}
		require.Equal(t, 3, got.Policies)
		require.InDeltaSlice(t, []float64{sum, sum}, []float64{got.Value, flows}, 1e-6)
	})
}

func TestFairValueAtALaterDate(t *testing.T) {
	b := valuation.Basis{Mortality: fixture.Makeham, Curve: rates.CIR{Initial: 0.01, Reversion: 0.3, Mean: 0.05, Volatility: 0.1}}
	for _, perYear := range []valuation.Frequency{1, 4, valuation.Continuous} {
		p := testenv.Must(b.Price(valuation.Endowment{Age: 70, Term: 10, PerYear: perYear}, 1, valuation.Plan{}))
		for _, date := range []float64{3, 10} {
			assert.InEpsilon(t, fixture.Makeham.Survival(70, date)*testenv.Must(b.Reserve(p, date)), portfolio(b, date, p).Value, 1e-10)
		}
		assert.Zero(t, portfolio(b, 10.5, p).Value)
	}
	guaranteed := valuation.Policy{Contract: valuation.Annuity{Age: 90, Term: 10, Guarantee: 10}, Amount: 1}
	assert.InEpsilon(t, testenv.Must(rates.AnnuityCertain{Term: 4}.Value(rates.Forward(b.Curve, 6))), portfolio(b, 6, guaranteed).Value, 1e-12, "the dead are paid too")
}

func TestDurationAndConvexityAreDerivatives(t *testing.T) {
	p := valuation.Policy{Contract: valuation.Annuity{Age: 60, Term: valuation.ForLife, PerYear: 12}, Amount: 100}
	at := func(shift float64) valuation.PortfolioValue {
		return portfolio(valuation.Basis{Mortality: fixture.Makeham, Curve: rates.FromNominal(0.03+shift, rates.Continuous)}, 5, p)
	}
	const h = 1e-4
	down, v, up := at(-h).Value, at(0), at(h).Value
	assert.InEpsilon(t, (down-up)/(2*h)/v.Value, v.Duration, 1e-5)
	assert.InEpsilon(t, (down-2*v.Value+up)/(h*h)/v.Value, v.Convexity, 1e-5)
	assert.InEpsilon(t, at(-2.326348*h).Value-v.Value, testenv.Must(v.ValueAtRisk(0.99, h)), 5e-3)
	testenv.Refused(t, testenv.Err(v.ValueAtRisk(99, h)), halley.ErrInvalid, "level")
}

func TestCashFlowsByYear(t *testing.T) {
	b := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(40, []float64{0.5, 0.25})), Curve: rates.Flat(0)}
	p := valuation.Policy{Contract: valuation.Endowment{Age: 40, Term: 2}, Amount: 64, Premium: 32, Plan: valuation.Plan{Loadings: valuation.Loadings{Acquisition: 0.125, Collection: 0.0625}}}
	assert.Equal(t, []valuation.CashFlow{
		{Year: 1, Premiums: 32, DeathBenefits: 32, Expenses: 10, PresentValue: 10},
		{Year: 2, Premiums: 16, DeathBenefits: 8, SurvivalBenefits: 24, Expenses: 1, PresentValue: 17},
	}, testenv.Must(b.CashFlows(p)))
}

func TestManyDistinctPoliciesPassThroughTheCache(t *testing.T) {
	const n = 70_000
	b, done := valuation.Basis{Mortality: constantForce(0), Curve: rates.Flat(0)}, 0
	got := testenv.Must(b.ValuePortfolio(t.Context(), func(yield func(valuation.Policy, error) bool) {
		for i := range 2 * n {
			if !yield(valuation.Policy{Contract: valuation.PureEndowment{Age: float64(i%n) / n, Term: 1}, Amount: 2}, nil) {
				return
			}
		}
	}, valuation.PortfolioOptions{Progress: func(_, total int) { done = total }}))
	assert.Equal(t, [2]float64{4 * n, 2 * n}, [2]float64{got.Value, float64(done)})
}

func TestBlockEqualsItsPolicies(t *testing.T) {
	block := valuation.Block{Contract: func(age, term float64) valuation.Contract { return valuation.Annuity{Age: age, Term: term} }}
	var policies []valuation.Policy
	for i := range 500 {
		block.Ages, block.Terms, block.Amounts = append(block.Ages, 20+i%7), append(block.Terms, 1+i%11), append(block.Amounts, float64(1+i))
		policies = append(policies, valuation.Policy{Contract: block.Contract(float64(20+i%7), float64(1+i%11)), Amount: float64(1 + i)})
	}
	want := portfolio(standard, 2, policies...)
	got := testenv.Must(standard.ValueBlock(t.Context(), block, valuation.PortfolioOptions{Date: 2, Each: func(i int, v float64) {
		assert.InDelta(t, portfolio(standard, 2, policies[i]).Value, v, 1e-9)
	}}))
	assert.InEpsilonSlice(t, []float64{want.Value, want.Duration}, []float64{got.Value, got.Duration}, 1e-13)

	for _, spoil := range []func(){func() { block.Terms[123] = 0 }, func() { block.Terms[123] = -1 }, func() { block.Terms[123], block.Amounts[123] = 1, math.NaN() }} {
		spoil()
		testenv.Refused(t, testenv.Err(standard.ValueBlock(t.Context(), block, valuation.PortfolioOptions{})), halley.ErrInvalid, "policies[123]")
	}
	block.Terms = block.Terms[1:]
	testenv.Refused(t, testenv.Err(standard.ValueBlock(t.Context(), block, valuation.PortfolioOptions{})), halley.ErrInvalid, "499 terms")
}

func TestBadPolicyIsReportedByPosition(t *testing.T) {
	b := valuation.Basis{Mortality: mortality.DeMoivre{Omega: 100}, Curve: rates.Flat(0)}
	good := valuation.Policy{Contract: valuation.WholeLife{Age: 40}, Amount: 1}
	for _, bad := range []valuation.Policy{{Contract: good.Contract, Amount: -1}, {Amount: 1}, {Contract: valuation.WholeLife{Age: 140}, Amount: 1}} {
		fault, ok := errors.AsType[*valuation.PolicyError](testenv.Err(b.ValuePortfolio(t.Context(), valuation.Stream(good, good, bad, good), valuation.PortfolioOptions{})))
		require.True(t, ok)
		assert.Equal(t, 2, fault.Position)
	}
	testenv.Refused(t, testenv.Err(b.ValuePortfolio(t.Context(), valuation.Stream(), valuation.PortfolioOptions{})), halley.ErrInvalid, "empty")
	ctx, cancel := context.WithCancel(t.Context())
	assert.ErrorIs(t, testenv.Err(b.ValuePortfolio(ctx, func(yield func(valuation.Policy, error) bool) {
		for yield(good, nil) {
			cancel()
		}
	}, valuation.PortfolioOptions{})), context.Canceled)
}

func TestNetValueOfAnImmediateAnnuity(t *testing.T) {
	closing := valuation.Basis{Mortality: mortality.Scale(fixture.Makeham, 0.9), Curve: rates.Flat(0.03)}
	annuity := func(age, term float64) valuation.Annuity {
		return valuation.Annuity{Age: age, Term: term, Timing: valuation.Arrears}
	}
	e := valuation.Outturn{Lives: 100, Deaths: 3, Return: 0.07, Opening: standard, Closing: closing}
	p := valuation.Policy{Contract: annuity(60, 10), Amount: 1, Elapsed: 2}
	want := (50+100*value(t, standard, annuity(62, 8)))*1.07 - 97*(1+value(t, closing, annuity(63, 7)))
	assert.InEpsilon(t, want, testenv.Must(e.NetValue(50, p)), 1e-12)
	e.Deaths = 101
	testenv.Refused(t, testenv.Err(e.NetValue(50, p)), halley.ErrInvalid, "above the 100 alive")
}

func TestNetValueOnlyEarnsInterestIfAllGoesAsExpected(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := valuation.Basis{Mortality: fixture.DrawModel(t), Curve: rates.Flat(0.04)}
		p := fixture.DrawPolicy(t, b)
		e := valuation.Outturn{Lives: 10, Deaths: 10 * testenv.Must(b.Year(p, 1)).Q, Return: 0.04, Opening: b, Closing: b}
		require.InDelta(t, 104, testenv.Must(e.NetValue(100, p)), 1e-5)
	})
}

func TestTraditionalReserves(t *testing.T) {
	plan := valuation.Plan{Years: 10, Loadings: valuation.Loadings{Acquisition: 0.04, Collection: 0.03, Management: 0.002}}
	p := testenv.Must(standard.Price(valuation.Endowment{Age: 40, Term: 20}, 1, plan))
	unpaid := due(t, 44, 6) / due(t, 40, 10)
	net := value(t, standard, valuation.Endowment{Age: 44, Term: 16}) - value(t, standard, p.Contract)*unpaid
	p.Elapsed = 1
	got := testenv.Must(standard.Reserves(p, 3))
	assert.InDeltaSlice(t, []float64{net, net - 0.04*unpaid, net - 0.04*unpaid + 0.002*(due(t, 44, 16)-due(t, 40, 20)*unpaid)}, []float64{got.Net, got.Zillmer, got.Complete}, 1e-13)
	testenv.Refused(t, testenv.Err(valuation.Basis{Mortality: fixture.Makeham, Curve: rates.CIR{}}.Reserves(p, 3)), halley.ErrInvalid, "Elapsed")
}
