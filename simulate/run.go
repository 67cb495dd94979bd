package simulate

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
)

// Options says which scenarios to run, and how.
type Options struct {
	// Scenarios is how many to run. The default is 10,000.
	Scenarios int
	// First is the number of the first scenario. Give each part of a split
	// run its own range and the same Seed, then [Merge] the samples.
	First int
	// Seed picks the random numbers. 0 is a seed like any other.
	Seed uint64
	// Workers is the number of goroutines. The default is GOMAXPROCS. It has
	// no effect on the result.
	Workers int
	// Tail, if not 0, makes a sample keep only its moments and so many of its
	// lowest and of its highest values, for runs too large to keep. Quantiles and
	// tail means need a little more than their tail: 1% of the scenarios is ample
	// for a level of 0.995. The parts of a split run take the Tail of the whole.
	Tail int
	// Progress, if set, is told how many scenarios are done: about ten times
	// a second and once at the end, on the calling goroutine.
	Progress func(done, total int)
}

const (
	defaultScenarios = 10_000
	// maxKept bounds what one run holds in memory: 8 GB of values, or 1 GB in
	// a 32-bit address space.
	maxKept    = min(1<<30, math.MaxInt/16)
	maxWorkers = 4096
)

// resolve checks the options and fills in the defaults.
func (o Options) resolve() (Options, error) {
	if o.Scenarios == 0 {
		o.Scenarios = defaultScenarios
	}
	if o.Workers == 0 {
		o.Workers = min(runtime.GOMAXPROCS(0), maxWorkers)
	}
	return o, check.First(
		check.Count("Options.Scenarios", o.Scenarios, 1, math.MaxInt/2),
		check.Count("Options.First", o.First, 0, math.MaxInt/2),
		check.Count("Options.Tail", o.Tail, 0, maxKept/4),
		check.Count("Options.Workers", o.Workers, 1, maxWorkers),
	)
}

// Run calls scenario once for each scenario, from several goroutines, and
// returns the values as a sample. The function must draw only from the Rand
// that it is given, and not keep it.
//
// An error, a panic or a value that is not finite stops the run, and the error
// names the lowest scenario that failed. If ctx is cancelled, Run returns its
// error once the scenarios in progress have ended.
func Run(ctx context.Context, opts Options, scenario func(r *Rand) (float64, error)) (*Sample, error) {
	if err := check.Present("scenario", scenario); err != nil {
		return nil, err
	}
	opts, err := opts.resolve()
	if err != nil {
		return nil, err
	}
	finite := func(r *Rand) (float64, error) {
		v, err := scenario(r)
		if err == nil && !check.IsFinite(v) {
			err = check.Finite("value", v)
		}
		return v, err
	}
	if opts.Tail > 0 {
		return runTails(ctx, opts, finite)
	}
	values, err := collect(ctx, opts, maxKept, finite)
	if err != nil {
		return nil, err
	}
	return newSample(ctx, origin{seeded: true, seed: opts.Seed}, opts.First, values)
}

// Collect is [Run] for scenarios that give something other than a number. It
// returns all the results, in the order of the scenarios, whatever Options.Tail is.
func Collect[T any](ctx context.Context, opts Options, scenario func(r *Rand) (T, error)) ([]T, error) {
	if err := check.Present("scenario", scenario); err != nil {
		return nil, err
	}
	opts, err := opts.resolve()
	if err != nil {
		return nil, err
	}
	results, err := collect(ctx, opts, maxKept/8, scenario)
	return slices.Concat(results...), err
}

// collect returns the results in pages.
func collect[T any](ctx context.Context, opts Options, limit int, scenario func(r *Rand) (T, error)) ([][]T, error) {
	if err := check.Present("ctx", ctx); err != nil {
		return nil, err
	}
	if opts.Scenarios > limit {
		return nil, check.TooLarge("Options.Scenarios", "is %d, but one run keeps at most %d results; see Options.Tail", opts.Scenarios, limit)
	}
	run := runner[T]{opts: opts, scenario: scenario, results: make([][]T, (opts.Scenarios-1)/blockSize+1)}
	if err := run.all(ctx); err != nil {
		return nil, err
	}
	return run.results, nil
}

