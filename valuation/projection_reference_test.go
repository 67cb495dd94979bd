package valuation_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

func TestTheReferenceBook(t *testing.T) {
	policies, rows := fixture.Book(t, 1), testenv.Rows(t, "reference/book-policies.csv")
	for column, want := range fixture.BookCases(t) {
		for _, valuesOnly := range []bool{false, true} {
			row := 0
			b := valuation.Basis{Curve: fixture.EuroCurve(t)}
			got := testenv.Must(b.ProjectPortfolio(t.Context(), valuation.Stream(policies...), valuation.ProjectionOptions{
				MortalityOf: fixture.BookMortality(t), AssumptionsOf: want.AssumptionsOf(), ValuesOnly: valuesOnly,
				Each: func(p valuation.Policy, values valuation.Flows) error {
					best := testenv.Number(t, rows[row][3+column]) // to four decimals
					assert.InDelta(t, best, values.Net(), 5e-5+1e-8*math.Abs(best), p.ID)
					row++
					return nil
				},
			}))
			require.Len(t, rows, row)
			assert.Equal(t, want.Policies, got.Policies)
			assert.InEpsilon(t, want.BestEstimate, got.BestEstimate, 1e-8)
			pv := got.PresentValues
			for name, value := range map[string]float64{
				"premiums": pv.Premiums, "death_benefits": pv.DeathBenefits, "survival_benefits": pv.SurvivalBenefits,
				"surrenders": pv.Surrenders, "expenses": pv.Expenses, "commissions": pv.Commissions,
			} {
				assert.InDelta(t, want.PresentValues[name], value, 1e-8*value, name)
			}
		}
	}
}

func TestBasicTermOfLifelib(t *testing.T) {
	model := fixture.LoadBasicTerm(t)
	b := valuation.Basis{Curve: rates.Flat(0)}
	got := testenv.Must(b.ProjectPortfolio(t.Context(), valuation.Stream(model.Points...), model.Options))
	rows := testenv.Rows(t, "reference/basicterm.csv")
	require.LessOrEqual(t, len(got.Months), len(rows))
	months := make([]valuation.Period, len(rows))
	copy(months, got.Months)
	for i, m := range months {
		for column, value := range []float64{m.Premiums, m.DeathBenefits, m.Expenses, m.Commissions, m.Issued, m.Deaths} {
			want := testenv.Number(t, rows[i][1+column])
			assert.InDelta(t, want, value, 1e-9*want, "month %d, column %d", i, 1+column)
		}
	}
	assert.InDelta(t, 215_146_132.07, model.Profit(got.Months), 0.005)
}
