package valuation_test

import (
	"sync"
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

func makehamTable() *mortality.Table {
	return testenv.Must(mortality.Tabulate(mortality.Close(testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(10, 110)))), fixture.Span(10, 120)))
}

// disguised hides that a model is a table.
type disguised struct{ mortality.Model }

func TestTheShortCutForTablesChangesNoValue(t *testing.T) {
	table := makehamTable()
	testenv.Property(t, func(t *rapid.T) {
		halves := func(name string, low, high int) float64 {
			return float64(rapid.IntRange(2*low, 2*high).Draw(t, name)) / 2
		}
		age, term, deferral, pattern := halves("age", 10, 100), halves("term", 5, 70), halves("deferral", 0, 20), valuation.Pattern(rapid.IntRange(0, 2).Draw(t, "pattern"))
		for _, c := range []valuation.Contract{
			valuation.Annuity{Age: age, Term: term, Deferral: deferral, Pattern: pattern},
			valuation.Annuity{Age: age, Term: valuation.ForLife, Deferral: deferral, Timing: valuation.Arrears},
			valuation.TermInsurance{Age: age, Term: term, Deferral: deferral, Pattern: pattern},
			valuation.WholeLife{Age: age},
		} {
			policy, date := valuation.Policy{Contract: c, Amount: 1}, halves("date", 0, 4)
			want := testenv.Must(valuation.Basis{Mortality: disguised{table}, Curve: rates.Flat(0.02)}.Reserve(policy, date))
			require.InDelta(t, want, testenv.Must(valuation.Basis{Mortality: table, Curve: rates.Flat(0.02)}.Reserve(policy, date)), 1e-12*(1+want))
		}
	})
}

func TestGoroutinesShareOneBasis(t *testing.T) {
	basis := valuation.Basis{Mortality: makehamTable(), Curve: testenv.Must(rates.NewSpot([]float64{1, 10, 30}, []float64{0.01, 0.02, 0.03}, rates.SpotOptions{}))}
	value := func(i int) float64 {
		return testenv.Must(basis.Value(valuation.Annuity{Age: 20 + float64(i)/2, Term: valuation.ForLife, PerYear: valuation.Frequency(1 + i%12)}))
	}
	got := make([]float64, 64)
	var group sync.WaitGroup
	for i := range got {
		group.Go(func() { got[i] = value(i) })
	}
	group.Wait()
	for i := range got {
		assert.Equal(t, value(i), got[i])
	}
}

func TestYearsFollowTheReserves(t *testing.T) {
	basis := valuation.Basis{Mortality: makehamTable(), Curve: testenv.Must(rates.NewSpot([]float64{1, 30}, []float64{0.01, 0.03}, rates.SpotOptions{}))}
	for _, c := range []valuation.Contract{
		valuation.Annuity{Age: 95.3, Deferral: 3, Term: valuation.ForLife, Guarantee: 20, PerYear: valuation.Monthly, Timing: valuation.Arrears, Growth: 0.02},
		valuation.Endowment{Age: 60, Term: 7.5, PerYear: valuation.Continuous}, valuation.TermInsurance{Age: 70, Term: 9, Pattern: valuation.Decreasing},
		valuation.Schedule{Age: 100, OnDeath: []valuation.Cover{{From: 1, To: 20, Amount: 1}}, OnSurvival: []valuation.Payment{{Time: 3.75, Amount: 2}}},
	} {
		p := testenv.Must(basis.Price(c, 1, valuation.Plan{PerYear: valuation.Quarterly, Loadings: valuation.Loadings{Management: 0.01}}))
		p.Elapsed = 0.75
		years := testenv.Must(basis.Years(p, 2))
		for i, y := range years {
			assert.InDelta(t, testenv.Must(basis.Reserve(p, float64(i+1))), y.Opening, 1e-10, "%T, year %d", c, i+2)
			assert.InDelta(t, testenv.Must(basis.Year(p, i+2)).SumAtRisk, y.SumAtRisk, 1e-10)
		}
		assert.Error(t, testenv.Err(basis.Year(p, len(years)+2)), "the list is short")
	}
}
