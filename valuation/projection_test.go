package valuation_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

func near(t assert.TestingT, want, got, size float64, about ...any) {
	assert.InDelta(t, want, got, 1e-8*(size+math.Abs(want)), about...)
}

func TestWithoutAssumptionsTheProjectionIsTheWalk(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		p := fixture.DrawInForce(t, b)
		got := testenv.Must(b.Project(p, valuation.Assumptions{}))
		near(t, testenv.Must(b.Reserve(p, 0)), got.BestEstimate, p.Amount)
		years := got.Years()
		for i, want := range testenv.Must(b.CashFlows(p)) {
			var y valuation.Period
			if i < len(years) {
				y = years[i]
			}
			assert.InDeltaSlice(t,
				[]float64{want.Premiums, want.SurvivalBenefits, want.DeathBenefits, want.Expenses},
				[]float64{y.Premiums, y.SurvivalBenefits, y.DeathBenefits, y.Expenses}, 1e-8*p.Amount, "year %d", i+1)
		}
	})
}

// Under a constant force, all who reach the last age of a closed table die on that birthday.
func TestADeathOnTheTurnOfAYearIsPaidInTheNewOne(t *testing.T) {
	table := testenv.Must(testenv.Must(mortality.NewTable(50, []float64{0, 1})).WithFractional(mortality.ConstantForce))
	b := valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)}
	p := valuation.Policy{Contract: valuation.WholeLife{Age: 50, PerYear: valuation.Continuous}, Amount: 1000}
	assert.InDelta(t, 1000, testenv.Must(b.CashFlows(p))[1].DeathBenefits, 1e-6)
	assert.InDelta(t, 1000, testenv.Must(b.Project(p, valuation.Assumptions{})).Years()[1].DeathBenefits, 1e-6)
}

func TestPayingEachLapseItsBestEstimateChangesNothing(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		p := fixture.DrawInForce(t, b)
		p.Premium *= 1.5 // so that the best estimate is often negative
		a := valuation.Assumptions{Lapses: fixture.DrawLapses(t)}
		a.Surrender = valuation.SurrenderFunc(func(p valuation.Policy, at float64) float64 {
			reserve, _ := b.Reserve(p, at-p.Elapsed+p.IssuedIn) // 0 if nobody is alive to lapse
			return reserve
		})
		near(t, testenv.Must(b.Reserve(p, 0)), testenv.Must(b.Project(p, a)).BestEstimate, p.Amount)
	})
}

func TestAReserveShareIsTheNetReserveOfTheWalk(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		p, pricing := fixture.DrawInForce(t, b), valuation.Basis{Mortality: b.Mortality, Curve: fixture.DrawCurve(t)}
		if rapid.Bool().Draw(t, "paid up") {
			p.Premium = 0
		}
		lapses, penalties := fixture.DrawLapses(t), []float64{0.5, 0.2, 0.05}
		lapses.ByYear = append(lapses.ByYear, 0) // the walk takes long for each date
		byHand := valuation.SurrenderFunc(func(p valuation.Policy, at float64) float64 {
			p.Elapsed, p.IssuedIn = 0, 0
			reserves, _ := pricing.Reserves(p, at)
			return (1 - penalties[min(int(at-1e-9), 2)]) * max(reserves.Net, 0)
		})
		want := testenv.Must(b.Project(p, valuation.Assumptions{Lapses: lapses, Surrender: byHand}))
		share := valuation.ReserveShare{Basis: pricing, Penalties: penalties}
		got := testenv.Must(b.Project(p, valuation.Assumptions{Lapses: lapses, Surrender: share}))
		near(t, want.PresentValues.Surrenders, got.PresentValues.Surrenders, p.Amount)
	})
}

// ownModel and ownCurve hide a table and a curve, so that they take no short cut.
type (
	ownModel struct{ mortality.Model }
	ownCurve struct{ rates.Curve }
)

// Kannisto's lives outlast the age at which survival under Makeham's law underflows.
func TestAReserveShareOutlastsItsPricingBasis(t *testing.T) {
	b := valuation.Basis{Mortality: mortality.Kannisto{Alpha: 1.3e-5, Beta: 0.11}, Curve: rates.Flat(0.03)}
	a := valuation.Assumptions{
		Lapses:    valuation.Lapses{ByYear: []float64{0.2}},
		Surrender: valuation.ReserveShare{Basis: valuation.Basis{Mortality: fixture.Makeham, Curve: rates.Flat(0.02)}},
	}
	for tenths := range 10 {
		age := float64(tenths) / 10
		p := valuation.Policy{Contract: valuation.WholeLife{Age: age}, Amount: 1000}
		want := testenv.Must(b.Project(p, a)).BestEstimate
		p.Contract = valuation.TermInsurance{Age: age, Term: 140}
		near(t, want, testenv.Must(b.Project(p, a)).BestEstimate, p.Amount)
	}
}

