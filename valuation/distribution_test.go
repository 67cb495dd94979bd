package valuation_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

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
	cover := testenv.Must(b.Distribution(valuation.Policy{Contract: valuation.WholeLife{PerYear: valuation.Continuous}, Amount: 1}))
	assert.InEpsilon(t, variance, cover.Variance(), 1e-6)
	annuity := testenv.Must(b.Distribution(valuation.Policy{Contract: valuation.Annuity{Term: valuation.ForLife, PerYear: valuation.Continuous}, Amount: 1}))
	assert.InEpsilon(t, variance/delta/delta, annuity.Variance(), 1e-6)
	assert.InDelta(t, (1-math.Pow(0.5, delta/mu))/delta, annuity.Quantile(0.5), 1.0/360)
}

func TestDistributionHasTheReserveAsMeanAndHattendorffsVariance(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		perYear := rapid.SampledFrom([]valuation.Frequency{1, 2, 12}).Draw(t, "per year")
		p := testenv.Must(b.Price(fixture.DrawContract(t, fixture.DrawAge(t, b.Mortality), perYear), 1, valuation.Plan{Loadings: valuation.Loadings{Management: 0.01}}))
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
		assert.InDelta(t, fixture.Makeham.Survival(60, float64(i))*y.Q*(1-y.Q)*math.Pow(y.SumAtRisk*standard.Curve.Discount(float64(i+1)), 2), got, 1e-10)
	}
}

func TestCommutationColumnsGiveTheValues(t *testing.T) {
	b := valuation.Basis{Mortality: mortality.Close(testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(20, 99)))), Curve: rates.Flat(0.05)}
	rows := testenv.Must(b.Commutations())
	require.Len(t, rows, 81)
	assert.InEpsilon(t, 1e5*math.Pow(1.05, -20), rows[0].D, 1e-14)
	for _, r := range rows {
		age := float64(r.Age)
		assert.InEpsilonSlice(t, []float64{
			value(t, b, valuation.Annuity{Age: age, Term: valuation.ForLife}), value(t, b, valuation.Annuity{Age: age, Term: valuation.ForLife, Pattern: valuation.Increasing}),
			value(t, b, valuation.WholeLife{Age: age}), value(t, b, valuation.WholeLife{Age: age, Pattern: valuation.Increasing}),
		}, []float64{r.N / r.D, r.S / r.D, r.M / r.D, r.R / r.D}, 1e-11)
	}
	law := testenv.Must(standard.Commutations())[65]
	assert.InDelta(t, 13.549790, law.N/law.D, 1e-6)
	testenv.Refused(t, testenv.Err(valuation.Basis{Mortality: b.Mortality, Curve: rates.CIR{}}.Commutations()), halley.ErrInvalid, "rates.Flat")
	testenv.Refused(t, testenv.Err(valuation.Basis{Mortality: constantForce(1e-4), Curve: b.Curve}.Commutations()), halley.ErrNotConverged, "lives remain")
}

func TestLastSurvivorIsBothLessJoint(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		x, y, curve := fixture.DrawModel(t), fixture.DrawModel(t), fixture.DrawCurve(t)
		c := valuation.Couple{First: valuation.Life{Mortality: x, Age: fixture.DrawAge(t, x)}, Second: valuation.Life{Mortality: y, Age: fixture.DrawAge(t, y)}}
		perYear := rapid.SampledFrom([]valuation.Frequency{1, 2}).Draw(t, "per year")
		annuity := func(m mortality.Model, age float64) float64 {
			return value(t, valuation.Basis{Mortality: m, Curve: curve}, valuation.Annuity{Age: age, Term: valuation.ForLife, PerYear: perYear})
		}
		last := annuity(c.LastSurvivor(), c.First.Age)
		require.InEpsilon(t, annuity(x, c.First.Age)+annuity(y, c.Second.Age)-annuity(c.Joint(), c.First.Age), last, 1e-11)
		require.InEpsilon(t, last, annuity(x, c.First.Age)+testenv.Must(c.Reversionary(valuation.Annuity{Age: c.First.Age, Term: valuation.ForLife, PerYear: perYear}, curve)), 1e-11)
		require.InDelta(t, 1, value(t, valuation.Basis{Mortality: c.LastSurvivor(), Curve: rates.Flat(0)}, valuation.WholeLife{Age: c.First.Age, PerYear: perYear}), 1e-12)
	})
}

func TestCouplesNameTheirFaults(t *testing.T) {
	open := valuation.Life{Mortality: testenv.Must(mortality.NewTable(60, []float64{0.1, 0.1})), Age: 60}
	law := valuation.Life{Mortality: fixture.Makeham, Age: 65}
	for _, c := range []valuation.Couple{{First: open, Second: law}, {First: law, Second: open}} {
		for _, status := range []mortality.Model{c.Joint(), c.LastSurvivor()} {
			b := valuation.Basis{Mortality: status, Curve: rates.Flat(0)}
			require.NoError(t, testenv.Err(b.Value(valuation.PureEndowment{Age: c.First.Age, Term: 2})))
			testenv.Refused(t, testenv.Err(b.Value(valuation.PureEndowment{Age: c.First.Age, Term: 3})), halley.ErrOpenTable)
		}
	}
	a := valuation.Annuity{Age: 66, Term: 1}
	testenv.Refused(t, testenv.Err(valuation.Couple{First: law}.Reversionary(a, rates.Flat(0))), halley.ErrInvalid, "Couple.Second.Mortality")
	testenv.Refused(t, testenv.Err(valuation.Couple{First: law, Second: law}.Reversionary(a, rates.Flat(0))), halley.ErrInvalid, "Annuity.Age")
}

func TestIndexedAnnuityCostsWhatWasExpected(t *testing.T) {
	index := valuation.LongevityIndex{Expected: fixture.Makeham, Observed: mortality.Scale(fixture.Makeham, 0.7)}
	a, actual := valuation.Annuity{Age: 65, Term: 40, Timing: valuation.Arrears}, valuation.Basis{Mortality: index.Observed, Curve: standard.Curve}
	cost := func() float64 { return value(t, actual, testenv.Must(index.Annuity(a))) }
	assert.InEpsilon(t, value(t, standard, a), cost(), 1e-12)
	assert.InEpsilon(t, fixture.Makeham.Survival(65, 3)/index.Observed.Survival(65, 3), testenv.Must(index.At(65, 3.9)), 1e-15)
	index.Floor = 1
	assert.InEpsilon(t, value(t, actual, a), cost(), 1e-12)
	index.Floor, index.Cap = 0.1, 0.1
	assert.InEpsilon(t, value(t, actual, a)/10, cost(), 1e-12)
	index.Cap = 0.05
	testenv.Refused(t, testenv.Err(index.Annuity(a)), halley.ErrInvalid, "LongevityIndex.Cap")
}
