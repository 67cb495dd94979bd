package solvency_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestSolvencyIMargin(t *testing.T) {
	for contract, share := range map[valuation.Contract]float64{
		valuation.Endowment{Age: 50, Term: 5}: 0.003, valuation.TermInsurance{Age: 50, Term: 5}: 0.0015,
		valuation.TermInsurance{Age: 50, Term: 3}: 0.001, valuation.Annuity{Age: 50, Term: 20, PerYear: 12}: 0,
	} {
		c := cohort(contract, table, 1.2, []float64{300, 700})
		reserve := 1000 * testenv.Must(c.Year(2)).Reserve
		c.Elapsed = 2
		gross := testenv.Must(solvency.Portfolio{c}.SolvencyI(solvency.Reinsurance{}))
		assert.InEpsilon(t, 0.04*reserve+share*(1000-reserve), gross, 1e-12)
		net := testenv.Must(solvency.Portfolio{c}.SolvencyI(solvency.Reinsurance{Reserves: 0.5, SumsAtRisk: 0.3}))
		assert.InEpsilon(t, 0.85*0.04*reserve+0.7*share*(1000-reserve), net, 1e-12)
	}
}

func TestSolvencyITakesTheDeathBenefitNow(t *testing.T) {
	for contract, benefit := range map[valuation.Contract]float64{
		valuation.TermInsurance{Age: 40, Term: 10, Pattern: valuation.Decreasing}: 1,
		valuation.TermInsurance{Age: 40, Term: 20, Pattern: valuation.Decreasing}: 11,
		valuation.Endowment{Age: 40, Term: 10}:                                    1,
		valuation.TermInsurance{Age: 40, Deferral: 10, Term: 10}:                  0,
	} {
		reserve := testenv.Must(earning.Reserve(valuation.Policy{Contract: contract, Amount: 1, Elapsed: 9.5}, 0))
		got := testenv.Must(solvency.Portfolio{paidUp(contract, 9.5, earning, 1)}.SolvencyI(solvency.Reinsurance{}))
		assert.InEpsilon(t, 0.04*reserve+0.003*max(benefit-reserve, 0), got, 1e-9, "%+v", contract)
	}
}

func TestSolvencyIJudgesCoverAndNotItsType(t *testing.T) {
	margin := func(c valuation.Contract) float64 {
		return testenv.Must(solvency.Portfolio{cohort(c, table, 1, []float64{1e6})}.SolvencyI(solvency.Reinsurance{}))
	}
	// New cover of up to three years has no reserve, and needs 0.1% of its sum.
	assert.InDelta(t, 1000, margin(valuation.TermInsurance{Age: 50, Term: 3}), 1e-6)
	schedule := valuation.Schedule{
		Age: 50, OnDeath: []valuation.Cover{{From: 0, To: 1, Amount: 1}, {From: 1, To: 3, Amount: 1}},
	}
	assert.InDelta(t, 1000, margin(schedule), 1e-6)
}