func TestEveryMonthIsTheSameOnAUsersOwnModel(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := valuation.Basis{Mortality: fixture.DrawTable(t), Curve: fixture.DrawCurve(t)}
		p, a := fixture.DrawInForce(t, b), fixture.DrawAssumptions(t)
		want := testenv.Must(valuation.Basis{Mortality: ownModel{b.Mortality}, Curve: ownCurve{b.Curve}}.Project(p, a))
		got := testenv.Must(b.Project(p, a))
		near(t, want.BestEstimate, got.BestEstimate, p.Amount)
		for i := range min(len(want.Months), len(got.Months)) {
			w, g := want.Months[i], got.Months[i]
			assert.InDeltaSlice(t,
				[]float64{w.InForce, w.Deaths, w.Lapses, w.Maturities},
				[]float64{g.InForce, g.Deaths, g.Lapses, g.Maturities}, 1e-9, i)
			near(t, w.Reserve, g.Reserve, p.Amount, i)
		}
		opts := valuation.ProjectionOptions{Assumptions: &a, ValuesOnly: true}
		only := testenv.Must(b.ProjectPortfolio(context.Background(), valuation.Stream(p), opts))
		near(t, want.BestEstimate, only.BestEstimate, p.Amount)
	})
}

// A two-year endowment, half a year old, with q = 0.1 and then 0.2 under uniform deaths and
// no interest. Of those alive now, 0.9/0.95 reach the anniversary, where a quarter lapse.
func TestAProjectionByHand(t *testing.T) {
	b := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(60, []float64{0.1, 0.2, 1})), Curve: rates.Flat(0)}
	p := valuation.Policy{
		Contract: valuation.Endowment{Age: 60, Term: 2}, Amount: 1000, Premium: 400, Elapsed: 0.5, Count: 2.5,
	}
	got := testenv.Must(b.Project(p, valuation.Assumptions{
		Lapses:     valuation.Lapses{ByYear: []float64{0.25}, PerYear: valuation.Yearly},
		Surrender:  valuation.SurrenderScale{ByYear: []float64{0.3, 0.9}},
		Expenses:   valuation.Expenses{PerPolicy: 10, PerYear: valuation.Yearly, PerClaim: 50, AtIssue: 99, Inflation: 0.21},
		Commission: []float64{0.5, 0.1},
	}))
	reach := 2.5 * 0.9 / 0.95
	stay := 0.75 * reach
	want := valuation.Flows{
		Premiums: 400 * stay, Commissions: 40 * stay, Surrenders: 300 * 0.25 * reach,
		DeathBenefits: 1000 * (2.5 - reach + 0.2*stay), SurvivalBenefits: 1000 * 0.8 * stay,
		Expenses: 1.1*(10*stay+50*(2.5-reach)) + 1.331*50*stay,
	}
	assert.InEpsilonSlice(t, fixture.FlowsOf(want), fixture.FlowsOf(got.PresentValues), 1e-12)
	require.Len(t, got.Months, 18)
	years := got.Years()
	assert.InEpsilonSlice(t,
		[]float64{0.9 * stay, 0.25 * reach, 2.5 - reach + 0.1*stay, 0.8 * stay, (1000 + 1.331*50) * stay},
		[]float64{years[0].InForce, years[0].Lapses, years[0].Deaths, years[1].Maturities, years[0].Reserve}, 1e-12)
	assert.Zero(t, years[1].InForce+years[1].Lapses+years[1].Reserve)
}

func TestAPolicyIssuedLaterIsTheSameLater(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := valuation.Basis{Mortality: fixture.DrawModel(t), Curve: rates.Flat(0.03)}
		p, a := fixture.DrawPolicy(t, b), fixture.DrawAssumptions(t)
		a.Expenses.Inflation = 0
		now := testenv.Must(b.Project(p, a))
		p.IssuedIn = rapid.SampledFrom([]float64{0.01, 0.25, 2, 3.3}).Draw(t, "wait")
		later := testenv.Must(b.Project(p, a))
		near(t, now.BestEstimate*math.Pow(1.03, -p.IssuedIn), later.BestEstimate, p.Amount)
		first := int(12 * p.IssuedIn)
		assert.Equal(t, 1.0, later.Months[first].Issued)
		for _, month := range later.Months[:first] {
			assert.Zero(t, month.InForce+month.Deaths+month.Net())
		}
	})
}

// Such a life is taken to be on its birthday, and to die at once.
func TestALifeWithinAnInstantOfItsTablesEndIsStillPaid(t *testing.T) {
	b := valuation.Basis{Mortality: testenv.Must(mortality.NewTable(98, []float64{0.4, 1})), Curve: rates.Flat(0.03)}
	for _, perYear := range []valuation.Frequency{valuation.Yearly, valuation.Quarterly, valuation.Monthly} {
		p := valuation.Policy{Contract: valuation.WholeLife{Age: 99, PerYear: perYear}, Amount: 1000, Elapsed: 1 - 5e-10}
		want := 1000 * math.Pow(1.03, -1/float64(perYear))
		assert.InEpsilon(t, want, testenv.Must(b.Project(p, valuation.Assumptions{})).BestEstimate, 1e-9)
		assert.InEpsilon(t, want, testenv.Must(valuesOfEach(b, nil, p))[0].Net(), 1e-9)
	}
}
