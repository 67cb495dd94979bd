package valuation_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/valuation"
)

// The present value is v with probability 0.25 and otherwise v², so its variance is 0.25 · 0.75 (v - v²)².
func TestVarianceOfTwoOutcomesAndItsScale(t *testing.T) {
	b := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(40, []float64{0.25, 1})), Curve: rates.Flat(0.05)}
	for _, amount := range []float64{1, 7, 1e6} {
		d := testenv.Must(b.Distribution(valuation.Policy{Contract: valuation.WholeLife{Age: 40}, Amount: amount}))
		assert.InEpsilon(t, 0.000385641785058695*amount*amount, d.Variance(), 1e-12)
		assert.InEpsilon(t, amount/1.05, d.Quantile(0.8), 1e-15)
	}
}

func TestContinuousDistributionUnderAConstantForce(t *testing.T) {
	const mu, delta = 0.4, 0.05
	b := valuation.Basis{Mortality: constantForce(mu), Curve: rates.FromNominal(delta, rates.Continuous)}
	variance := mu/(mu+2*delta) - mu*mu/((mu+delta)*(mu+delta))
	wholeLife := valuation.WholeLife{PerYear: valuation.Continuous}
	cover := testenv.Must(b.Distribution(valuation.Policy{Contract: wholeLife, Amount: 1}))
	assert.InEpsilon(t, variance, cover.Variance(), 1e-6)
	lifeAnnuity := valuation.Annuity{Term: valuation.ForLife, PerYear: valuation.Continuous}
	annuity := testenv.Must(b.Distribution(valuation.Policy{Contract: lifeAnnuity, Amount: 1}))
	assert.InEpsilon(t, variance/delta/delta, annuity.Variance(), 1e-6)
	assert.InDelta(t, (1-math.Pow(0.5, delta/mu))/delta, annuity.Quantile(0.5), 1.0/360)
}

func TestDistributionHasTheReserveAsMeanAndHattendorffsVariance(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		perYear := rapid.SampledFrom([]valuation.Frequency{1, 2, 12}).Draw(t, "per year")
		contract := fixture.DrawContract(t, fixture.DrawAge(t, b.Mortality), perYear)
		p := testenv.Must(b.Price(contract, 1, valuation.Plan{Loadings: valuation.Loadings{Management: 0.01}}))
		p.Premium /= 2
		d := testenv.Must(b.Distribution(p))
		require.InDelta(t, testenv.Must(b.Reserve(p, 0)), d.Mean(), 1e-10*(1+math.Abs(d.Mean())))
		require.InDelta(t, d.Variance(), floats.Sum(testenv.Must(b.LossVariances(p))), 1e-10*(1+d.Variance()))
	})
}

func TestLossVariancesFollowTheSumAtRisk(t *testing.T) {
	p := testenv.Must(standard.Price(valuation.Endowment{Age: 60, Term: 10}, 100, valuation.Plan{}))
	variances := testenv.Must(standard.LossVariances(p))
	require.Len(t, variances, 10)
	for i, got := range variances {
		y := testenv.Must(standard.Year(p, i+1))
		alive := fixture.Makeham.Survival(60, float64(i))
		discounted := y.SumAtRisk * standard.Curve.Discount(float64(i+1))
		assert.InDelta(t, alive*y.Q*(1-y.Q)*discounted*discounted, got, 1e-10)
	}
}

func TestSumsAtRiskByDateAverageToThatOfTheYear(t *testing.T) {
	for _, c := range []valuation.Contract{
		valuation.Annuity{Age: 70, Term: 10, Guarantee: 2.5, PerYear: valuation.Monthly},
		valuation.Endowment{Age: 70, Term: 2.5, PerYear: valuation.Quarterly},
	} {
		p := testenv.Must(standard.Price(c, 1, valuation.Plan{}))
		for year := 1; year <= 3; year++ {
			want := testenv.Must(standard.Year(p, year)).SumAtRisk
			byDate := testenv.Must(simulate.NewDiscrete(testenv.Must(standard.SumAtRiskByDate(p, year))))
			assert.InDelta(t, want, byDate.Mean(), 1e-10, "%T, year %d", c, year)
		}
	}
}
