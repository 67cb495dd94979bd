package valuation_test

import (
	"context"
	"errors"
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
	opts := valuation.PortfolioOptions{Date: date}
	return testenv.Must(b.ValuePortfolio(context.Background(), valuation.Stream(policies...), opts))
}

func TestPortfolioIsTheSumOfItsPolicies(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		policies := []valuation.Policy{fixture.DrawPolicy(t, b), fixture.DrawPolicy(t, b)}
		policies = append(policies, policies[0])
		policies[2].Amount *= 3
		sum, flows := 0.0, 0.0
		each := func(i int, v float64) {
			require.InDelta(t, testenv.Must(b.Reserve(policies[i], 0)), v, 1e-6)
			sum += v
		}
		opts := valuation.PortfolioOptions{Each: each}
		got := testenv.Must(b.ValuePortfolio(t.Context(), valuation.Stream(policies...), opts))
		for _, year := range got.CashFlows {
			flows += year.PresentValue
		}
		require.Equal(t, 3, got.Policies)
		require.InDeltaSlice(t, []float64{sum, sum}, []float64{got.Value, flows}, 1e-6)
	})
}

func TestFairValueAtALaterDate(t *testing.T) {
	curve := rates.CIR{Initial: 0.01, Reversion: 0.3, Mean: 0.05, Volatility: 0.1}
	b := valuation.Basis{Mortality: fixture.Makeham, Curve: curve}
	for _, perYear := range []valuation.Frequency{1, 4, valuation.Continuous} {
		p := testenv.Must(b.Price(valuation.Endowment{Age: 70, Term: 10, PerYear: perYear}, 1, valuation.Plan{}))
		for _, date := range []float64{3, 10} {
			want := fixture.Makeham.Survival(70, date) * testenv.Must(b.Reserve(p, date))
			assert.InEpsilon(t, want, portfolio(b, date, p).Value, 1e-10)
		}
		assert.Zero(t, portfolio(b, 10.5, p).Value)
	}
	guaranteed := valuation.Policy{Contract: valuation.Annuity{Age: 90, Term: 10, Guarantee: 10}, Amount: 1}
	certain := testenv.Must(rates.AnnuityCertain{Term: 4}.Value(rates.Forward(b.Curve, 6)))
	assert.InEpsilon(t, certain, portfolio(b, 6, guaranteed).Value, 1e-12, "the dead are paid too")
}

func TestDurationAndConvexityAreDerivatives(t *testing.T) {
	p := valuation.Policy{Contract: valuation.Annuity{Age: 60, Term: valuation.ForLife, PerYear: 12}, Amount: 100}
	at := func(shift float64) valuation.PortfolioValue {
		curve := rates.FromNominal(0.03+shift, rates.Continuous)
		return portfolio(valuation.Basis{Mortality: fixture.Makeham, Curve: curve}, 5, p)
	}
	const h = 1e-4
	down, v, up := at(-h).Value, at(0), at(h).Value
	assert.InEpsilon(t, (down-up)/(2*h)/v.Value, v.Duration, 1e-5)
	assert.InEpsilon(t, (down-2*v.Value+up)/(h*h)/v.Value, v.Convexity, 1e-5)
	const normal99 = 2.326348 // the standard normal quantile
	assert.InEpsilon(t, at(-normal99*h).Value-v.Value, testenv.Must(v.ValueAtRisk(0.99, h)), 5e-3)
	testenv.Refused(t, testenv.Err(v.ValueAtRisk(99, h)), halley.ErrInvalid, "level")
}

func TestCashFlowsByYear(t *testing.T) {
	b := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(40, []float64{0.5, 0.25})), Curve: rates.Flat(0)}
	plan := valuation.Plan{Loadings: valuation.Loadings{Acquisition: 0.125, Collection: 0.0625}}
	p := valuation.Policy{Contract: valuation.Endowment{Age: 40, Term: 2}, Amount: 64, Premium: 32, Plan: plan}
	assert.Equal(t, []valuation.CashFlow{
		{Year: 1, Premiums: 32, DeathBenefits: 32, Expenses: 10, PresentValue: 10},
		{Year: 2, Premiums: 16, DeathBenefits: 8, SurvivalBenefits: 24, Expenses: 1, PresentValue: 17},
	}, testenv.Must(b.CashFlows(p)))
}

func TestManyDistinctPoliciesOverflowTheGroups(t *testing.T) {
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

func TestBadPolicyIsReportedByPosition(t *testing.T) {
	b := valuation.Basis{Mortality: mortality.DeMoivre{Omega: 100}, Curve: rates.Flat(0)}
	good := valuation.Policy{Contract: valuation.WholeLife{Age: 40}, Amount: 1}
	for _, bad := range []valuation.Policy{
		{Contract: good.Contract, Amount: -1},
		{Amount: 1},
		{Contract: valuation.WholeLife{Age: 140}, Amount: 1},
	} {
		_, err := b.ValuePortfolio(t.Context(), valuation.Stream(good, good, bad, good), valuation.PortfolioOptions{})
		fault, ok := errors.AsType[*valuation.PolicyError](err)
		require.True(t, ok)
		assert.Equal(t, 2, fault.Position)
	}
	_, err := b.ValuePortfolio(t.Context(), valuation.Stream(), valuation.PortfolioOptions{})
	testenv.Refused(t, err, halley.ErrInvalid, "empty")
	ctx, cancel := context.WithCancel(t.Context())
	assert.ErrorIs(t, testenv.Err(b.ValuePortfolio(ctx, func(yield func(valuation.Policy, error) bool) {
		for yield(good, nil) {
			cancel()
		}
	}, valuation.PortfolioOptions{})), context.Canceled)
}
