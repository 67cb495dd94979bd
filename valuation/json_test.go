package valuation_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/valuation"
)

func TestPoliciesAndAssumptionsComeBackFromJSON(outer *testing.T) {
	testenv.Property(outer, func(t *rapid.T) {
		p, a := fixture.DrawInForce(t, standard), fixture.DrawAssumptions(t)
		p.ID, p.Product, p.Count, p.Labels = "A1", "plan 7", 2.5, p.Labels.With("smoker", "yes")
		assert.Equal(t, p, testenv.Reloaded(outer, p))
		assert.Equal(t, a, testenv.Reloaded(outer, a))
		stored := testenv.Must(valuation.MarshalContract(p.Contract))
		assert.Equal(t, p.Contract, testenv.Must(valuation.UnmarshalContract(stored)))
	})
	index := valuation.LongevityIndex{Expected: fixture.Makeham, Observed: fixture.Laws[1]}
	indexed := testenv.Must(index.Annuity(valuation.Annuity{Age: 70, Term: 3, Timing: valuation.Arrears}))
	stored := testenv.Must(valuation.MarshalContract(indexed))
	assert.Equal(outer, indexed, testenv.Must(valuation.UnmarshalContract(stored)))
}

func TestAPolicyAsAServiceReceivesIt(t *testing.T) {
	load := func(value string) (p valuation.Policy, err error) {
		err = json.Unmarshal([]byte(`{"format": "halley/valuation.Policy", "version": 1, "value": `+value+`}`), &p)
		return p, err
	}
	got := testenv.Must(load(`{"Contract": {"Annuity": {"Age": 65, "Term": "ForLife"}}, "Amount": 1200}`))
	assert.Equal(t, valuation.Policy{Contract: valuation.Annuity{Age: 65, Term: valuation.ForLife}, Amount: 1200}, got)
	testenv.Refused(t, testenv.Err(load(`{"Amount": 1}`)), halley.ErrFormat, "0 contracts")
	testenv.Refused(t, testenv.Err(load(`{"Contract": {"WholeLife": {"Aeg": 65}}, "Amount": 1}`)), halley.ErrFormat, "Aeg")
	testenv.Refused(t, testenv.Err(load(`{"Contract": {"WholeLife": {"Age": 65}}}`)), halley.ErrInvalid, "Amount")

	plain := valuation.Policy{Contract: valuation.WholeLife{Age: 40}}
	require.NoError(t, json.Unmarshal([]byte(`{"Amount": 5}`), &plain))
	assert.Equal(t, valuation.Policy{Contract: valuation.WholeLife{Age: 40}, Amount: 5}, plain)

	own := valuation.Assumptions{Surrender: valuation.SurrenderFunc(func(valuation.Policy, float64) float64 { return 0 })}
	testenv.Refused(t, testenv.Err(json.Marshal(own)), halley.ErrInvalid, "cannot be stored")
}
