package valuation_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/valuation"
)

func TestPremiumsFollowTheEquivalencePrinciple(t *testing.T) {
	c := valuation.Endowment{Age: 40, Term: 20}
	single := value(t, standard, c)
	loadings := valuation.Loadings{Acquisition: 0.035, Collection: 0.03, Management: 0.002}
	for plan, want := range map[valuation.Plan]float64{
		{}:                              single / due(t, 40, 20),
		{Single: true}:                  single,
		{Years: 5}:                      single / due(t, 40, 5),
		{PerYear: 12}:                   single / value(t, standard, valuation.Annuity{Age: 40, Term: 20, PerYear: 12}),
		{Years: 10, Loadings: loadings}: (single + 0.035 + 0.002*due(t, 40, 20)) / (0.97 * due(t, 40, 10)),
	} {
		p := testenv.Must(standard.Price(c, 1000, plan))
		assert.InEpsilon(t, 1000*want, p.Premium, 1e-13)
		assert.InDelta(t, 0, testenv.Must(standard.Reserve(p, 0)), 1e-10)
		assert.InDelta(t, 1000, testenv.Must(standard.Reserve(p, 20)), 1e-10)
	}
	deferred, immediate := valuation.Annuity{Age: 40, Term: 6, Deferral: 3}, valuation.Annuity{Age: 40, Term: 6}
	priced := testenv.Must(standard.Price(deferred, 1, valuation.Plan{}))
	assert.InEpsilon(t, value(t, standard, deferred)/due(t, 40, 3), priced.Premium, 1e-13)
	assert.InEpsilon(t, due(t, 40, 6), testenv.Must(standard.Price(immediate, 1, valuation.Plan{})).Premium, 1e-13)
}

// The premium is that of Dickson, Hardy and Waters's Standard Ultimate table:
// 100,000 A / (0.96 ä - 0.15) at 35.
func TestPricingAllowsForCommission(t *testing.T) {
	contract := valuation.WholeLife{Age: 35}
	affordable := valuation.Assumptions{Commission: []float64{0.19, 0.04}}
	priced := testenv.Must(standard.PriceWith(contract, 100_000, valuation.Plan{}, affordable))
	assert.InDelta(t, 534.41, priced.Premium, 0.005)
	excessive := valuation.Assumptions{Commission: []float64{1.2}}
	_, err := standard.PriceWith(contract, 1, valuation.Plan{}, excessive)
	testenv.Refused(t, err, halley.ErrInvalid, "commission")
}

func TestAPricedPolicyHasNoValueAtIssue(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		p, a := fixture.DrawPolicy(t, b), fixture.DrawAssumptions(t)
		if rapid.Bool().Draw(t, "return of premium") {
			a.Surrender = valuation.SurrenderFunc(func(p valuation.Policy, _ float64) float64 { return min(0.05*p.Premium, 3) })
		}
		priced := testenv.Must(b.PriceWith(p.Contract, p.Amount, p.Plan, a))
		near(t, 0, testenv.Must(b.Project(priced, a)).BestEstimate, p.Amount)
	})
}
