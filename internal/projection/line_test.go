package projection_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/projection"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// All expected values here come from monthByMonth, a plain recursion that shares no code with the line.

const (
	age, term                  = 50.3, 12
	sum, premium, expense      = 1000.0, 70.0, 6.0
	surrenderShare, inflation  = 0.4, 0.03
	mortalityRise, expenseRise = 1.15, 0.1
)

var (
	law   = mortality.Gompertz{Alpha: 1e-4, Beta: 0.1}
	table = testenv.Must(mortality.Tabulate(law, mortality.Span{First: 40, Last: 80}))
	curve = testenv.Must(rates.NewSpot([]float64{1, 4, 10}, []float64{0.01, 0.03, 0.02}, rates.SpotOptions{}))
)

// assumptions describes an endowment with monthly payments, some time after its issue.
type assumptions struct {
	now, lapsesUntil float64
	mortality        mortality.Model
	lapses           []float64
	// Expenses are higher by some share, and grow faster by some points, from the date of the value.
	higher, faster float64
}

func (a assumptions) policy() *projection.Policy {
	p := &projection.Policy{Now: a.now, Inflation: inflation}
	p.Age, p.End, p.LapsesUntil = age, term, a.lapsesUntil
	p.Sizes = [legs.Scales]float64{sum, premium, 1}
	monthly := legs.Leg{Event: legs.OnLiving, End: term, PerYear: rates.Monthly}
	running := monthly.As(legs.Expense, legs.ByPolicy, expense)
	running.Inflates = true
	p.Legs = []legs.Leg{
		{Event: legs.OnDying, Role: legs.DeathBenefit, End: term, PerYear: rates.Monthly, Amount: 1},
		{Event: legs.OnDate, Start: term, End: term, Amount: 1},
		running,
		monthly.As(legs.Premium, legs.ByPremium, -1),
	}
	p.Lapses = projection.Lapses{ByYear: a.lapses, PerYear: rates.Monthly}
	p.Surrender.Scale = []float64{surrenderShare}
	return p
}

// monthByMonth returns the reserve so many years from now, for a policy then in force.
func (a assumptions) monthByMonth(ahead int) (reserve float64) {
	start := a.now + float64(ahead)
	inForce, before := 1.0, start
	for month := int(math.Ceil(12*start - 1e-9)); month <= 12*term; month++ {
		t := float64(month) / 12
		discount := curve.Discount(t-a.now) / curve.Discount(float64(ahead))
		if t > start+1e-9 {
			deaths := inForce * (1 - a.mortality.Survival(age+before, t-before))
			inForce -= deaths
			lapses := 0.0
			if t < a.lapsesUntil-1e-9 {
				lapses = inForce * (1 - math.Pow(1-a.lapses[min((month-1)/12, len(a.lapses)-1)], 1.0/12))
			}
			inForce -= lapses
			reserve += discount * sum * (deaths + surrenderShare*lapses)
		}
		prices := (1 + a.higher) * math.Pow(1+inflation, float64(ahead)) * math.Pow(1+inflation+a.faster, t-start)
		due := (expense*prices - premium) / 12
		if month == 12*term {
			due = sum
		}
		reserve += discount * inForce * due
		before = t
	}
	return reserve
}

// eachLine opens lines that start on and between months, on a table and a law, and whose lapses
// end at maturity, at a turn or within a year. All reuse one line, as a worker does.
func eachLine(t *testing.T, test func(t *testing.T, a assumptions, line *projection.Line)) {
	var line projection.Line
	for _, now := range []float64{0, 2, 2.25, 3.4321, 11.99} {
		for _, lapsesUntil := range []float64{term, 7, 5.5, 0} {
			for _, model := range []mortality.Model{table, law} {
				a := assumptions{now: now, lapsesUntil: lapsesUntil, mortality: model, lapses: []float64{0.2, 0.1, 0.05}}
				t.Run(fmt.Sprintf("%v to %v on %T", now, lapsesUntil, model), func(t *testing.T) {
					basis := projection.Basis{Mortality: model, Curve: curve}
					require.NoError(t, line.Open(a.policy(), basis, projection.Options{Years: true, Months: true}))
					test(t, a, &line)
				})
			}
		}
	}
}

