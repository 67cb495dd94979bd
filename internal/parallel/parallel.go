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
// zero value.
//
// The calling goroutine is one of them. It reads and merges the chunks, and works on one whenever
// the others have enough, which spares that chunk a trip to another core's cache and back.
//
// The error is that of the first chunk that fails, or that of ctx. A panic in work is an error.
func InOrder[S, C any](
	ctx context.Context, workers int, chunks iter.Seq[C], work func(*S, C) error, merge func(C) error,
) error {
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	stop, cancel := context.WithCancel(ctx)
	r := run[S, C]{ctx: stop, work: work, merge: merge, queue: make(chan *job[C], 4*(workers-1))}
	var helpers sync.WaitGroup
	defer helpers.Wait()
	defer close(r.queue)
	defer cancel()

	started := 1
	for chunk := range chunks {
		next := &job[C]{chunk: chunk, done: make(chan struct{})}
		r.pending = append(r.pending, next)
		select {
		case r.queue <- next:
			if started < workers {
				started++
				helpers.Go(r.help)
			}
		default:
			r.do(next, &r.state)
		}
		if err := r.mergeUntil(8 * workers); err != nil {
			return err
		}
	}
	return r.mergeUntil(0)
}

type run[S, C any] struct {
	ctx   context.Context
	work  func(*S, C) error
	merge func(C) error
	// queue holds the jobs that nobody has taken yet.
	queue chan *job[C]

	// pending holds the jobs that are still to be merged. It and state belong to the calling goroutine.
	pending []*job[C]
	state   S
}

// mergeUntil merges until at most so many jobs are pending, and then any others that are done.
func (r *run[S, C]) mergeUntil(left int) error {
	for len(r.pending) > left || len(r.pending) > 0 && r.pending[0].finished() {
		first := r.pending[0]
		r.pending = r.pending[1:]
		r.workUntilDone(first)
		if err := check.First(r.ctx.Err(), first.err); err != nil {
			return err
		}
		if err := r.merge(first.chunk); err != nil {
			return err
		}
	}
	return r.ctx.Err()
}

func (r *run[S, C]) workUntilDone(awaited *job[C]) {
	for !awaited.finished() {
		select {
		case <-awaited.done:
		case other := <-r.queue:
			r.do(other, &r.state)
		}
	}
}

func (r *run[S, C]) help() {
	state := new(S)
	for j := range r.queue {
		r.do(j, state)
	}
}

func (r *run[S, C]) do(j *job[C], state *S) {
	returned := false
	defer func() {
		if !returned { // a panic, or runtime.Goexit as in t.Fatal, which still ends the goroutine
			j.err = check.Errorf(halley.ErrPanic, "policies", "panic: %v", recover())
			*state = *new(S) // it may be half changed, and earlier chunks may still need it
		}
		close(j.done)
	}()
	if j.err = r.ctx.Err(); j.err == nil {
		j.err = r.work(state, j.chunk)
	}
	returned = true
}

func (j *job[C]) finished() bool {
	select {
	case <-j.done:
		return true
	default:
		return false
	}
}
