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
	open := testenv.Must(mortality.Tabulate(fixture.Makeham, fixture.Span(10, 110)))
	return testenv.Must(mortality.Tabulate(mortality.Close(open), fixture.Span(10, 120)))
}

// disguised hides that a model is a table.
type disguised struct{ mortality.Model }

func TestTheShortCutForTablesChangesNoValue(t *testing.T) {
	table := makehamTable()
	testenv.Property(t, func(t *rapid.T) {
		halves := func(name string, low, high int) float64 {
			return float64(rapid.IntRange(2*low, 2*high).Draw(t, name)) / 2
		}
		age, term, deferral := halves("age", 10, 100), halves("term", 5, 70), halves("deferral", 0, 20)
		pattern := valuation.Pattern(rapid.IntRange(0, 2).Draw(t, "pattern"))
		for _, c := range []valuation.Contract{
			valuation.Annuity{Age: age, Term: term, Deferral: deferral, Pattern: pattern},
			valuation.Annuity{Age: age, Term: valuation.ForLife, Deferral: deferral, Timing: valuation.Arrears},
			valuation.TermInsurance{Age: age, Term: term, Deferral: deferral, Pattern: pattern},
			valuation.WholeLife{Age: age},
		} {
			policy, date := valuation.Policy{Contract: c, Amount: 1}, halves("date", 0, 4)
			want := testenv.Must(valuation.Basis{Mortality: disguised{table}, Curve: rates.Flat(0.02)}.Reserve(policy, date))
			got := testenv.Must(valuation.Basis{Mortality: table, Curve: rates.Flat(0.02)}.Reserve(policy, date))
			require.InDelta(t, want, got, 1e-12*(1+want))
		}
	})
}

func TestGoroutinesShareOneBasis(t *testing.T) {
	curve := testenv.Must(rates.NewSpot([]float64{1, 10, 30}, []float64{0.01, 0.02, 0.03}, rates.SpotOptions{}))
	basis := valuation.Basis{Mortality: makehamTable(), Curve: curve}
	value := func(i int) float64 {
		annuity := valuation.Annuity{Age: 20 + float64(i)/2, Term: valuation.ForLife, PerYear: valuation.Frequency(1 + i%12)}
		return testenv.Must(basis.Value(annuity))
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
