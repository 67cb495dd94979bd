package valuation_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

func TestCommutationColumnsGiveTheValues(t *testing.T) {
	table := testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(20, 99)))
	b := valuation.Basis{Mortality: mortality.Close(table), Curve: rates.Flat(0.05)}
	rows := testenv.Must(b.Commutations())
	require.Len(t, rows, 81)
	assert.InEpsilon(t, 1e5*math.Pow(1.05, -20), rows[0].D, 1e-14)
	for _, r := range rows {
		age := float64(r.Age)
		assert.InEpsilonSlice(t, []float64{
			value(t, b, valuation.Annuity{Age: age, Term: valuation.ForLife}),
			value(t, b, valuation.Annuity{Age: age, Term: valuation.ForLife, Pattern: valuation.Increasing}),
			value(t, b, valuation.WholeLife{Age: age}),
			value(t, b, valuation.WholeLife{Age: age, Pattern: valuation.Increasing}),
		}, []float64{r.N / r.D, r.S / r.D, r.M / r.D, r.R / r.D}, 1e-11)
	}
	law := testenv.Must(standard.Commutations())[65]
	assert.InDelta(t, 13.549790, law.N/law.D, 1e-6) // as in TestPublishedValues
	notFlat := valuation.Basis{Mortality: b.Mortality, Curve: rates.CIR{}}
	testenv.Refused(t, testenv.Err(notFlat.Commutations()), halley.ErrInvalid, "rates.Flat")
	longLived := valuation.Basis{Mortality: constantForce(1e-4), Curve: b.Curve}
	testenv.Refused(t, testenv.Err(longLived.Commutations()), halley.ErrNotConverged, "lives remain")
}
