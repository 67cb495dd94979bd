package valuation_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

func TestLastSurvivorIsBothLessJoint(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		x, y, curve := fixture.DrawModel(t), fixture.DrawModel(t), fixture.DrawCurve(t)
		c := valuation.Couple{
			First:  valuation.Life{Mortality: x, Age: fixture.DrawAge(t, x)},
			Second: valuation.Life{Mortality: y, Age: fixture.DrawAge(t, y)},
		}
		perYear := rapid.SampledFrom([]valuation.Frequency{1, 2}).Draw(t, "per year")
		annuity := func(m mortality.Model, age float64) float64 {
			b := valuation.Basis{Mortality: m, Curve: curve}
			return value(t, b, valuation.Annuity{Age: age, Term: valuation.ForLife, PerYear: perYear})
		}
		last := annuity(c.LastSurvivor(), c.First.Age)
		require.InEpsilon(t, annuity(x, c.First.Age)+annuity(y, c.Second.Age)-annuity(c.Joint(), c.First.Age), last, 1e-11)
		onFirst := valuation.Annuity{Age: c.First.Age, Term: valuation.ForLife, PerYear: perYear}
		reversionary := testenv.Must(c.Reversionary(onFirst, curve))
		require.InEpsilon(t, last, annuity(x, c.First.Age)+reversionary, 1e-11)
		noInterest := valuation.Basis{Mortality: c.LastSurvivor(), Curve: rates.Flat(0)}
		require.InDelta(t, 1, value(t, noInterest, valuation.WholeLife{Age: c.First.Age, PerYear: perYear}), 1e-12)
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
	_, err := valuation.Couple{First: law}.Reversionary(a, rates.Flat(0))
	testenv.Refused(t, err, halley.ErrInvalid, "Couple.Second.Mortality")
	_, err = valuation.Couple{First: law, Second: law}.Reversionary(a, rates.Flat(0))
	testenv.Refused(t, err, halley.ErrInvalid, "Annuity.Age")
}
