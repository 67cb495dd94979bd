package solvplot_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/solvency/solvplot"
	"github.com/halley/halley/valuation"
)

func TestAxesSpanWhatIsDrawn(t *testing.T) {
	months := make([]valuation.Period, 48)
	months[0].Flows = valuation.Flows{Premiums: 30, Expenses: 2}
	months[13].Flows = valuation.Flows{DeathBenefits: 10, SurvivalBenefits: 40, Commissions: 1}
	flows := testenv.Must(solvplot.CashFlows(valuation.Projection{Months: months}))
	limits := []float64{flows.X.Min, flows.X.Max, flows.Y.Min, flows.Y.Max}
	assert.Equal(t, []float64{0, 2, -30, 51}, limits, "empty years are left off")

	// Longevity and catastrophe are uncorrelated, so 3 and 4 make 5.
	modules := solvency.LifeModules{Longevity: 3, Catastrophe: 4}
	bars := testenv.Must(solvplot.Modules(modules))
	assert.Equal(t, []float64{-2, 5}, []float64{bars.Y.Min, bars.Y.Max})

	provisions := solvency.Provisions{SCR: []float64{5, 3}, Modules: []solvency.LifeModules{modules, {Longevity: 3}}}
	runOff := testenv.Must(solvplot.RunOff(provisions))
	assert.Equal(t, []float64{1, 0, 5}, []float64{runOff.X.Max, runOff.Y.Min, runOff.Y.Max})
	assert.Error(t, testenv.Err(solvplot.CashFlows(valuation.Projection{})))
}
