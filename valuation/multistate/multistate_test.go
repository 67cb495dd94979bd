package multistate_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
	"github.com/halley/halley/valuation/multistate"
)

const (
	healthy multistate.State = iota
	sick
	dead
)

// sickness is the model of Dickson, Hardy and Waters, Actuarial Mathematics for
// Life Contingent Risks, Example 8.5.
func sickness() multistate.Model {
	falling := func(x float64) float64 { return 4e-4 + 3.4674e-6*math.Exp(0.138155*x) }
	dying := multistate.Force(mortality.Makeham{Alpha: 7.5858e-5, Beta: 0.087498, Gamma: 5e-4})
	return multistate.Model{Transitions: []multistate.Transition{
		{From: healthy, To: sick, Intensity: falling},
		{From: sick, To: healthy, Intensity: func(x float64) float64 { return falling(x) / 10 }},
		{From: healthy, To: dead, Intensity: dying},
		{From: sick, To: dead, Intensity: dying},
	}}
}

func ExampleModel() {
	model := sickness()
	p, _ := model.Probabilities(healthy, 60, 10)
	income := multistate.Contract{Age: 60, Term: 10, Annuities: []multistate.Annuity{{State: sick, Amount: 20_000}}}
	premium, _ := model.Premium(income, rates.Flat(0.05), healthy, 10)
	fmt.Printf("sick at 70: %.4f, premium: %.2f\n", p[sick], premium)
	// Output: sick at 70: 0.2028, premium: 2024.97
}

func TestSicknessModel(t *testing.T) {
	m := sickness()
	assert.InDeltaSlice(t, []float64{0.58687347, 0.20284447}, testenv.Must(m.Probabilities(healthy, 60, 10))[:2], 6e-9)
	value := func(c multistate.Contract) float64 {
		c.Age, c.Term = 60, 10
		return testenv.Must(m.Reserves(c, rates.Flat(0.05), 0))[healthy]
	}
	whileHealthy := multistate.Contract{Annuities: []multistate.Annuity{{State: healthy, Amount: 1}}}
	assert.InDelta(t, 6.5682426, value(whileHealthy), 6e-8)
	whileSick := multistate.Contract{Annuities: []multistate.Annuity{{State: sick, Amount: 1}}}
	assert.InDelta(t, 0.66502362, value(whileSick), 6e-9)
	onDeath := []multistate.Sum{{From: healthy, To: dead, Amount: 1}, {From: sick, To: dead, Amount: 1}}
	death := multistate.Contract{Age: 60, Term: 10, Sums: onDeath}
	assert.InDelta(t, 0.16226944, value(death), 6e-9)

	premium := testenv.Must(m.Premium(death, rates.Flat(0.05), healthy, 7))
	death.Annuities = []multistate.Annuity{{State: healthy, End: 7, Amount: -premium}}
	assert.InDelta(t, 0, value(death), 1e-10)
}

func TestConstantIntensitiesGiveAMatrixExponential(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		var m multistate.Model
		generator := mat.NewDense(4, 4, nil)
		for i, force := range rapid.SliceOfN(rapid.Float64Range(0, 20), 16, 16).Draw(t, "forces") {
			if from, to := i/4, i%4; from != to {
				m.Transitions = append(m.Transitions, multistate.Transition{
					From:      multistate.State(from),
					To:        multistate.State(to),
					Intensity: func(float64) float64 { return force },
				})
				generator.Set(from, to, 2.5*force)
				generator.Set(from, from, generator.At(from, from)-2.5*force)
			}
		}
		var want mat.Dense
		want.Exp(generator)
		require.InDeltaSlice(t, want.RawRowView(1), testenv.Must(m.Probabilities(1, 30.2, 2.5)), 1e-9)
	})
}

