package valuation_test

import (
	"fmt"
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

var standard = valuation.Basis{Mortality: fixture.Makeham, Curve: rates.Flat(0.05)}

func value(t require.TestingT, b valuation.Basis, c valuation.Contract) float64 {
	v, err := b.Value(c)
	require.NoError(t, err)
	return v
}

// constantForce is a user's model, with none of the optional methods.
type constantForce float64

func (c constantForce) Survival(_, t float64) float64 { return math.Exp(-float64(c) * t) }
func (constantForce) Ages() (first, last float64)     { return 0, math.Inf(1) }

// Figures of the Standard Ultimate Life Table at 5%.
func TestPublishedValues(t *testing.T) {
	assert.InDelta(t, 13.549790, value(t, standard, valuation.Annuity{Age: 65, Term: valuation.ForLife}), 5e-7)
	assert.InDelta(t, 0.35477, value(t, standard, valuation.WholeLife{Age: 65}), 5e-6)
	assert.InDelta(t, 0.36663, value(t, standard, valuation.PureEndowment{Age: 40, Term: 20}), 5e-6)
	assert.InDelta(t, 0.38126, value(t, standard, valuation.Endowment{Age: 40, Term: 20}), 5e-6)
}

func TestClosedFormsUnderAConstantForce(t *testing.T) {
	const mu, delta, n, life = 0.04, 0.03, 7.0, valuation.ForLife
	b := valuation.Basis{Mortality: constantForce(mu), Curve: rates.Flat(math.Expm1(delta))}
	k := mu + delta
	// A year's pure endowment, chance of death and discount factor.
	e, q, v := math.Exp(-k), -math.Expm1(-mu), math.Exp(-delta)
	const continuous, increasing, decreasing = valuation.Continuous, valuation.Increasing, valuation.Decreasing
	for _, c := range []struct {
		contract valuation.Contract
		want     float64
	}{
		{valuation.Annuity{Age: 1.3, Term: life}, 1 / (1 - e)},
		{valuation.Annuity{Term: life, Timing: valuation.Arrears, Deferral: 2.5}, math.Exp(-2.5*k) * e / (1 - e)},
		{valuation.Annuity{Term: life, PerYear: 12}, 1 / (12 * -math.Expm1(-k/12))},
		{valuation.Annuity{Term: life, Pattern: increasing}, 1 / (1 - e) / (1 - e)},
		{valuation.Annuity{Term: life, Growth: 0.02}, 1 / (1 - 1.02*e)},
		{valuation.Annuity{Term: 2, Pattern: decreasing}, 2 + e},
		{valuation.Annuity{Term: 1.5}, 1 + e},
		{valuation.Annuity{Term: 1.5, Timing: valuation.Arrears}, e},
		{valuation.Annuity{Term: life, Deferral: 1, Guarantee: n}, e * ((1-math.Pow(v, n))/(1-v) + math.Pow(e, n)/(1-e))},
		{valuation.Annuity{Term: 2, Guarantee: 1, Timing: valuation.Arrears}, v + e*e},
		{valuation.Annuity{Age: 0.4, Term: 7.7, PerYear: continuous}, -math.Expm1(-7.7*k) / k},
		{
			valuation.Annuity{Term: life, Guarantee: 2.5, PerYear: continuous},
			-math.Expm1(-2.5*delta)/delta + math.Exp(-2.5*k)/k,
		},
		{valuation.WholeLife{}, q * v / (1 - e)},
		{valuation.WholeLife{Age: 0.7, PerYear: continuous}, mu / k},
		{valuation.WholeLife{PerYear: continuous, Pattern: increasing}, mu / k / (1 - e)},
		{valuation.TermInsurance{Term: 1.5}, q*v + math.Exp(-1.5*delta)*(math.Exp(-mu)-math.Exp(-1.5*mu))},
		{valuation.Endowment{Term: n, PerYear: continuous}, 1 + delta/k*math.Expm1(-n*k)},
		{valuation.TermInsurance{Term: 2, Deferral: 1, Pattern: decreasing, Growth: 0.5}, e * q * v * (2 + 1.5*e)},
	} {
		assert.InEpsilon(t, c.want, value(t, b, c.contract), 1e-11, "%+v", c.contract)
	}
}

func TestWholeLifeAtZeroInterestIsOne(t *testing.T) {
	ten := testenv.Must(mortality.NewTableFromSurvivors(0, []float64{100, 90, 80, 70, 60, 50, 40, 30, 20, 10, 0}))
	noInterest := valuation.Basis{Mortality: ten, Curve: rates.Flat(0)}
	assert.InDelta(t, 1, value(t, noInterest, valuation.WholeLife{Age: 6.2, PerYear: 2}), 1e-14)
	testenv.Property(t, func(t *rapid.T) {
		b := valuation.Basis{Mortality: fixture.DrawModel(t), Curve: rates.Flat(0)}
		wholeLife := valuation.WholeLife{Age: fixture.DrawAge(t, b.Mortality), PerYear: fixture.DrawFrequency(t)}
		assert.InDelta(t, 1, value(t, b, wholeLife), 1e-11)
	})
}

func TestIdentitiesHoldAtTheEdges(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		b := fixture.DrawBasis(t)
		age, m := fixture.DrawAge(t, b.Mortality), fixture.DrawFrequency(t)
		n, timing := float64(rapid.IntRange(1, 130).Draw(t, "n")), valuation.Timing(rapid.IntRange(0, 1).Draw(t, "timing"))
		annuity := func(deferral, term, growth float64) float64 {
			return value(t, b, valuation.Annuity{
				Age: age, Term: term, Deferral: deferral, PerYear: m, Timing: timing, Growth: growth,
			})
		}
		deferred, whole := annuity(n, valuation.ForLife, 0), annuity(0, valuation.ForLife, 0)
		assert.GreaterOrEqual(t, deferred, 0.0)
		assert.InDelta(t, whole, annuity(0, n, 0)+deferred, 1e-9*(1+whole))
		assert.InDelta(t, whole, annuity(0, valuation.ForLife, 1e-300), 1e-12*(1+whole))
		assert.Zero(t, annuity(1500, 5, 0))

		insurance := func(term float64, pattern valuation.Pattern) float64 {
			return value(t, b, valuation.TermInsurance{Age: age, Term: term, PerYear: m, Pattern: pattern})
		}
		level := insurance(n, valuation.Level)
		deferredCover := value(t, b, valuation.WholeLife{Age: age, Deferral: n, PerYear: m})
		assert.InDelta(t, insurance(valuation.ForLife, valuation.Level), level+deferredCover, 1e-9)
		assert.InDelta(t, (n+1)*level, insurance(n, valuation.Increasing)+insurance(n, valuation.Decreasing), 1e-9*n)
	})
}

