package simulate_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/simulate"
)

func TestMomentsMatchGonumAtAnyScale(t *testing.T) {
	values := run(t, simulate.Options{}).Values()
	n := float64(len(values))
	for _, scale := range []float64{1, 1e-200, 1e200} {
		scaled := slices.Clone(values)
		for i := range scaled {
			scaled[i] *= scale
		}
		s := testenv.Must(simulate.NewSample(scaled))
		assert.InEpsilon(t, scale*stat.Mean(values, nil), s.Mean().Value, 1e-12)
		assert.InEpsilon(t, scale*stat.StdDev(values, nil), s.SD().Value, 1e-12)
		assert.InEpsilon(t, stat.Skew(values, nil)*(n-2)/math.Sqrt(n*(n-1)), s.Skewness().Value, 1e-10)
	}
}

func TestDegenerateSamples(t *testing.T) {
	equal := testenv.Must(simulate.NewSample([]float64{0.1, 0.1, 0.1}))
	assert.Equal(t, simulate.Estimate{Value: 0.1, Low: 0.1, High: 0.1}, equal.Mean())
	assert.Zero(t, equal.SD())
	assert.Zero(t, equal.Skewness())

	single := testenv.Must(simulate.NewSample([]float64{2}))
	assert.Equal(t, "2 [-Inf, +Inf]", single.Mean().String())
	assert.True(t, math.IsNaN(single.SD().Value))

	testenv.Refused(t, testenv.Err(simulate.NewSample(nil)), halley.ErrInvalid, "empty")
	testenv.Refused(t, testenv.Err(simulate.NewSample([]float64{1, math.NaN()})), halley.ErrInvalid, "values[1]")
}

func TestQuantilesAndTailMeansMatchASort(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		r := simulate.NewRand(rapid.Uint64().Draw(t, "seed"), 0)
		ties := rapid.SampledFrom([]float64{1, 3, 1e6}).Draw(t, "ties")
		values := make([]float64, 100*rapid.IntRange(1, 20).Draw(t, "hundreds"))
		for i := range values {
			values[i] = math.Floor(ties * r.Normal())
		}
		percent := rapid.IntRange(1, 99).Draw(t, "percent")
		p, k := float64(percent)/100, percent*len(values)/100
		s := testenv.Must(simulate.NewSample(values))
		slices.Sort(values)
		assert.Equal(t, values[k-1], testenv.Must(s.Quantile(p)).Value)
		assert.InDelta(t, stat.Mean(values[:k], nil), testenv.Must(s.LowerTailMean(p)).Value, 1e-9*ties)
		assert.InDelta(t, stat.Mean(values[k:], nil), testenv.Must(s.UpperTailMean(p)).Value, 1e-9*ties)

		outcomes := make([]simulate.Outcome, len(values))
		for i, v := range s.Values() {
			outcomes[i] = simulate.Outcome{Value: v, Probability: 1 / float64(len(values))}
		}
		d := testenv.Must(simulate.NewDiscrete(outcomes))
		assert.Equal(t, values[k-1], d.Quantile(p))
		assert.InDelta(t, stat.Mean(values[:k], nil), d.LowerTailMean(p), 1e-9*ties)
		assert.InDelta(t, stat.Mean(values[k:], nil), d.UpperTailMean(p), 1e-9*ties)
		assert.InDelta(t, s.Skewness().Value, d.Skewness(), 1e-9)
		assert.InDelta(t, 1-testenv.Must(s.ShareAbove(0)).Value, d.CDF(0), 1e-12)
	})
}

func TestIntervalsCoverAsOftenAsTheyClaim(t *testing.T) {
	const runs = 400
	covered := map[string]int{}
	for seed := range uint64(runs) {
		s := run(t, simulate.Options{Seed: seed, Scenarios: 10_000})
		for name, c := range map[string]struct {
			estimate simulate.Estimate
			truth    float64
		}{
			"mean":       {s.Mean(), 1},
			"sd":         {s.SD(), 1},
			"skewness":   {s.Skewness(), 2},
			"median":     {testenv.Must(s.Quantile(0.5)), math.Ln2},
			"99.5%":      {testenv.Must(s.Quantile(0.995)), -math.Log(0.005)},
			"0.5%":       {testenv.Must(s.Quantile(0.005)), -math.Log(0.995)},
			"upper tail": {testenv.Must(s.UpperTailMean(0.95)), 1 - math.Log(0.05)},
			"lower tail": {testenv.Must(s.LowerTailMean(0.5)), 1 - math.Ln2},
			"share":      {testenv.Must(s.ShareAbove(5)), math.Exp(-5)},
		} {
			if c.estimate.Low <= c.truth && c.truth <= c.estimate.High {
				covered[name]++
			}
		}
	}
	require.Len(t, covered, 9)
	for name, count := range covered {
		assert.InDelta(t, 0.95, float64(count)/runs, 3.5*math.Sqrt(0.95*0.05/runs), name)
	}
}

func TestTooFewScenariosForTheLevel(t *testing.T) {
	tooFew := run(t, simulate.Options{Scenarios: 199})
	testenv.Refused(t, testenv.Err(tooFew.Quantile(0.995)), halley.ErrTooFewScenarios, "at least 200")
	s := run(t, simulate.Options{Scenarios: 200})
	assert.True(t, math.IsInf(testenv.Must(s.Quantile(0.995)).High, 1))
	assert.True(t, math.IsInf(testenv.Must(s.Quantile(1-0.995)).Low, -1))
	for _, level := range []float64{0, 1, 99.5, math.NaN()} {
		testenv.Refused(t, testenv.Err(s.Quantile(level)), halley.ErrInvalid, "level")
		testenv.Refused(t, testenv.Err(s.LowerTailMean(level)), halley.ErrInvalid, "level")
		testenv.Refused(t, testenv.Err(s.UpperTailMean(level)), halley.ErrInvalid, "level")
	}
	low, high, err := s.Interval(0.9)
	require.NoError(t, err)
	sorted := slices.Sorted(slices.Values(s.Values()))
	assert.Equal(t, [2]float64{sorted[9], sorted[189]}, [2]float64{low, high})
}

func TestWriteCSV(t *testing.T) {
	var out strings.Builder
	require.NoError(t, testenv.Must(simulate.NewSample([]float64{-1.5, 2e-12})).WriteCSV(&out, "@cmd"))
	assert.Equal(t, "scenario,'@cmd\n0,-1.5\n1,2e-12\n", out.String())
}
