package solvency_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestSimplifications(t *testing.T) {
	// At 21% a year, half a year discounts by 1.1 and a year and a half by 1.331.
	article91 := solvency.Article91{Q: 0.01, CapitalAtRisk: []float64{100, 50}, Curve: rates.Flat(0.21)}
	assert.InEpsilon(t, 0.15*0.01*(100/1.1+50*0.99/1.331), testenv.Must(article91.SCR()), 1e-14)
	article92 := solvency.Article92{Q: 0.01, Duration: 5, BestEstimate: 1000}
	assert.InEpsilon(t, 0.2*0.01*5*1.21*1000, testenv.Must(article92.SCR()), 1e-14)

	basis := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(60, []float64{0.1, 0.2})), Curve: rates.Flat(0)}
	p := solvency.Portfolio{
		{Contract: valuation.TermInsurance{Age: 60, Term: 2}, PaidUp: true, Sums: []float64{40, 60}, BestEstimate: basis},
		{
			Contract: valuation.Annuity{Age: 60, Term: 2, Timing: valuation.Arrears},
			PaidUp:   true, Sums: []float64{10}, BestEstimate: basis,
		},
	}
	// Of each insured life, 0.1 + 0.9 × 0.2 = 0.28 die in 1.9 years of exposure. The first year's sum at risk is 100
	// less a reserve of 20. The duration is 1 + 0.18 / 0.28, so the second year counts by that fraction.
	deaths := testenv.Must(p.Article91())
	got := append([]float64{deaths.Q}, deaths.CapitalAtRisk...)
	assert.InEpsilonSlice(t, []float64{0.28 / 1.9, 80, 100 * 0.18 / 0.28}, got, 1e-12)
	// The annuity of 10 pays with the chances 0.9 and 0.72, after one year and two.
	got = fields.Values(testenv.Must(p.Article92()))
	assert.InEpsilonSlice(t, []float64{0.1, (0.9 + 2*0.72) / 1.62, 16.2}, got, 1e-12)
	require.Zero(t, testenv.Must(testenv.Must(p[1:].Article91()).SCR()))
}

func TestSimplifiedChargesAtTheEdgesOfTheTerm(t *testing.T) {
	full := func(c solvency.Cohort) solvency.LifeModules {
		return testenv.Must(c.StandardFormula(t.Context(), 1, solvency.Shocks{}))
	}
	article91 := func(c solvency.Cohort) float64 {
		return testenv.Must(testenv.Must(solvency.Portfolio{c}.Article91()).SCR())
	}
	article92 := func(c solvency.Cohort) float64 {
		return testenv.Must(testenv.Must(solvency.Portfolio{c}.Article92()).SCR())
	}
	ending := paidUp(valuation.TermInsurance{Age: 50, Term: 10}, 9.75, earning, 1e6)
	assert.InEpsilon(t, full(ending).Mortality, article91(ending), 0.05)
	ending.Contract = valuation.PureEndowment{Age: 50, Term: 10}
	assert.InEpsilon(t, full(ending).Longevity, article92(ending), 0.1)

	// Claims paid at once have a duration of half a year, but the cover lasts a whole one.
	atOnce := paidUp(valuation.TermInsurance{Age: 50, Term: 1, PerYear: valuation.Continuous}, 0, earning, 1)
	assert.InEpsilon(t, full(atOnce).Mortality, article91(atOnce), 0.02)

	sold := paidUp(valuation.Annuity{Age: 65, Term: valuation.ForLife, Timing: valuation.Arrears}, 0, earning, 1e6)
	bought := sold
	bought.PaidUp = false
	assert.InEpsilon(t, article92(sold), article92(bought), 1e-12)
	want := testenv.Must(solvency.Portfolio{sold}.SolvencyI(solvency.Reinsurance{}))
	assert.InEpsilon(t, want, testenv.Must(solvency.Portfolio{bought}.SolvencyI(solvency.Reinsurance{})), 1e-12)
}
