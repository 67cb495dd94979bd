package valuation_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/valuation"
)

func TestBlockEqualsItsPolicies(t *testing.T) {
	annuity := func(age, term float64) valuation.Contract { return valuation.Annuity{Age: age, Term: term} }
	block := valuation.Block{Contract: annuity}
	var policies []valuation.Policy
	for i := range 500 {
		age, term, amount := 20+i%7, 1+i%11, float64(1+i)
		block.Ages = append(block.Ages, age)
		block.Terms = append(block.Terms, term)
		block.Amounts = append(block.Amounts, amount)
		policies = append(policies, valuation.Policy{Contract: annuity(float64(age), float64(term)), Amount: amount})
	}
	want := portfolio(standard, 2, policies...)
	each := func(i int, v float64) {
		assert.InDelta(t, portfolio(standard, 2, policies[i]).Value, v, 1e-9)
	}
	got := testenv.Must(standard.ValueBlock(t.Context(), block, valuation.PortfolioOptions{Date: 2, Each: each}))
	assert.InEpsilonSlice(t, []float64{want.Value, want.Duration}, []float64{got.Value, got.Duration}, 1e-13)

	for _, spoil := range []func(){
		func() { block.Terms[123] = 0 },
		func() { block.Terms[123] = -1 },
		func() { block.Terms[123], block.Amounts[123] = 1, math.NaN() },
	} {
		spoil()
		_, err := standard.ValueBlock(t.Context(), block, valuation.PortfolioOptions{})
		testenv.Refused(t, err, halley.ErrInvalid, "policies[123]")
	}
	block.Terms = block.Terms[1:]
	_, err := standard.ValueBlock(t.Context(), block, valuation.PortfolioOptions{})
	testenv.Refused(t, err, halley.ErrInvalid, "499 terms")
}