func TestEndowmentIsOneLessInterestOnAnAnnuity(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		rate := rapid.Float64Range(-0.02, 0.1).Draw(t, "rate")
		b := valuation.Basis{Mortality: fixture.DrawModel(t), Curve: rates.Flat(rate)}
		age, m, n := fixture.DrawAge(t, b.Mortality), fixture.DrawFrequency(t), float64(rapid.IntRange(1, 60).Draw(t, "n"))
		discountRate := float64(m) * -math.Expm1(-math.Log1p(rate)/float64(m))
		annuity := value(t, b, valuation.Annuity{Age: age, Term: n, PerYear: m})
		endowment := value(t, b, valuation.Endowment{Age: age, Term: n, PerYear: m})
		assert.InDelta(t, 1-discountRate*annuity, endowment, 1e-9)
	})
}

func TestScheduleIsItsSum(t *testing.T) {
	p := func(t float64) float64 { return fixture.Makeham.Survival(50.5, t) }
	v := standard.Curve.Discount
	got := value(t, standard, valuation.Schedule{
		Age:        50.5,
		OnSurvival: []valuation.Payment{{Time: 7.25, Amount: 3}, {Time: 0, Amount: -1}},
		OnDeath: []valuation.Cover{
			{From: 0.5, To: 4, Amount: 100},
			{From: 2, To: valuation.ForLife, Amount: 2, PerYear: 4},
		},
	})
	wholeLife := value(t, standard, valuation.WholeLife{Age: 50.5, Deferral: 2, PerYear: 4})
	want := 3*p(7.25)*v(7.25) - 1 + 100*(p(0.5)-p(4))*v(4) + 2*wholeLife
	assert.InEpsilon(t, want, got, 1e-13)
}

func TestOpenTables(t *testing.T) {
	table := testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(20, 99)))
	open := valuation.Basis{Mortality: table, Curve: standard.Curve}
	for _, within := range []valuation.Contract{
		valuation.Endowment{Age: 80, Term: 20}, valuation.Annuity{Age: 80, Term: 21},
	} {
		assert.InEpsilon(t, value(t, standard, within), value(t, open, within), 1e-12)
	}
	for _, beyond := range []valuation.Contract{
		valuation.Annuity{Age: 80, Term: 22}, valuation.WholeLife{Age: 40}, valuation.PureEndowment{Age: 80, Term: 20.1},
		valuation.Annuity{Age: 80, Term: valuation.ForLife, PerYear: valuation.Continuous},
		valuation.WholeLife{Age: 40, Deferral: 100},
	} {
		testenv.Refused(t, testenv.Err(open.Value(beyond)), halley.ErrOpenTable, "age 100", "Close", "Extend")
	}
	life := valuation.Annuity{Age: 65, Term: valuation.ForLife}
	open.Mortality = mortality.Extend(open.Mortality, fixture.Makeham)
	assert.InEpsilon(t, value(t, standard, life), value(t, open, life), 1e-12)
	open.Mortality = testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(20, 116)))
	assert.InEpsilon(t, value(t, standard, life), value(t, open, life), 1e-8, "hardly anyone reaches the end")
}

