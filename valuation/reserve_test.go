package valuation_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

func due(t require.TestingT, age, term float64) float64 {
	return value(t, standard, valuation.Annuity{Age: age, Term: term})
}

func TestReserveIsOneLessARatioOfAnnuities(t *testing.T) {
	p := testenv.Must(standard.Price(valuation.Endowment{Age: 40, Term: 20}, 1, valuation.Plan{}))
	want := 1 - due(t, 47, 13)/due(t, 40, 20)
	assert.InEpsilon(t, want, testenv.Must(standard.Reserve(p, 7)), 1e-12)
	between := standard.Curve.Discount(0.25) * (1 - fixture.Makeham.Survival(46.75, 0.25)*(1-want))
	p.Elapsed = 4.5
	assert.InEpsilon(t, between, testenv.Must(standard.Reserve(p, 2.25)), 1e-12)
}

func TestAPaidUpPolicyHasNoNetPremium(t *testing.T) {
	paidUp := valuation.Policy{Contract: valuation.Endowment{Age: 40, Term: 20}, Amount: 1, Elapsed: 5}
	got := testenv.Must(standard.Reserves(paidUp, 0))
	want := testenv.Must(standard.Value(valuation.Endowment{Age: 45, Term: 15}))
	assert.InEpsilonSlice(t, []float64{want, want, want}, []float64{got.Net, got.Zillmer, got.Complete}, 1e-12)
}

func TestTraditionalReserves(t *testing.T) {
	plan := valuation.Plan{Years: 10, Loadings: valuation.Loadings{Acquisition: 0.04, Collection: 0.03, Management: 0.002}}
	p := testenv.Must(standard.Price(valuation.Endowment{Age: 40, Term: 20}, 1, plan))
	unpaid := due(t, 44, 6) / due(t, 40, 10)
	net := value(t, standard, valuation.Endowment{Age: 44, Term: 16}) - value(t, standard, p.Contract)*unpaid
	p.Elapsed = 1
	got := testenv.Must(standard.Reserves(p, 3))
	zillmer := net - 0.04*unpaid
	complete := zillmer + 0.002*(due(t, 44, 16)-due(t, 40, 20)*unpaid)
	assert.InDeltaSlice(t, []float64{net, zillmer, complete}, []float64{got.Net, got.Zillmer, got.Complete}, 1e-13)
	notFlat := valuation.Basis{Mortality: fixture.Makeham, Curve: rates.CIR{}}
	testenv.Refused(t, testenv.Err(notFlat.Reserves(p, 3)), halley.ErrInvalid, "Elapsed")
}
