package solvency_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestIndexedAnnuityHasNoLongevityRisk(t *testing.T) {
	factor := mortality.CIRFactor{Initial: 1, Reversion: 0.1, Mean: 1, Volatility: 0.1}
	base := testenv.Must(mortality.Tabulate(table, fixture.Span(70, 89)))
	s := solvency.AnnuityStudy{
		Annuity:      valuation.Annuity{Age: 70, Term: 20, Timing: valuation.Arrears},
		BestEstimate: valuation.Basis{Mortality: testenv.Must(factor.Expected(base, 70)), Curve: rates.Flat(0.21)},
		Future: func(r *simulate.Rand) (mortality.Model, error) {
			return factor.Simulate(r, base, 70, mortality.PathOptions{})
		},
	}
	opts, value := simulate.Options{Scenarios: 2000}, testenv.Must(s.BestEstimate.Value(s.Annuity))
	fixed, indexed, err := s.Provisions(t.Context(), opts)
	require.NoError(t, err)
	want := []float64{value, value, 0, 0.06 * value / 1.1}
	got := []float64{
		indexed.BestEstimate.Value, indexed.Shocked, indexed.CapitalCharge.Value, indexed.MarketValueMargin.Value,
	}
	assert.InDeltaSlice(t, want, got, 1e-12)
	assert.InDelta(t, value, fixed.BestEstimate.Value, 4*fixed.BestEstimate.StdErr)
	assert.Positive(t, fixed.CapitalCharge.Low)
	assert.Greater(t, fixed.Shocked, value)
	assert.InDelta(t, 0.5, testenv.Must(s.Underestimation(t.Context(), base, 20, opts))[19].Value, 0.08)
	assert.Equal(t, 1.0, testenv.Must(s.Underestimation(t.Context(), mortality.Scale(base, 0.1), 20, opts))[5].Value)
}
