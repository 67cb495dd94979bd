package valuation_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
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

// With ValuesOnly, policies that differ only in their lives, times and sizes share a form. On a hiddenCurve they
// cannot, so each is laid out for itself.
type hiddenCurve struct{ rates.Curve }

func oneOf[T any](r *rand.Rand, values ...T) T { return values[r.IntN(len(values))] }

// anyTable returns a table from about age 20 to about 60. It may be open, or have a q of 0 or 1 at any age.
func anyTable(r *rand.Rand) *mortality.Table {
	q := make([]float64, 35+r.IntN(10))
	for i := range q {
		q[i] = 0.2 * r.Float64()
	}
	q[r.IntN(len(q))] = oneOf(r, 0, 0, 0.9, 0.9, 1)
	q[len(q)-1] = oneOf(r, 1, 1, 1, 0.5)
	table := testenv.Must(mortality.NewTable(oneOf(r, 18, 20, 23), q))
	return testenv.Must(table.WithFractional(oneOf(r, mortality.UniformDeaths, mortality.ConstantForce)))
}

func anyYearlyCurve(r *rand.Rand) rates.Curve {
	rate := func() float64 { return oneOf(r, -0.02, 0.05, 0.2) * r.Float64() }
	opts := rates.SpotOptions{}
	spot := testenv.Must(rates.NewSpot([]float64{1, 3, 10, 25}, []float64{rate(), rate(), rate(), 0.03}, opts))
	return oneOf[rates.Curve](r, rates.Flat(rate()), spot)
}

func anyMonthlyFrequency(r *rand.Rand) valuation.Frequency {
	return oneOf[valuation.Frequency](r, 0, 1, 2, 3, 4, 6, 12, 12, 12)
}

func anyMonthlyAssumptions(r *rand.Rand) *valuation.Assumptions {
	lapses := oneOf(r, nil, []float64{0.1}, []float64{0.2, 0, 0.05}, []float64{0.2, 0.1, 0.05}, []float64{0.1, 1, 0.1})
	reserve := valuation.ReserveShare{Basis: valuation.Basis{Curve: anyYearlyCurve(r)}, OwnMortality: true, Penalty: 0.05}
	other := valuation.ReserveShare{
		Basis: valuation.Basis{Mortality: anyTable(r), Curve: anyYearlyCurve(r)}, Penalties: []float64{1, 0.3, 0.1},
	}
	scale := valuation.SurrenderScale{ByYear: []float64{0, 0.1, 0.3}}
	return &valuation.Assumptions{
		Lapses:    valuation.Lapses{ByYear: lapses, PerYear: anyMonthlyFrequency(r)},
		Surrender: oneOf[valuation.Surrender](r, nil, scale, reserve, reserve, other),
		Expenses: valuation.Expenses{
			PerPolicy: oneOf(r, 0, 6.0), PerYear: anyMonthlyFrequency(r), PerClaim: oneOf(r, 0, 20.0),
			AtIssue: oneOf(r, 0, 30.0), Inflation: oneOf(r, 0, 0.02, -0.01),
		},
		Commission: oneOf(r, nil, []float64{0.4, 0.03}, []float64{1, 0.5, 0}),
	}
}

// anyMonthlyPolicy returns a policy at issue, without an age, whose dates are whole months.
func anyMonthlyPolicy(r *rand.Rand) valuation.Policy {
	term, deferral := oneOf(r, 2, 5, 7.5, 121.0/12, 20), oneOf(r, 0, 0, 1.0/12, 1, 2.5, 15)
	perYear, growth := anyMonthlyFrequency(r), oneOf(r, 0, 0, 0.03)
	pattern := oneOf(r, 0, 0, valuation.Increasing, valuation.Decreasing)
	timing := oneOf(r, valuation.Due, valuation.Arrears)
	annuity := valuation.Annuity{
		Term: valuation.ForLife, Deferral: deferral, Guarantee: oneOf(r, 0, 0, 1.5, 2), PerYear: perYear, Timing: timing,
		Growth: growth,
	}
	temporary := annuity
	temporary.Term, temporary.Pattern = term, pattern
	contract := oneOf[valuation.Contract](r, annuity, temporary,
		valuation.TermInsurance{Term: term, Deferral: deferral, PerYear: perYear, Pattern: pattern, Growth: growth},
		valuation.WholeLife{Deferral: deferral, PerYear: perYear, Growth: growth},
		valuation.Endowment{Term: term, PerYear: perYear}, valuation.PureEndowment{Term: term},
	)
	plan := oneOf(r, valuation.Plan{}, valuation.Plan{Single: true},
		valuation.Plan{Years: oneOf(r, 1, 1.3, 2), PerYear: anyMonthlyFrequency(r)})
	loadings := valuation.Loadings{Acquisition: 0.03, Collection: 0.02, Management: 0.001}
	plan.Loadings = oneOf(r, valuation.Loadings{}, loadings)
	return valuation.Policy{Contract: contract, Plan: plan}
}

