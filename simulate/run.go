package simulate

import (
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/halley/halley/internal/check"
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
		return nil, check.TooLarge("Options.Scenarios",
			"is %d, but one run keeps at most %d results; see Options.Tail", opts.Scenarios, limit)
	}
	run := runner[T]{opts: opts, scenario: scenario, results: make([][]T, (opts.Scenarios-1)/blockSize+1)}
	if err := run.runAll(ctx); err != nil {
		return nil, err
	}
	return run.results, nil
}
