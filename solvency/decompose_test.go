package solvency_test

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
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

var loadings = valuation.Loadings{Acquisition: 0.03, Collection: 0.04, Management: 0.002}

func TestPartsAddUpToTheTotal(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		share := func(name string) float64 { return rapid.Float64Range(0, 0.4).Draw(t, name) }
		c := solvency.Cohort{
			Contract:     fixture.DrawContract(t, float64(rapid.IntRange(30, 80).Draw(t, "age")), fixture.DrawFrequency(t)),
			Plan:         valuation.Plan{Loadings: loadings},
			Sums:         []float64{1, 2},
			Elapsed:      rapid.SampledFrom([]float64{0, 1, 1.5}).Draw(t, "elapsed"),
			Pricing:      valuation.Basis{Mortality: mortality.Scale(table, 0.8+share("loading")), Curve: fixture.DrawCurve(t)},
			BestEstimate: valuation.Basis{Mortality: table, Curve: fixture.DrawCurve(t)},
		}
		d := testenv.Must(c.Decompose(solvency.Outturn{
			LapsedSums: share("lapsed"), DeathSums: share("died"), Return: share("return") - 0.2,
			Surrender: solvency.Surrender{Penalty: share("penalty")},
			Expenses:  &valuation.Loadings{Acquisition: share("α"), Collection: share("β"), Management: share("γ")},
			Mortality: mortality.Scale(table, 0.8+share("trend")), Curve: fixture.DrawCurve(t),
		}))
		for _, h := range []solvency.Homans{d.LocalGAAP, d.MarketConsistent} {
			require.InDelta(t, h.Total, h.Demographic+h.Financial+h.Lapse+h.Expense+h.Residual, 1e-7)
		}
		require.InDelta(t, d.MarketConsistent.Demographic, d.Idiosyncratic+d.Trend+d.RiskFree+d.NonMortality, 1e-9)
		bridged := d.LocalGAAP.Demographic + d.RateBridge + d.MortalityBridge
		require.InDelta(t, d.Idiosyncratic+d.RiskFree+d.NonMortality, bridged, 1e-9)
	})
}

// The thesis's formulas, written out for an endowment in its sixth year.
func TestPartsFollowTheThesis(t *testing.T) {
	c := solvency.Cohort{
		Contract: valuation.Endowment{Age: 60, Term: 15}, Plan: valuation.Plan{Loadings: loadings},
		Sums: []float64{100}, Elapsed: 5,
		Pricing: valuation.Basis{Mortality: mortality.Scale(table, 1.3), Curve: rates.Flat(0.02)}, BestEstimate: best,
	}
	const w, s, z, j, technical, free, gamma = 100, 7, 2, 0.05, 0.02, 0.01, 0.002
	o := solvency.Outturn{
		LapsedSums: s, DeathSums: z, Return: j, Surrender: solvency.Surrender{Waiting: 3, Discount: 0.01},
		Expenses: &valuation.Loadings{Collection: 0.03, Management: 0.003}, Curve: rates.Flat(0.04),
	}
	p := testenv.Must(c.Pricing.Price(c.Contract, 1, c.Plan))
	at := func(elapsed float64, m mortality.Model, curve rates.Curve) float64 {
		p.Elapsed = elapsed
		return testenv.Must(valuation.Basis{Mortality: m, Curve: curve}.Reserve(p, 0))
	}
	net, g := p.Premium*0.96, math.Pow(1.01, -10)
	saved := 0.01*p.Premium*(w-s) - 0.001*w
	zillmer, be0, be1 := testenv.Must(c.Pricing.Reserves(p, 5)).Zillmer, at(5, table, best.Curve), at(6, table, o.Curve)
	v0, v1 := at(5, c.Pricing.Mortality, c.Pricing.Curve), at(6, c.Pricing.Mortality, c.Pricing.Curve)
	epv0, epv1 := at(5, table, c.Pricing.Curve), at(6, table, c.Pricing.Curve)
	forward := at(6, table, rates.Forward(best.Curve, 1))
	d := testenv.Must(c.Decompose(o))
	for equation, pair := range map[int][2]float64{
		17: {d.LocalGAAP.Financial, (j - technical) * (v0*w + net*(w-s) - gamma*w - g*zillmer*s)},
		18: {d.LocalGAAP.Demographic, (1 - v1) * (1.3*table.Q(65)*(w-s) - z)},
		40: {d.MarketConsistent.Demographic, (be0+net-gamma)*(w-s)*(1+technical) - z - (w-s-z)*be1},
		42: {d.MarketConsistent.Lapse, (be0 - gamma - g*be0) * (1 + technical) * s},
		44: {d.MarketConsistent.Expense, saved * (1 + technical)},
		45: {d.MarketConsistent.Residual, saved * (j - technical)},
		47: {d.Idiosyncratic, (1 - forward) * (table.Q(65)*(w-s) - z)},
		48: {d.Trend, 0},
		49: {d.RiskFree, -(w - s - z) * (be1 - forward)},
		50: {d.NonMortality, (technical - free) * (w - s) * (be0 + net - gamma)},
		52: {d.RateBridge, (w-s)*((be0-epv0)*(1+technical)-(be1-epv1)) + (be1-epv1)*z},
		53: {d.MortalityBridge, (w-s)*((epv0-v0)*(1+technical)-(epv1-v1)) + (epv1-v1)*z},
	} {
		assert.InDelta(t, pair[1], pair[0], 1e-10, "equation %d", equation)
	}
	reserve := solvency.RiskReserve{
		Opening: 100, PaidIn: 1, InsuranceProfit: 20, OtherInterest: 2, ValueChanges: -3, Tax: 4, Dividends: 3,
	}
	assert.Equal(t, 113.0, testenv.Must(reserve.Closing()))
	o.DeathSums = 94
	testenv.Refused(t, testenv.Err(c.Decompose(o)), halley.ErrInvalid, "above the 100 in force")
}