// soldAgain returns the policy for another life, time in force and size.
func soldAgain(r *rand.Rand, p valuation.Policy) valuation.Policy {
	age := 20 + oneOf(r, 25*r.Float64(), float64(1+r.IntN(300))/12)
	longest := min(testenv.Must(valuation.Term(p.Contract)), 62-age)
	month := math.Floor(12*longest*r.Float64()) / 12
	p.Contract = fixture.AtAge(p.Contract, age)
	p.Elapsed = oneOf(r, longest*r.Float64(), longest*r.Float64(), r.Float64(), month, max(month-1e-11, 0), 0, longest)
	p.Amount, p.Premium, p.Count = 1000*(1+r.Float64()), oneOf(r, 0, 50, 70*r.Float64()), oneOf(r, 0, 2.5)
	return p
}

// valuesOfEach returns each policy's present values from one worker's pass over them all.
func valuesOfEach(
	b valuation.Basis, a *valuation.Assumptions, policies ...valuation.Policy,
) (values []valuation.Flows, err error) {
	_, err = b.ProjectPortfolio(context.Background(), valuation.Stream(policies...), valuation.ProjectionOptions{
		Assumptions: a, ValuesOnly: true, Workers: 1,
		Each: func(_ valuation.Policy, own valuation.Flows) error {
			values = append(values, own)
			return nil
		},
	})
	return values, err
}

func TestPoliciesThatShareAFormAreAsProjectedAlone(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		b, a := valuation.Basis{Mortality: anyTable(r), Curve: anyYearlyCurve(r)}, anyMonthlyAssumptions(r)
		kinds := []valuation.Policy{anyMonthlyPolicy(r), anyMonthlyPolicy(r), anyMonthlyPolicy(r)}
		var valid []valuation.Policy
		var alone []valuation.Flows
		for range 30 {
			p := soldAgain(r, oneOf(r, kinds...))
			got, err := valuesOfEach(b, a, p)
			if err != nil {
				_, err = b.Project(p, *a)
				require.Error(t, err, "%+v", p)
				continue
			}
			want, err := valuesOfEach(valuation.Basis{Mortality: b.Mortality, Curve: hiddenCurve{b.Curve}}, a, p)
			require.NoError(t, err, "%+v", p)
			require.InDeltaSlice(t, fixture.FlowsOf(want[0]), fixture.FlowsOf(got[0]), 1e-7, "%+v", p)
			valid, alone = append(valid, p), append(alone, got[0])
		}
		if len(valid) > 0 {
			require.Equal(t, alone, testenv.Must(valuesOfEach(b, a, valid...)), "a form's history changes no bit")
		}
	})
}

func TestMoreFormsThanAreKeptGiveTheSameValues(t *testing.T) {
	b := valuation.Basis{Mortality: makehamTable(), Curve: rates.Flat(0.02)}
	var policies []valuation.Policy
	for i := range 1100 {
		contract := valuation.TermInsurance{Age: 40.3, Term: 2, Growth: float64(i) / 1e5}
		policies = append(policies, valuation.Policy{Contract: contract, Amount: 1000, Premium: 2, Elapsed: 0.3})
	}
	forward := testenv.Must(valuesOfEach(b, &lapsing, policies...))
	slices.Reverse(policies)
	backward := testenv.Must(valuesOfEach(b, &lapsing, policies...))
	slices.Reverse(backward)
	assert.Equal(t, forward, backward)
	assert.InEpsilon(t, testenv.Must(b.Project(policies[0], lapsing)).BestEstimate, forward[1099].Net(), 1e-12)
}

// Each bad policy follows a good one of the same form, which spares it the checks of its contract.
func TestASharedFormHidesNoFault(t *testing.T) {
	table := testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(0, 80)))
	b := valuation.Basis{Mortality: table, Curve: rates.Flat(0.02)}
	good := valuation.Policy{Contract: valuation.Endowment{Age: 40.5, Term: 10}, Amount: 1000, Premium: 80, Elapsed: 3.3}
	for want, spoil := range map[string]func(*valuation.Policy){
		"Age: is -1":     func(p *valuation.Policy) { p.Contract = fixture.AtAge(p.Contract, -1) },
		"Age: is NaN":    func(p *valuation.Policy) { p.Contract = fixture.AtAge(p.Contract, math.NaN()) },
		"is outside":     func(p *valuation.Policy) { p.Contract = fixture.AtAge(p.Contract, 90.5) },
		"table is open":  func(p *valuation.Policy) { p.Contract = fixture.AtAge(p.Contract, 75.5) },
		"Policy.Amount":  func(p *valuation.Policy) { p.Amount = 0 },
		"Policy.Premium": func(p *valuation.Policy) { p.Premium = -1 },
		"Policy.Count":   func(p *valuation.Policy) { p.Count = -1 },
		"Policy.Elapsed": func(p *valuation.Policy) { p.Elapsed = 10.1 },
		"IssuedIn":       func(p *valuation.Policy) { p.IssuedIn = 1 },
		"Single":         func(p *valuation.Policy) { p.Plan = valuation.Plan{Single: true, Years: 3} },
		"present value":  func(p *valuation.Policy) { p.Premium = 1e308 },
	} {
		bad := good
		spoil(&bad)
		_, err := valuesOfEach(b, &valuation.Assumptions{}, good, bad)
		var fault *valuation.PolicyError
		require.ErrorAs(t, err, &fault, want)
		assert.Equal(t, 1, fault.Position)
		assert.ErrorContains(t, err, want)
	}
}
