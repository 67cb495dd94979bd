// Package parallel works through chunks on every core, and merges their results in order,
// so that sums have the same bits for any number of workers.
package parallel

import (
	"context"
	"iter"
	"runtime"
	"sync"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
)

// MostWorkers bounds the number of goroutines.
const MostWorkers = 4096

type job[C any] struct {
	chunk C
	err   error
	done  chan struct{}
}

// InOrder calls work for each chunk, from so many goroutines (0 for GOMAXPROCS), and then
// merge for each in their order. Each goroutine has a state of its own, which starts as the
// zero value. The chunks are read, and merged, on the calling goroutine.
//
// The error is that of the first chunk that fails, or that of ctx. A panic in work is an error.
func InOrder[S, C any](
	ctx context.Context, workers int, chunks iter.Seq[C], work func(*S, C) error, merge func(C) error,
) error {
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	backlog := 3 * workers
	jobs := make(chan *job[C], backlog)
	stop, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer close(jobs)
	defer cancel()

	var pending []*job[C]
	// mergeUntil merges until at most so many jobs are pending, and then any others that are done.
	mergeUntil := func(left int) error {
		for len(pending) > left || len(pending) > 0 && pending[0].finished() {
			first := pending[0]
			pending = pending[1:]
			<-first.done
			if err := check.First(ctx.Err(), first.err); err != nil {
				return err
			}
			if err := merge(first.chunk); err != nil {
				return err
			}
		}
		return ctx.Err()
	}
	started := 0
	for chunk := range chunks {
		if started < workers {
			started++
			running.Go(func() { serve(stop, jobs, new(S), work) })
		}
		next := &job[C]{chunk: chunk, done: make(chan struct{})}
		pending = append(pending, next)
		jobs <- next
		if err := mergeUntil(backlog - 1); err != nil {
			return err
		}
	}
	return mergeUntil(0)
}

func (j *job[C]) finished() bool {
	select {
	case <-j.done:
		return true
	default:
		return false
	}
}

func serve[S, C any](ctx context.Context, jobs <-chan *job[C], state *S, work func(*S, C) error) {
	var current *job[C]
	defer func() {
		if current != nil { // a panic, or runtime.Goexit as in t.Fatal
			current.err = check.Errorf(halley.ErrPanic, "policies", "panic: %v", recover())
			close(current.done)
		}
	}()
	for j := range jobs {
		current = j
		j.err = ctx.Err()
		if j.err == nil {
			j.err = work(state, j.chunk)
		}
		current = nil
		close(j.done)
		// With a worker on every CPU, the reader would otherwise wait until they had all run out of jobs.
		runtime.Gosched()
	}
}
