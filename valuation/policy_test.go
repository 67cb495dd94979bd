package valuation_test

import (
	"math"
	"testing"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/valuation"
)

func TestBadPoliciesNameTheField(t *testing.T) {
	c := valuation.Endowment{Age: 40, Term: 20}
	for word, p := range map[string]valuation.Policy{
		"Policy.Amount":     {Contract: c},
		"Policy.Premium":    {Contract: c, Amount: 1, Premium: -1},
		"Policy.Elapsed":    {Contract: c, Amount: 1, Elapsed: math.NaN()},
		"Plan.Years: is 21": {Contract: c, Amount: 1, Plan: valuation.Plan{Years: 21}},
		"Plan.Years: is -1": {Contract: c, Amount: 1, Plan: valuation.Plan{Years: -1}},
		"Single":            {Contract: c, Amount: 1, Plan: valuation.Plan{Years: 2, Single: true}},
		"Plan.PerYear":      {Contract: c, Amount: 1, Plan: valuation.Plan{PerYear: 12, Single: true}},
		"Plan.Loadings.Collection": {
			Contract: c, Amount: 1, Plan: valuation.Plan{Loadings: valuation.Loadings{Collection: 3}},
		},
	} {
		testenv.Refused(t, p.Validate(), halley.ErrInvalid, word)
		testenv.Refused(t, testenv.Err(standard.Reserve(p, 0)), halley.ErrInvalid, word)
	}
	p := valuation.Policy{Contract: c, Amount: 1}
	testenv.Refused(t, testenv.Err(standard.Reserve(p, 20.5)), halley.ErrOutOfRange, "past the term")
	testenv.Refused(t, testenv.Err(standard.Year(p, 21)), halley.ErrOutOfRange, "past the term")
	testenv.Refused(t, testenv.Err(standard.Year(p, 0)), halley.ErrInvalid, "first year is 1")
}
