package solvency_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

// figures returns every figure of a year that has no sampling error, by name.
func figures(book solvency.Portfolio, year int) map[string]float64 {
	ctx := context.Background()
	profit, local := testenv.Must(book.Idiosyncratic(year)), testenv.Must(book.LocalGAAP(year))
	modules := testenv.Must(book.StandardFormula(ctx, year, solvency.Shocks{}))
	trend := solvency.Trend{Model: uneven, FirstYear: 2020, View: solvency.RunOffView}
	provisions := testenv.Must(book.Provisions(ctx, solvency.EURegime(), solvency.Shocks{}))
	return map[string]float64{
		"sd": profit.SD(), "mean": profit.Mean(), "local sd": local.SD(), "local mean": local.Mean(),
		"mortality": modules.Mortality, "longevity": modules.Longevity, "catastrophe": modules.Catastrophe,
		"trend":         testenv.Must(book.Trend(ctx, year, trend, simulate.Options{Scenarios: 1})).Mean().Value,
		"best estimate": provisions.BestEstimate, "risk margin": provisions.RiskMargin,
		"Solvency I": testenv.Must(book.SolvencyI(solvency.Reinsurance{})),
		"Article 91": testenv.Must(testenv.Must(book.Article91()).SCR()),
		"Article 92": testenv.Must(testenv.Must(book.Article92()).SCR()),
	}
}

func drawMortality(t *rapid.T, law mortality.Makeham) mortality.Model {
	heavy := mortality.Close(mortality.Scale(table, 3))
	return rapid.SampledFrom([]mortality.Model{table, heavy, law}).Draw(t, "mortality")
}

// steepLaw has a force of 0.1 at age 80, and leaves next to nobody at 95. A short life keeps the test quick, since
// the time for a continuous payment on a scaled law grows with the square of the years that are left.
var steepLaw = mortality.Makeham{Alpha: 0.1 * math.Exp(-0.3*80), Beta: 0.3, Gamma: fixture.Makeham.Gamma}

func TestSplittingACohortChangesNothing(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		model, year := drawMortality(t, fixture.Makeham), rapid.IntRange(1, 2).Draw(t, "year")
		contract := fixture.DrawContract(t, rapid.SampledFrom([]float64{80, 84.3}).Draw(t, "age"), fixture.DrawFrequency(t))
		elapsed := rapid.SampledFrom([]float64{0, 0.4}).Draw(t, "elapsed")
		whole := solvency.Portfolio{cohortOn(model, contract, elapsed, 100, 250, 70)}
		split := solvency.Portfolio{cohortOn(model, contract, elapsed, 250), cohortOn(model, contract, elapsed, 70, 100)}
		got := figures(split, year)
		for name, want := range figures(whole, year) {
			assert.InDelta(t, want, got[name], 1e-9*(1+math.Abs(want)), name)
		}
	})
}

// The times in force avoid the dates of payments, at which a reserve does jump.
func TestNoFigureJumpsForATinyChange(t *testing.T) {
	t.Parallel()
	const tiny = 1e-7
	testenv.Property(t, func(t *rapid.T) {
		model, year := drawMortality(t, steepLaw), rapid.IntRange(1, 2).Draw(t, "year")
		const elapsed = 0.375
		age := rapid.SampledFrom([]float64{80, 80.5, 80 - elapsed, 80.5 - elapsed}).Draw(t, "age")
		contract := fixture.DrawContract(t, age, fixture.DrawFrequency(t))
		want := figures(solvency.Portfolio{cohortOn(model, contract, elapsed, 1000)}, year)
		for _, change := range []float64{-tiny, tiny} {
			for _, moved := range []solvency.Cohort{
				cohortOn(model, contract, elapsed+change, 1000),
				cohortOn(model, fixture.AtAge(contract, age+change), elapsed, 1000),
			} {
				for name, got := range figures(solvency.Portfolio{moved}, year) {
					assert.InDelta(t, want[name], got, 1e-3*(1+math.Abs(got)), name)
				}
			}
		}
	})
}

// Half die in the first year, and all the others in the second. When in that year matters to no payment.
func TestACertainOutcomeNeedsNoCapital(t *testing.T) {
	model := testenv.Must(mortality.NewTable(90, []float64{0.5, 1}))
	for _, contract := range []valuation.Contract{
		valuation.WholeLife{Age: 90}, valuation.TermInsurance{Age: 90, Term: 2}, valuation.Endowment{Age: 90, Term: 2},
		valuation.PureEndowment{Age: 90, Term: 2},
		valuation.Annuity{Age: 90, Term: valuation.ForLife, Timing: valuation.Arrears},
		valuation.Schedule{Age: 90, OnDeath: []valuation.Cover{{To: 2, Amount: 1}}},
	} {
		c := cohortOn(model, contract, 0, 1e5, 2e5, 3e5)
		c.Lapse = 0.1
		opts, exact := simulate.Options{Scenarios: 300}, testenv.Must(c.Idiosyncratic(2))
		adjusted := solvency.Adjusted{Cohort: c, Policies: 10, Sums: solvency.LogNormal{Mean: 1e5}}
		adjusted.Cohort.Sums = nil
		for _, profit := range []solvency.Distribution{
			exact, testenv.Must(c.LocalGAAP(2)), testenv.Must(exact.Sample(t.Context(), opts)),
			testenv.Must(c.Total(t.Context(), 2, still, opts)), testenv.Must(adjusted.Sample(t.Context(), 2, opts)),
		} {
			assert.InDelta(t, 0, testenv.Must(solvency.UnexpectedSCR(profit, 0.995)).Value, 1e-6, "%T", contract)
		}
		assert.Zero(t, exact.SD()+testenv.Must(adjusted.Moments(2)).SD)
	}
}