func TestTheorem1OnAnyCurve(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		spot := rapid.SliceOfN(rapid.Float64Range(-0.01, 0.06), 3, 3).Draw(t, "rates")
		curve := testenv.Must(rates.NewSpot([]float64{1, 5, 20}, spot, rates.SpotOptions{}))
		b := valuation.Basis{Mortality: table, Curve: curve}
		p := valuation.Policy{Contract: valuation.Endowment{Age: 50, Term: 20}, Amount: 1, Premium: 0.04}
		year := rapid.IntRange(0, 19).Draw(t, "t")
		now, q := float64(year), table.Q(50+year)
		needed := q + (1-q)*testenv.Must(b.Reserve(p, now+1))
		held := (testenv.Must(b.Reserve(p, now)) + p.Premium) * (1 + rates.ForwardRate(b.Curve, now, now+1))
		require.InDelta(t, needed, held, 1e-12)
	})
}

func TestExpectedDeathsGiveNoIdiosyncraticProfit(t *testing.T) {
	curve := testenv.Must(rates.NewSpot([]float64{0.25, 1, 10}, []float64{0.06, 0.03, 0.02}, rates.SpotOptions{}))
	steep := valuation.Basis{Mortality: table, Curve: curve}
	c := paidUp(valuation.Annuity{Age: 65, Term: 20, PerYear: valuation.Monthly}, 2, steep, 1000)
	assert.InDelta(t, 0, testenv.Must(c.Decompose(solvency.Outturn{DeathSums: 1000 * table.Q(67)})).Idiosyncratic, 1e-9)
}

func TestProfitIsLinearInTheReturn(t *testing.T) {
	cohort := solvency.Cohort{
		Contract: valuation.WholeLife{Age: 25}, Sums: []float64{1000, 1000}, Elapsed: 5,
		Pricing: earning, BestEstimate: earning,
	}
	at := func(rate float64) float64 {
		return testenv.Must(cohort.Decompose(solvency.Outturn{Return: rate})).LocalGAAP.Total
	}
	assert.InEpsilon(t, at(0)-6*(at(0.1)-at(0)), at(-0.6), 1e-9)
}

func TestNewBusinessBelowItsPriceLosesUnderLocalGAAP(t *testing.T) {
	cohort := solvency.Cohort{
		Contract: valuation.Endowment{Age: 40, Term: 20}, Sums: []float64{1000}, Premiums: []float64{30},
		Pricing: earning, BestEstimate: earning,
	}
	expected := solvency.Outturn{DeathSums: 1000 * (1 - fixture.Makeham.Survival(40, 1))}
	want := testenv.Must(cohort.Decompose(expected)).LocalGAAP.Demographic
	assert.InEpsilon(t, want, testenv.Must(cohort.LocalGAAP(1)).Mean(), 1e-9)
}
