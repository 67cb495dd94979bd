package valuation_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

func TestIndexedAnnuityCostsWhatWasExpected(t *testing.T) {
	index := valuation.LongevityIndex{Expected: fixture.Makeham, Observed: mortality.Scale(fixture.Makeham, 0.7)}
	a := valuation.Annuity{Age: 65, Term: 40, Timing: valuation.Arrears}
	actual := valuation.Basis{Mortality: index.Observed, Curve: standard.Curve}
	cost := func() float64 { return value(t, actual, testenv.Must(index.Annuity(a))) }
	assert.InEpsilon(t, value(t, standard, a), cost(), 1e-12)
	afterThreeYears := fixture.Makeham.Survival(65, 3) / index.Observed.Survival(65, 3)
	assert.InEpsilon(t, afterThreeYears, testenv.Must(index.At(65, 3.9)), 1e-15)
	index.Floor = 1
	assert.InEpsilon(t, value(t, actual, a), cost(), 1e-12)
	index.Floor, index.Cap = 0.1, 0.1
	assert.InEpsilon(t, value(t, actual, a)/10, cost(), 1e-12)
	index.Cap = 0.05
	testenv.Refused(t, testenv.Err(index.Annuity(a)), halley.ErrInvalid, "LongevityIndex.Cap")
}

func TestAnIndexOfOneChangesNoPremiumOrReserve(t *testing.T) {
	figures := func(c valuation.Contract) []float64 {
		p := testenv.Must(standard.Price(c, 1, valuation.Plan{Loadings: valuation.Loadings{Management: 0.02}}))
		return []float64{
			p.Premium,
			testenv.Must(standard.Reserve(p, 1)),
			testenv.Must(standard.Reserve(p, 11.5)),
			testenv.Must(valuation.Term(c)),
		}
	}
	for _, a := range []valuation.Annuity{
		{Age: 55, Deferral: 10, Term: valuation.ForLife, Timing: valuation.Arrears, PerYear: valuation.Monthly, Growth: 0.01},
		{Age: 65, Term: valuation.ForLife, Timing: valuation.Arrears}, {Age: 65, Term: 15, Pattern: valuation.Increasing},
	} {
		index := valuation.LongevityIndex{Expected: standard.Mortality, Observed: standard.Mortality}
		indexed := testenv.Must(index.Annuity(a))
		assert.InEpsilonSlice(t, figures(a), figures(indexed), 1e-12)
	}
}
