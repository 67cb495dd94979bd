package simulate_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/simulate"
)

func exponential(r *simulate.Rand) (float64, error) { return r.Exponential(), nil }

func run(t *testing.T, opts simulate.Options) *simulate.Sample {
	t.Helper()
	s, err := simulate.Run(t.Context(), opts, exponential)
	require.NoError(t, err)
	return s
}

func TestScenarioDependsOnlyOnSeedAndNumber(t *testing.T) {
	one := run(t, simulate.Options{Seed: 3, Workers: 1})
	assert.Equal(t, 10_000, one.Len())
	assert.Equal(t, simulate.NewRand(3, 777).Exponential(), one.Values()[777])
	for _, workers := range []int{2, 7, 64} {
		assert.Equal(t, one, run(t, simulate.Options{Seed: 3, Workers: workers}))
	}
	assert.NotEqual(t, one.Mean(), run(t, simulate.Options{Seed: 4}).Mean())
}

func TestRangesMergeIntoTheSingleRun(t *testing.T) {
	part := func(first, count int) *simulate.Sample {
		return run(t, simulate.Options{Seed: 3, First: first, Scenarios: count})
	}
	ends := testenv.Must(simulate.Merge(part(700, 300), part(0, 1)))
	assert.Equal(t, part(0, 1000), testenv.Must(simulate.Merge(part(1, 699), ends)))

	testenv.Refused(t, testenv.Err(simulate.Merge(ends, part(1, 700))), halley.ErrInvalid, "overlap at scenario 700")
	testenv.Refused(t, testenv.Err(simulate.Merge(ends, run(t, simulate.Options{First: 5000}))), halley.ErrInvalid, "seed")
	own := testenv.Must(simulate.NewSample([]float64{1, 2}))
	testenv.Refused(t, testenv.Err(simulate.Merge(ends, own)), halley.ErrInvalid, "NewSample")
	testenv.Refused(t, testenv.Err(simulate.Merge(ends, nil)), halley.ErrInvalid, "nil")
	testenv.Refused(t, testenv.Err(simulate.Merge()), halley.ErrInvalid, "empty")
	assert.Equal(t, []float64{1, 2, 1, 2}, testenv.Must(simulate.Merge(own, own)).Values())
}

func TestFailureNamesTheLowestScenario(t *testing.T) {
	boom := errors.New("boom")
	for name, c := range map[string]struct {
		fail func() (float64, error)
		kind error
	}{
		"error":  {func() (float64, error) { return 0, boom }, boom},
		"panic":  {func() (float64, error) { panic("boom") }, halley.ErrPanic},
		"goexit": {func() (float64, error) { runtime.Goexit(); return 0, nil }, halley.ErrPanic},
		"NaN":    {func() (float64, error) { return math.NaN(), nil }, halley.ErrInvalid},
	} {
		t.Run(name, func(t *testing.T) {
			opts := simulate.Options{First: 100, Workers: 8}
			_, err := simulate.Run(t.Context(), opts, func(r *simulate.Rand) (float64, error) {
				if r.Scenario() >= 4321 {
					return c.fail()
				}
				return 1, nil
			})
			require.ErrorIs(t, err, c.kind)
			assert.ErrorContains(t, err, "scenario 4321")
		})
	}
}

func TestCancellationStopsTheWorkers(t *testing.T) {
	before := runtime.NumGoroutine()
	ctx, cancel := context.WithCancel(t.Context())
	var started atomic.Int64
	opts := simulate.Options{Scenarios: 1_000_000, Workers: 4}
	_, err := simulate.Collect(ctx, opts, func(*simulate.Rand) (bool, error) {
		if started.Add(1) == 100 {
			cancel()
		}
		return true, nil
	})
	require.ErrorIs(t, err, context.Canceled)
	assert.Less(t, started.Load(), int64(1_000_000))
	for range 1000 {
		if runtime.NumGoroutine() > before {
			time.Sleep(time.Millisecond)
		}
	}
	assert.LessOrEqual(t, runtime.NumGoroutine(), before)
	assert.ErrorIs(t, testenv.Err(simulate.Run(ctx, simulate.Options{}, exponential)), context.Canceled)
}

func TestProgressEndsAtTheTotal(t *testing.T) {
	var last [2]int
	run(t, simulate.Options{Scenarios: 500, Progress: func(done, total int) { last = [2]int{done, total} }})
	assert.Equal(t, [2]int{500, 500}, last)

	_, err := simulate.Run(t.Context(), simulate.Options{Progress: func(int, int) { panic("boom") }}, exponential)
	testenv.Refused(t, err, halley.ErrPanic, "Progress")
}

func TestBadOptions(t *testing.T) {
	for field, opts := range map[string]simulate.Options{
		"Scenarios": {Scenarios: -1},
		"First":     {First: -1},
		"Workers":   {Workers: -1},
	} {
		testenv.Refused(t, testenv.Err(simulate.Run(t.Context(), opts, exponential)), halley.ErrInvalid, field)
		testenv.Refused(t, testenv.Err(simulate.Collect(t.Context(), opts, exponential)), halley.ErrInvalid, field)
	}
	huge := simulate.Options{Scenarios: math.MaxInt / 2}
	testenv.Refused(t, testenv.Err(simulate.Run(t.Context(), huge, exponential)), halley.ErrTooLarge)
	testenv.Refused(t, testenv.Err(simulate.Run(t.Context(), simulate.Options{}, nil)), halley.ErrInvalid, "nil")
}