// runner hands out batches of scenarios in increasing order.
type runner[T any] struct {
	opts     Options
	scenario func(*Rand) (T, error)
	results  [][]T // guarded by mu; made as they are reached

	next, done atomic.Int64
	// limit is where workers stop: 0 once cancelled, or the lowest failure so
	// far. Lower scenarios still run, so the failure reported is always the same.
	limit atomic.Int64

	mu      sync.Mutex
	failure error
}

func (run *runner[T]) all(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	total := run.opts.Scenarios
	run.limit.Store(int64(total))
	finished := make(chan struct{})
	var active atomic.Int64
	workers := min(run.opts.Workers, total)
	active.Store(int64(workers))
	for range workers {
		go func() {
			defer func() {
				if active.Add(-1) == 0 {
					close(finished)
				}
			}()
			run.work(ctx, workers)
		}()
	}
	ticker := time.NewTicker(100 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			run.report()
		case <-ctx.Done():
			run.stop(0, ctx.Err())
			<-finished
			return ctx.Err()
		case <-finished:
			if run.failure == nil {
				run.report()
			}
			return run.failure
		}
	}
}

func (run *runner[T]) report() {
	if run.opts.Progress == nil {
		return
	}
	defer func() {
		if v := recover(); v != nil {
			run.stop(0, check.Errorf(halley.ErrPanic, "Options.Progress", "panic: %v", v))
		}
	}()
	run.opts.Progress(int(run.done.Load()), run.opts.Scenarios)
}

// stop ends the run at a position, for a reason, unless it already ends earlier.
func (run *runner[T]) stop(at int, reason error) {
	run.mu.Lock()
	defer run.mu.Unlock()
	if int64(at) < run.limit.Load() {
		run.limit.Store(int64(at))
		run.failure = reason
	}
}

// page returns the page that holds a position.
func (run *runner[T]) page(at int) []T {
	run.mu.Lock()
	defer run.mu.Unlock()
	page := &run.results[at/blockSize]
	if *page == nil {
		*page = make([]T, min(blockSize, run.opts.Scenarios-at/blockSize*blockSize))
	}
	return *page
}

func (run *runner[T]) work(ctx context.Context, workers int) {
	// The padding keeps two workers' generators off one cache line.
	state := new(struct {
		_ [128]byte
		r Rand
		_ [128]byte
	})
	at, returned := 0, false
	defer func() {
		if !returned { // a panic, or runtime.Goexit as in t.Fatal
			run.stop(at, check.Errorf(halley.ErrPanic, fmt.Sprintf("scenario %d", run.opts.First+at), "panic: %v", recover()))
		}
	}()
	// Batches grow until they take about a millisecond, so that cheap
	// scenarios share little and dear ones stay balanced.
	size, largest := 1, max(1, run.opts.Scenarios/(8*workers))
	for {
		if err := ctx.Err(); err != nil {
			run.stop(0, err)
		}
		end := run.next.Add(int64(size))
		if end-int64(size) >= run.limit.Load() {
			returned = true
			return
		}
		began := time.Now()
		start := int(end) - size
		page := run.page(start)
		for at = start; int64(at) < min(end, run.limit.Load()); at++ {
			if at%blockSize == 0 {
				page = run.page(at)
			}
			(*random.Source)(&state.r).Reset(run.opts.Seed, run.opts.First+at)
			result, err := run.scenario(&state.r)
			if err != nil {
				run.stop(at, fmt.Errorf("scenario %d: %w", run.opts.First+at, err))
			}
			page[at%blockSize] = result
		}
		run.done.Add(int64(at - start))
		if time.Since(began) < time.Millisecond/2 {
			size = min(2*size, largest)
		}
	}
}
