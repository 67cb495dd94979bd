package solvency_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/solvency"
	"github.com/halley/halley/valuation"
)

func TestProxies(t *testing.T) {
	d := distuv.LogNormal{Sigma: 0.6}
	loss := solvency.Moments{Mean: -d.Mean(), SD: d.StdDev(), Skewness: -d.Skewness()}
	assert.InEpsilon(t, d.Quantile(0.995), testenv.Must(loss.SCR(0.995)), 1e-12)
	gain := solvency.Moments{Mean: d.Mean(), SD: d.StdDev(), Skewness: d.Skewness()}
	assert.InEpsilon(t, -d.Quantile(0.005), testenv.Must(gain.SCR(0.995)), 1e-12)
	assert.InDelta(t, 2*2.5758-3, testenv.Must(solvency.Moments{Mean: 3, SD: 2, Skewness: 1e-5}.SCR(0.995)), 1e-4)
	c := cohort(valuation.PureEndowment{Age: 60, Term: 10}, table, 0.8, slices.Repeat([]float64{7}, 1000))
	assert.InEpsilon(t, 2.58*testenv.Must(c.LocalGAAP(1)).SD(), testenv.Must(c.QIS2(1)), 1e-12)
}

// With -v this prints the errors that docs/solvency.md quotes.
func TestProxiesOnTheThesisCohort(t *testing.T) {
	model := testenv.Must(mortality.FitLeeCarter(fixture.Italy.Load(t), mortality.LeeCarterOptions{}))
	lives, sums := testenv.Must(model.Forecast().Cohort(1979)), testenv.Column(t, "data/policies/cohort-15000.csv", 1)
	for _, c := range []solvency.Cohort{
		cohort(valuation.PureEndowment{Age: 40, Term: 20}, lives, 0.8, sums),
		cohort(valuation.TermInsurance{Age: 40, Term: 20}, lives, 1.2, sums),
	} {
		for _, year := range []int{2, 10, 20} {
			profit := testenv.Must(c.Idiosyncratic(year))
			exact, proxy := testenv.Must(profit.SCR(0.995)).Value, testenv.Must(profit.Moments().SCR(0.995))
			qis2 := testenv.Must(c.QIS2(year))/exact - 1
			t.Logf("%T, year %d: skewness %.2f, multiplier %+.0f%%, QIS2 %+.0f%%",
				c.Contract, year, profit.Skewness(), 100*(proxy/exact-1), 100*(qis2/exact-1))
			assert.InEpsilon(t, exact, proxy, 0.1)
		}
	}
}
