package simulate

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
)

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

// runAll starts the workers, and reports progress until they have all returned.
func (run *runner[T]) runAll(ctx context.Context) error {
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
			run.reportProgress()
		case <-ctx.Done():
			run.stop(0, ctx.Err())
			<-finished
			return ctx.Err()
		case <-finished:
			if run.failure == nil {
				run.reportProgress()
			}
			return run.failure
		}
	}
}

func (run *runner[T]) reportProgress() {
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

// work is one worker: it takes batches until none is left below the limit.
func (run *runner[T]) work(ctx context.Context, workers int) {
	// The padding keeps two workers' generators off one cache line.
	state := new(struct {
		_ [128]byte
		r Rand
		_ [128]byte
	})
	at := 0
	returned := false
	defer func() {
		if !returned { // a panic, or runtime.Goexit as in t.Fatal
			name := fmt.Sprintf("scenario %d", run.opts.First+at)
			run.stop(at, check.Errorf(halley.ErrPanic, name, "panic: %v", recover()))
		}
	}()
	// Batches grow until they take about a millisecond, so that cheap
	// scenarios share little and slow ones stay balanced.
	batch, maxBatch := 1, max(1, run.opts.Scenarios/(8*workers))
	for {
		if err := ctx.Err(); err != nil {
			run.stop(0, err)
		}
		end := run.next.Add(int64(batch))
		if end-int64(batch) >= run.limit.Load() {
			returned = true
			return
		}
		began := time.Now()
		start := int(end) - batch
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
			batch = min(2*batch, maxBatch)
		}
	}
}
