package valuation_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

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
	// A death in a month taken at random saves 0 to 11 instalments of 1.
	assert.InDelta(t, -5.5, testenv.Must(b.Year(monthly, 1)).SumAtRisk, 1e-12)
	life := valuation.Policy{Contract: valuation.WholeLife{Age: 60}, Amount: 1}
	assert.Equal(t, valuation.PolicyYear{Q: 1, Opening: 1, OnSurvival: 1, OnDeath: 1}, testenv.Must(b.Year(life, 3)))
	testenv.Refused(t, testenv.Err(b.Year(life, 4)), halley.ErrOutOfRange, "nobody is alive")

	b.Mortality = testenv.Must(mortality.NewTable(60, []float64{0.1, 0.2}))
	maturing := valuation.Policy{Contract: valuation.PureEndowment{Age: 60, Term: 2}, Amount: 1}
	assert.InDelta(t, 1, testenv.Must(b.Year(maturing, 2)).Closing, 1e-15)
}

func TestYearsFollowTheReserves(t *testing.T) {
	curve := testenv.Must(rates.NewSpot([]float64{1, 30}, []float64{0.01, 0.03}, rates.SpotOptions{}))
	basis := valuation.Basis{Mortality: makehamTable(), Curve: curve}
	for _, c := range []valuation.Contract{
		valuation.Annuity{
			Age: 95.3, Deferral: 3, Term: valuation.ForLife, Guarantee: 20,
			PerYear: valuation.Monthly, Timing: valuation.Arrears, Growth: 0.02,
		},
		valuation.Endowment{Age: 60, Term: 7.5, PerYear: valuation.Continuous},
		valuation.TermInsurance{Age: 70, Term: 9, Pattern: valuation.Decreasing},
		valuation.Schedule{
			Age:        100,
			OnDeath:    []valuation.Cover{{From: 1, To: 20, Amount: 1}},
			OnSurvival: []valuation.Payment{{Time: 3.75, Amount: 2}},
		},
	} {
		plan := valuation.Plan{PerYear: valuation.Quarterly, Loadings: valuation.Loadings{Management: 0.01}}
		p := testenv.Must(basis.Price(c, 1, plan))
		p.Elapsed = 0.75
		years := testenv.Must(basis.Years(p, 2))
		for i, y := range years {
			assert.InDelta(t, testenv.Must(basis.Reserve(p, float64(i+1))), y.Opening, 1e-10, "%T, year %d", c, i+2)
			assert.InDelta(t, testenv.Must(basis.Year(p, i+2)).SumAtRisk, y.SumAtRisk, 1e-10)
		}
		assert.Error(t, testenv.Err(basis.Year(p, len(years)+2)), "the list is short")
	}
}