func TestTwoStatesAgreeWithPackageValuation(t *testing.T) {
	table := testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(20, 99)))
	curve := testenv.Must(rates.NewSpot([]float64{1.5, 30}, []float64{-0.01, 0.04}, rates.SpotOptions{}))
	for _, model := range []mortality.Model{table, fixture.Makeham, mortality.Scale(fixture.Makeham, 1.3)} {
		m := multistate.Model{Transitions: []multistate.Transition{{From: 0, To: 1, Intensity: multistate.Force(model)}}}
		c := multistate.Contract{
			Age: 60.3, Term: 20, Annuities: []multistate.Annuity{{Amount: 1, Start: 7.5}},
			Sums: []multistate.Sum{{To: 1, Amount: 1}}, Payments: []multistate.Payment{{Time: 20, Amount: 1}},
		}
		want := 0.0
		for _, c := range []valuation.Contract{
			valuation.Endowment{Age: 60.3, Term: 20, PerYear: valuation.Continuous},
			valuation.Annuity{Age: 60.3, Deferral: 7.5, Term: 12.5, PerYear: valuation.Continuous},
		} {
			b := valuation.Basis{Mortality: model, Curve: curve}
			want += testenv.Must(b.Reserve(valuation.Policy{Contract: c, Amount: 1}, 1))
		}
		assert.InEpsilon(t, want, testenv.Must(m.Reserves(c, curve, 1))[0], 1e-8)
	}
}

func TestDependentAndIndependentRates(t *testing.T) {
	uniform := testenv.Must(multistate.Dependent([]float64{0.1, 0.2}, multistate.UniformAlone))
	assert.InDeltaSlice(t, []float64{0.1 * 0.9, 0.2 * 0.95}, uniform, 1e-15)
	assert.Equal(t, []float64{0, 1}, testenv.Must(multistate.Dependent([]float64{0.1, 1}, multistate.ProportionalForces)))
	testenv.Property(t, func(t *rapid.T) {
		alone := rapid.SliceOfN(rapid.Float64Range(0, 0.7), 1, 4).Draw(t, "q")
		a := multistate.Assumption(rapid.IntRange(0, 1).Draw(t, "assumption"))
		together, left := testenv.Must(multistate.Dependent(alone, a)), 1.0
		for _, q := range alone {
			left *= 1 - q
		}
		require.InDelta(t, 1-left, floats.Sum(together), 1e-14)
		require.InDeltaSlice(t, alone, testenv.Must(multistate.Independent(together, a)), 1e-12)
	})
}

func TestDecrementTable(t *testing.T) {
	m := testenv.Must(multistate.Decrements(60, [][]float64{{0.1, 0.2}, {0.25, 0.75}}))
	midYear := testenv.Must(m.Probabilities(0, 60, 1.5))
	assert.InDeltaSlice(t, []float64{0.35, 0.1 + 0.35*0.25, 0.2 + 0.35*0.75}, midYear, 1e-9)
	assert.InDeltaSlice(t, []float64{0, 0.1 + 0.7*0.25, 0.2 + 0.7*0.75}, testenv.Must(m.Probabilities(0, 60, 2)), 1e-9)
	testenv.Refused(t, testenv.Err(m.Probabilities(0, 59, 2)), halley.ErrInvalid, "Intensity at age 59")
}

func TestBadInputNamesTheField(t *testing.T) {
	m, flat := sickness(), rates.Flat(0.05)
	reserve := func(c multistate.Contract) error { c.Term = 5; return testenv.Err(m.Reserves(c, flat, 0)) }
	for word, err := range map[string]error{
		"Transitions: is empty": testenv.Err(multistate.Model{}.Probabilities(0, 0, 1)),
		"Intensity: is nil":     multistate.Model{Transitions: []multistate.Transition{{To: 1}}}.Validate(),
		"Tolerance":             multistate.Model{Transitions: m.Transitions, Tolerance: 1}.Validate(),
		"from: is 3":            testenv.Err(m.Probabilities(3, 60, 1)),
		"no payments":           reserve(multistate.Contract{}),
		"no transition from 2":  reserve(multistate.Contract{Sums: []multistate.Sum{{From: dead, Amount: 1}}}),
		"Annuities[0].Amount":   reserve(multistate.Contract{Annuities: []multistate.Annuity{{Amount: math.NaN()}}}),
		"more than 1":           testenv.Err(multistate.Independent([]float64{0.6, 0.6}, 0)),
		"two rates of 1":        testenv.Err(multistate.Dependent([]float64{1, 1}, 0)),
		"age 1: have 1 causes":  testenv.Err(multistate.Decrements(0, [][]float64{{0, 0}, {0}})),
	} {
		testenv.Refused(t, err, halley.ErrInvalid, word)
	}
	afterTerm := multistate.Contract{Payments: []multistate.Payment{{Time: 6, Amount: 1}}}
	testenv.Refused(t, reserve(afterTerm), halley.ErrOutOfRange, "Payments[0]")
}
