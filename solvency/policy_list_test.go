package solvency_test

import (
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// mainFigures returns the best estimate, the risk margin, year 1's modules and its idiosyncratic moments.
func mainFigures(tb testing.TB, book solvency.Portfolio) []float64 {
	tb.Helper()
	p := testenv.Must(book.Provisions(tb.Context(), solvency.EURegime(), solvency.Shocks{}))
	profit := testenv.Must(book.Idiosyncratic(1))
	return append(fields.Values(p.Modules[0]), p.BestEstimate, p.RiskMargin, profit.Mean(), profit.SD())
}

func TestAPortfolioHasTheBestEstimateOfTheProjection(t *testing.T) {
	testenv.Property(t, func(r *rapid.T) {
		b := fixture.DrawBasis(r)
		p, a := fixture.DrawInForce(r, b), fixture.DrawAssumptions(r)
		p.Count = 2.5
		book := newBook(t, solvency.PortfolioOptions{BestEstimate: b, Assumptions: &a}, p)
		want := testenv.Must(b.Project(p, a)).BestEstimate
		assert.InDelta(r, want, testenv.Must(book.BestEstimate()), 1e-8*(p.Amount+math.Abs(want)))
		provisions := testenv.Must(book.Provisions(t.Context(), solvency.EURegime(), solvency.Shocks{}))
		assert.InDelta(r, want, provisions.BestEstimate, 1e-8*(p.Amount+math.Abs(want)))
	})
}

func TestAModelPointIsSoManyPoliciesOfACohort(t *testing.T) {
	testenv.Property(t, func(r *rapid.T) {
		b := fixture.DrawBasis(r)
		p := fixture.DrawInForce(r, b)
		p.IssuedIn = 0
		opts := solvency.PortfolioOptions{BestEstimate: b}
		want := mainFigures(t, newBook(t, opts, p, p, p))
		p.Count = 3
		assert.InDeltaSlice(r, want, mainFigures(t, newBook(t, opts, p)), 1e-7*p.Amount)
	})
}

func TestMortalityFollowsTheWholePolicy(t *testing.T) {
	smokers := mortality.Scale(table, 2)
	opts := solvency.PortfolioOptions{BestEstimate: valuation.Basis{Curve: rates.Flat(0.02)}}
	opts.MortalityOf = func(p valuation.Policy) (mortality.Model, error) {
		if p.Labels.Get("smoker") == "yes" {
			return smokers, nil
		}
		return table, nil
	}
	p := valuation.Policy{Contract: valuation.TermInsurance{Age: 50, Term: 10}, Amount: 1000, Elapsed: 1.3}
	smoking := p
	smoking.Labels = p.Labels.With("smoker", "yes")
	want := testenv.Must(valuation.Basis{Mortality: table, Curve: rates.Flat(0.02)}.Reserve(p, 0)) +
		testenv.Must(valuation.Basis{Mortality: smokers, Curve: rates.Flat(0.02)}.Reserve(p, 0))
	assert.InEpsilon(t, want, testenv.Must(newBook(t, opts, p, smoking).BestEstimate()), 1e-12)
}

func TestFiguresHaveTheSameBitsOnAnyNumberOfWorkers(t *testing.T) {
	var policies []valuation.Policy
	for i := range 700 {
		contract := valuation.Endowment{Age: 30 + float64(i)/23, Term: 12, PerYear: valuation.Monthly}
		policies = append(policies, valuation.Policy{Contract: contract, Amount: 1000, Premium: 80, Elapsed: float64(i) / 71})
	}
	assumptions := valuation.Assumptions{
		Lapses:   valuation.Lapses{ByYear: []float64{0.1}},
		Expenses: valuation.Expenses{PerPolicy: 5},
	}
	opts := solvency.PortfolioOptions{BestEstimate: best, Assumptions: &assumptions, Workers: 1}
	want := mainFigures(t, newBook(t, opts, policies...))

	var reported []string
	opts.Workers, opts.Progress = 5, func(done, total int) { reported = append(reported, fmt.Sprint(done, "/", total)) }
	assert.Equal(t, want, mainFigures(t, newBook(t, opts, policies...)))
	assert.Equal(t, slices.Repeat([]string{"700/700"}, 3), reported, "reading, provisions and the profit")
}

func TestAFaultNamesItsPolicy(t *testing.T) {
	good := valuation.Policy{Contract: valuation.WholeLife{Age: 40}, Amount: 1, ID: "A1"}
	tooOld := valuation.Policy{Contract: valuation.WholeLife{Age: 140}, Amount: 1, ID: "B2"}
	_, err := newBook(t, solvency.PortfolioOptions{BestEstimate: best}, good, tooOld).BestEstimate()
	require.ErrorContains(t, err, "B2")
}

// The policies are checked in chunks on several goroutines, and a later chunk may be done first.
func TestTheFirstFaultOfALongStreamIsReported(t *testing.T) {
	good := valuation.Policy{Contract: valuation.WholeLife{Age: 40}, Amount: 1}
	policies := slices.Repeat([]valuation.Policy{good}, 9000)
	broken := func(yield func(valuation.Policy, error) bool) {
		for _, p := range policies {
			if !yield(p, nil) {
				return
			}
		}
		yield(valuation.Policy{ID: "last"}, io.ErrUnexpectedEOF)
	}
	var reported []int
	opts := solvency.PortfolioOptions{BestEstimate: best, Workers: 4}
	opts.Progress = func(done, _ int) { reported = append(reported, done) }
	_, err := solvency.NewPortfolio(t.Context(), broken, opts)
	assert.Equal(t, &valuation.PolicyError{Position: 9000, ID: "last", Err: io.ErrUnexpectedEOF}, err)
	assert.Equal(t, []int{4096, 8192}, reported)

	policies[1023].Amount, policies[1024].Amount = -1, -1
	_, err = solvency.NewPortfolio(t.Context(), broken, opts)
	assert.ErrorContains(t, err, "policies[1023]: Policy.Amount")
}

func TestAStreamMayUseTheSlicesOfAScheduleAgain(t *testing.T) {
	payments := make([]valuation.Payment, 1)
	stream := func(yield func(valuation.Policy, error) bool) {
		for _, amount := range []float64{1, 10} {
			payments[0] = valuation.Payment{Time: 2, Amount: amount}
			if !yield(valuation.Policy{Contract: valuation.Schedule{Age: 40, OnSurvival: payments}, Amount: 1}, nil) {
				return
			}
		}
	}
	unit := testenv.Must(best.Value(valuation.PureEndowment{Age: 40, Term: 2}))
	for _, workers := range []int{0, 2} { // cohorts, and a list
		opts := solvency.PortfolioOptions{BestEstimate: best, Workers: workers}
		book := testenv.Must(solvency.NewPortfolio(t.Context(), stream, opts))
		assert.InEpsilon(t, 11*unit, testenv.Must(book.BestEstimate()), 1e-12)
	}
}
