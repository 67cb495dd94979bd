package solvency_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
	"github.com/halley/halley/solvency"
)

// Both ways draw the same futures, so they are compared scenario by scenario.
func TestGatheringHardlyChangesATrendScenario(t *testing.T) {
	t.Parallel()
	for _, annuities := range []float64{0, 0.06, 0.09, 0.12, 1} { // those between nearly hedge
		book := datedBook(t, 600, annuities)
		for _, view := range []solvency.View{solvency.OneYearView, solvency.RunOffView} {
			for _, year := range []int{1, 6} {
				trend, opts := uncertainTrend(view), simulate.Options{Scenarios: 100}
				gathered := testenv.Must(book.Trend(t.Context(), year, trend, opts))
				trend.PolicyByPolicy = true
				exact := testenv.Must(book.Trend(t.Context(), year, trend, opts))
				worst := floats.Distance(exact.Values(), gathered.Values(), math.Inf(1)) / (2.58 * exact.SD().Value)
				t.Logf("annuities %v, view %d, year %d: at most %.4f%% of the SCR", annuities, view, year, 100*worst)
				assert.Less(t, worst, 0.001)
			}
		}
	}
}

// tilted is a model whose one future has every force multiplied. Its one age stands for all.
type tilted float64

func (m tilted) Forecast() *mortality.Surface {
	return testenv.Must(tilted(1).Simulate(nil, mortality.Span{}))
}

func (m tilted) Simulate(*simulate.Rand, mortality.Span) (*mortality.Surface, error) {
	q := -math.Expm1(-0.01 * float64(m))
	return mortality.NewSurface(fixture.Span(20, 20), fixture.Span(2019, 2150), func(int, int) float64 { return q })
}

func TestGatheredDeathsHaveTheExactDistribution(t *testing.T) {
	t.Parallel()
	book, trend := datedBook(t, 520, 0.3), solvency.Trend{Model: tilted(1), FirstYear: 2019, View: solvency.RunOffView}
	for _, year := range []int{1, 6} {
		exact := testenv.Must(book.Idiosyncratic(year))
		sample := testenv.Must(book.Total(t.Context(), year, trend, simulate.Options{Scenarios: 6000}))
		mean, sd := sample.Mean(), sample.SD()
		assert.InDelta(t, 0, mean.Value, 4*mean.StdErr)
		assert.InDelta(t, exact.SD(), sd.Value, 4*sd.StdErr)
		assert.InDelta(t, 0.05, sample.CDF(testenv.Must(exact.Quantile(0.05)).Value), 4*math.Sqrt(0.05*0.95/6000))
	}
}

func TestGatheredDeathsFollowTheFuture(t *testing.T) {
	t.Parallel()
	book, trend := datedBook(t, 520, 0.3), solvency.Trend{Model: tilted(0.6), FirstYear: 2019, View: solvency.RunOffView}
	gathered := testenv.Must(book.Total(t.Context(), 1, trend, simulate.Options{Scenarios: 2000}))
	trend.PolicyByPolicy = true
	exact := testenv.Must(book.Total(t.Context(), 1, trend, simulate.Options{Scenarios: 2000}))
	assert.InDelta(t, exact.Mean().Value, gathered.Mean().Value, 6*exact.Mean().StdErr)
	assert.InDelta(t, exact.SD().Value, gathered.SD().Value, 6*exact.SD().StdErr)
}

func TestAGatheredAllocationAddsUp(t *testing.T) {
	t.Parallel()
	book, trend, opts := datedBook(t, 520, 0.3), uncertainTrend(solvency.RunOffView), simulate.Options{Scenarios: 1000}
	gathered := testenv.Must(book.Allocate(t.Context(), 1, trend, 0.9, opts))
	assert.Equal(t, testenv.Must(solvency.SCR(testenv.Must(book.Total(t.Context(), 1, trend, opts)), 0.9)), gathered.SCR)
	trend.PolicyByPolicy = true
	exact, total := testenv.Must(book.Allocate(t.Context(), 1, trend, 0.9, opts)), 0.0
	require.Len(t, gathered.Groups, 3)
	for name, share := range gathered.Groups {
		assert.InDelta(t, exact.Groups[name].Value, share.Value, 6*share.StdErr, name)
		total += share.Value
	}
	assert.InEpsilon(t, gathered.SCR.Value, total, 1e-9)
}