type brokenModel struct{ constantForce }

func (brokenModel) Survival(_, t float64) float64 { return math.Abs(math.Cos(t)) }

func TestBadInputNamesTheField(t *testing.T) {
	for word, c := range map[string]valuation.Contract{
		"Annuity.Term":           valuation.Annuity{Age: 65},
		"TermInsurance.Term":     valuation.TermInsurance{Term: -1},
		"Annuity.Age":            valuation.Annuity{Age: math.NaN(), Term: 1},
		"Annuity.PerYear":        valuation.Annuity{Term: 1, PerYear: -1},
		"Annuity.Guarantee":      valuation.Annuity{Term: 1, Guarantee: 2},
		"Annuity.Timing":         valuation.Annuity{Term: 1, Timing: 2},
		"WholeLife.Pattern":      valuation.WholeLife{Pattern: valuation.Decreasing},
		"WholeLife.Growth":       valuation.WholeLife{Growth: -1},
		"WholeLife.Deferral":     valuation.WholeLife{Deferral: -1},
		"Endowment.Term":         valuation.Endowment{Term: valuation.ForLife},
		"PureEndowment.Term":     valuation.PureEndowment{Term: math.Inf(1)},
		"no payments":            valuation.Schedule{},
		"OnSurvival[0].Time":     valuation.Schedule{OnSurvival: []valuation.Payment{{Time: -1}}},
		"Schedule.OnDeath[0].To": valuation.Schedule{OnDeath: []valuation.Cover{{From: 1}}},
		"OnDeath[0].PerYear":     valuation.Schedule{OnDeath: []valuation.Cover{{To: valuation.ForLife}}},
	} {
		testenv.Refused(t, c.Validate(), halley.ErrInvalid, word)
		testenv.Refused(t, testenv.Err(standard.Value(c)), halley.ErrInvalid, word)
	}
	testenv.Refused(t, testenv.Err(standard.Value(nil)), halley.ErrInvalid, "Contract")
	testenv.Refused(t, testenv.Err(standard.Value(&valuation.WholeLife{})), halley.ErrInvalid, "pointer")

	opts := rates.SpotOptions{Extrapolation: rates.NoExtrapolation}
	short := testenv.Must(rates.NewSpot([]float64{10}, []float64{0}, opts))
	for i, c := range []struct {
		valuation.Basis
		kind error
		word string
	}{
		{valuation.Basis{Curve: rates.Flat(0)}, halley.ErrInvalid, "Basis.Mortality"},
		{valuation.Basis{Mortality: (*mortality.Table)(nil), Curve: rates.Flat(0)}, halley.ErrInvalid, "Basis.Mortality"},
		{valuation.Basis{Mortality: fixture.Makeham}, halley.ErrInvalid, "Basis.Curve"},
		{valuation.Basis{Mortality: fixture.Makeham, Curve: rates.Flat(-1)}, halley.ErrInvalid, "rates.Flat"},
		{valuation.Basis{Mortality: mortality.Makeham{}, Curve: rates.Flat(0)}, halley.ErrInvalid, "Makeham.Alpha"},
		{valuation.Basis{Mortality: mortality.Scale(fixture.Makeham, -1), Curve: rates.Flat(0)}, halley.ErrInvalid, "factor"},
		{valuation.Basis{Mortality: brokenModel{}, Curve: rates.Flat(0)}, halley.ErrInvalid, "never rise"},
		{
			valuation.Basis{Mortality: mortality.DeMoivre{Omega: 60}, Curve: rates.Flat(0)},
			halley.ErrOutOfRange, "Annuity.Age",
		},
		{valuation.Basis{Mortality: fixture.Makeham, Curve: short}, halley.ErrOutOfRange, "11 years"},
		{valuation.Basis{Mortality: constantForce(0.03), Curve: rates.Flat(-0.04)}, halley.ErrNotConverged, "still growing"},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			testenv.Refused(t, testenv.Err(c.Value(valuation.Annuity{Age: 65, Term: valuation.ForLife})), c.kind, c.word)
		})
	}
}

func TestValuingOnATableDoesNotAllocate(t *testing.T) {
	table := testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(0, 120)))
	b := valuation.Basis{Mortality: table, Curve: rates.Flat(0.03)}
	age := 40.0
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		age++
		testenv.Must(b.Value(valuation.Annuity{Age: age, Term: valuation.ForLife}))
		testenv.Must(b.Value(valuation.Endowment{Age: age, Term: 20}))
	}))
}