func assertReserves(t *testing.T, want assumptions, got []float64) {
	t.Helper()
	require.Len(t, got, int(math.Ceil(term-want.now)))
	for year, reserve := range got {
		assert.InDelta(t, want.monthByMonth(year), reserve, 1e-9, "year %d", year)
	}
}

func TestBothPassesGiveTheValueOfTheRecursion(t *testing.T) {
	eachLine(t, func(t *testing.T, a assumptions, line *projection.Line) {
		values := testenv.Must(line.PresentValues())
		assert.InDelta(t, a.monthByMonth(0), values.Total(), 1e-9)

		var totals projection.Totals
		testenv.Must(line.AddTo(&totals, 3))
		assert.InDelta(t, 3*a.monthByMonth(0), totals.Values.Total(), 1e-9)

		var reserves []float64
		for _, year := range testenv.Must(line.Years(math.MaxInt)) {
			reserves = append(reserves, year.Opening)
		}
		assertReserves(t, a, reserves)
	})
}

func TestAShockIsTheRecursionOnChangedAssumptions(t *testing.T) {
	eachLine(t, func(t *testing.T, a assumptions, line *projection.Line) {
		shocked := a
		shocked.mortality = mortality.Scale(a.mortality, mortalityRise)
		assertReserves(t, shocked, line.WithMortality(mortalityRise))

		if line.MayLapse() {
			shocked = a
			shocked.lapses = []float64{1, 0.5, 0.25}
			assertReserves(t, shocked, line.WithLapses(func(rate float64) float64 { return 5 * rate }))
			shocked.lapses = []float64{0}
			assertReserves(t, shocked, line.WithLapses(func(float64) float64 { return 0 }))
		}

		shocked = a
		shocked.higher, shocked.faster = expenseRise, 0.01
		for year, rise := range line.ExpenseRise(expenseRise, 0.01) {
			assert.InDelta(t, shocked.monthByMonth(year)-a.monthByMonth(year), rise, 1e-9, "year %d", year)
		}
	})
}

func TestPooledExpensesRiseAsEachLinesOwnDo(t *testing.T) {
	var pool projection.ExpensePool
	var want [term]float64
	policies := 0.0
	eachLine(t, func(t *testing.T, a assumptions, line *projection.Line) {
		policies++
		shocked := a
		shocked.higher, shocked.faster = expenseRise, 0.01*float64(int(policies)%3)
		require.True(t, pool.Add(line, policies, shocked.higher, shocked.faster))
		inForce := policies
		for i, year := range testenv.Must(line.Years(math.MaxInt)) {
			want[i] += inForce * (shocked.monthByMonth(i) - a.monthByMonth(i))
			inForce *= (1 - year.Q) * year.Stay
		}
	})
	var got [term]float64
	pool.AddRises(got[:])
	assert.InEpsilonSlice(t, want[:], got[:], 1e-11)
}

// Years takes a short cut through the reserves, and Year goes through the months.
func TestAllYearsAtOnceEqualEachAlone(t *testing.T) {
	figures := func(y projection.Year) []float64 {
		return []float64{y.Q, y.Stay, y.Discount, y.Opening, y.Closing, y.OnSurvival, y.SumAtRisk, y.Marginal}
	}
	eachLine(t, func(t *testing.T, _ assumptions, line *projection.Line) {
		for i, year := range testenv.Must(line.Years(math.MaxInt)) {
			assert.InDeltaSlice(t, figures(testenv.Must(line.Year(i))), figures(year), 1e-8, "year %d", i)
		}
	})
}
