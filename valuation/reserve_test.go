package valuation_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

func due(t require.TestingT, age, term float64) float64 {
	return value(t, standard, valuation.Annuity{Age: age, Term: term})
}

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
	assert.InEpsilon(t, value(t, standard, deferred)/due(t, 40, 3), testenv.Must(standard.Price(deferred, 1, valuation.Plan{})).Premium, 1e-13)
	assert.InEpsilon(t, due(t, 40, 6), testenv.Must(standard.Price(immediate, 1, valuation.Plan{})).Premium, 1e-13)
}

func TestReserveIsOneLessARatioOfAnnuities(t *testing.T) {
	p := testenv.Must(standard.Price(valuation.Endowment{Age: 40, Term: 20}, 1, valuation.Plan{}))
	want := 1 - due(t, 47, 13)/due(t, 40, 20)
	assert.InEpsilon(t, want, testenv.Must(standard.Reserve(p, 7)), 1e-12)
	between := standard.Curve.Discount(0.25) * (1 - fixture.Makeham.Survival(46.75, 0.25)*(1-want))
	p.Elapsed = 4.5
	assert.InEpsilon(t, between, testenv.Must(standard.Reserve(p, 2.25)), 1e-12)
}

// Della Corte's Theorem 1: the recursion holds on any curve, also when the
// premium comes from another basis.
func TestYearsFollowTheRecursion(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := valuation.Basis{Mortality: mortality.Scale(fixture.Makeham, 0.7), Curve: fixture.DrawCurve(t)}
		age, n := rapid.Float64Range(20, 80).Draw(t, "age"), rapid.IntRange(1, 30).Draw(t, "term")
		year := rapid.IntRange(1, n).Draw(t, "year")
		c := rapid.SampledFrom([]struct {
			valuation.Contract
			death, arrears float64
		}{
			{valuation.Endowment{Age: age, Term: float64(n)}, 1, 0},
			{valuation.TermInsurance{Age: age, Term: float64(n)}, 1, 0},
			{valuation.PureEndowment{Age: age, Term: float64(n)}, 0, 0},
			{valuation.Annuity{Age: age, Term: float64(n), Timing: valuation.Arrears}, 0, 1},
		}).Draw(t, "contract")
		p := testenv.Must(standard.Price(c.Contract, 1, valuation.Plan{Years: float64(n)}))
		y := testenv.Must(b.Year(p, year))
		assert.InEpsilon(t, 1-b.Mortality.Survival(age+float64(year-1), 1), y.Q, 1e-9)
		assert.InEpsilon(t, b.Curve.Discount(float64(year-1))/b.Curve.Discount(float64(year)), 1+y.Rate, 1e-12)
		assert.InDelta(t, testenv.Must(b.Reserve(p, float64(year-1))), y.Opening, 1e-11)
		assert.InDelta(t, (y.Opening+p.Premium)*(1+y.Rate), y.Q*c.death+(1-y.Q)*(y.Closing+c.arrears), 1e-11)
		assert.InDelta(t, c.death-y.Closing-c.arrears, y.SumAtRisk, 1e-11)
		assert.InDelta(t, (y.Closing+c.arrears)/(1+y.Rate)-y.Opening, y.SavingsPremium, 1e-11)
	})
}

func TestYearOfAnyPolicyAgreesWithItsReserve(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		p := fixture.DrawPolicy(t, b)
		y := testenv.Must(b.Year(p, 1))
		assert.InDelta(t, testenv.Must(b.Reserve(p, 0)), y.Opening, 1e-8*(p.Amount+math.Abs(y.Opening)))
	})
}

func TestSumAtRiskOfAGuaranteeAndAtTheEndOfATable(t *testing.T) {
	b := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(60, []float64{0, 0.5, 1})), Curve: rates.Flat(0)}
	certain := valuation.Policy{Contract: valuation.Annuity{Age: 60, Term: 5, Guarantee: 5}, Amount: 1}
	assert.Zero(t, testenv.Must(b.Year(certain, 2)).SumAtRisk)
	monthly := valuation.Policy{Contract: valuation.Annuity{Age: 60, Term: 1, PerYear: 12}, Amount: 12}
	assert.InDelta(t, -5.5, testenv.Must(b.Year(monthly, 1)).SumAtRisk, 1e-12)
	life := valuation.Policy{Contract: valuation.WholeLife{Age: 60}, Amount: 1}
	assert.Equal(t, valuation.PolicyYear{Q: 1, Opening: 1, OnSurvival: 1, OnDeath: 1}, testenv.Must(b.Year(life, 3)))
	testenv.Refused(t, testenv.Err(b.Year(life, 4)), halley.ErrOutOfRange, "nobody is alive")

	b.Mortality = testenv.Must(mortality.NewTable(60, []float64{0.1, 0.2}))
	maturing := valuation.Policy{Contract: valuation.PureEndowment{Age: 60, Term: 2}, Amount: 1}
	assert.InDelta(t, 1, testenv.Must(b.Year(maturing, 2)).Closing, 1e-15)
}

func TestBadPoliciesNameTheField(t *testing.T) {
	c := valuation.Endowment{Age: 40, Term: 20}
	for word, p := range map[string]valuation.Policy{
		"Policy.Amount":            {Contract: c},
		"Policy.Premium":           {Contract: c, Amount: 1, Premium: -1},
		"Policy.Elapsed":           {Contract: c, Amount: 1, Elapsed: math.NaN()},
		"Plan.Years: is 21":        {Contract: c, Amount: 1, Plan: valuation.Plan{Years: 21}},
		"Plan.Years: is -1":        {Contract: c, Amount: 1, Plan: valuation.Plan{Years: -1}},
		"Single":                   {Contract: c, Amount: 1, Plan: valuation.Plan{Years: 2, Single: true}},
		"Plan.PerYear":             {Contract: c, Amount: 1, Plan: valuation.Plan{PerYear: 12, Single: true}},
		"Plan.Loadings.Collection": {Contract: c, Amount: 1, Plan: valuation.Plan{Loadings: valuation.Loadings{Collection: 3}}},
	} {
		testenv.Refused(t, p.Validate(), halley.ErrInvalid, word)
		testenv.Refused(t, testenv.Err(standard.Reserve(p, 0)), halley.ErrInvalid, word)
	}
	p := valuation.Policy{Contract: c, Amount: 1}
	testenv.Refused(t, testenv.Err(standard.Reserve(p, 20.5)), halley.ErrOutOfRange, "past the term")
	testenv.Refused(t, testenv.Err(standard.Year(p, 21)), halley.ErrOutOfRange, "past the term")
	testenv.Refused(t, testenv.Err(standard.Year(p, 0)), halley.ErrInvalid, "first year is 1")
}

func TestAPaidUpPolicyHasNoNetPremium(t *testing.T) {
	got := testenv.Must(standard.Reserves(valuation.Policy{Contract: valuation.Endowment{Age: 40, Term: 20}, Amount: 1, Elapsed: 5}, 0))
	want := testenv.Must(standard.Value(valuation.Endowment{Age: 45, Term: 15}))
	assert.InEpsilonSlice(t, []float64{want, want, want}, []float64{got.Net, got.Zillmer, got.Complete}, 1e-12)
}

func TestAnIndexOfOneChangesNoPremiumOrReserve(t *testing.T) {
	figures := func(c valuation.Contract) []float64 {
		p := testenv.Must(standard.Price(c, 1, valuation.Plan{Loadings: valuation.Loadings{Management: 0.02}}))
		return []float64{p.Premium, testenv.Must(standard.Reserve(p, 1)), testenv.Must(standard.Reserve(p, 11.5)), testenv.Must(valuation.Term(c))}
	}
	for _, a := range []valuation.Annuity{
		{Age: 55, Deferral: 10, Term: valuation.ForLife, Timing: valuation.Arrears, PerYear: valuation.Monthly, Growth: 0.01},
		{Age: 65, Term: valuation.ForLife, Timing: valuation.Arrears}, {Age: 65, Term: 15, Pattern: valuation.Increasing},
	} {
		indexed := testenv.Must(valuation.LongevityIndex{Expected: standard.Mortality, Observed: standard.Mortality}.Annuity(a))
		assert.InEpsilonSlice(t, figures(a), figures(indexed), 1e-12)
	}
}
