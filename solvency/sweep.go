package solvency

import (
	"context"
	"iter"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/parallel"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

// batchSize is the most holdings in a batch. It is fixed, so that sums do not depend on the number of workers.
const batchSize = parallel.ChunkSize

// progressStride is the number of policies between two reports of progress.
const progressStride = 16 * batchSize

// anyYear, as the year of a sweep, visits every holding whether or not it is in force.
const anyYear = 0

// sweep calls visit for every holding that may be in force in a year. Batches of holdings run in parallel, and
// each adds to a result of its own, which merge then receives in the portfolio's order.
//
// Holdings and results are reused, so neither function may keep a pointer into them.
func sweep[R any](ctx context.Context, p Portfolio, year int, visit func(*holding, *R) error, merge func(*R)) error {
	if err := checkYear(year); err != nil {
		return err
	}
	return runSweep(ctx, p, year, visit, merge)
}

// sweepAll is sweep for all holdings, also those that mature now.
func sweepAll[R any](ctx context.Context, p Portfolio, visit func(*holding, *R) error, merge func(*R)) error {
	return runSweep(ctx, p, anyYear, visit, merge)
}

func runSweep[R any](ctx context.Context, p Portfolio, year int, visit func(*holding, *R) error, merge func(*R)) error {
	if err := check.First(check.Present("ctx", ctx), p.validate()); err != nil {
		return err
	}
	work := func(h *holding, b *batch[R]) error {
		return p.eachHolding(ctx, b.batchRange, h, func() error {
			if year == anyYear || h.mayBeInForce(year) {
				b.anyInForce = true
				return visit(h, &b.result)
			}
			_, lastAge := h.mortality.Ages()
			b.longestTerm = max(b.longestTerm, min(h.yearsLeft(), lastAge-h.age()+h.policy.IssuedIn))
			return nil
		})
	}
	var (
		anyInForce  bool
		longestTerm float64
		spare       spareBatches[R]
	)
	countDone := p.progressCounter()
	err := parallel.InOrder(ctx, p.workers(), spare.batches(p), work, func(b *batch[R]) error {
		anyInForce = anyInForce || b.anyInForce
		longestTerm = max(longestTerm, b.longestTerm)
		merge(&b.result)
		countDone(len(b.listed))
		spare = append(spare, b)
		return nil
	})
	if err == nil && !anyInForce {
		return pastTheTerm(year, longestTerm)
	}
	return err
}

// eachHolding loads every holding of a range into h in turn, and calls visit. An error names its cohort or policy.
func (p Portfolio) eachHolding(ctx context.Context, r batchRange, h *holding, visit func() error) error {
	for i := range r.listed {
		policy := &r.listed[i]
		err := h.setListed(&p[r.first], r.first, policy)
		if err == nil {
			err = visit()
		}
		if err != nil {
			return p.inCohort(r.first, &valuation.PolicyError{Position: policy.position, ID: policy.id, Err: err})
		}
	}
	if r.listed != nil {
		return nil
	}
	for i := r.first; i <= r.last && ctx.Err() == nil; i++ {
		err := h.setCohort(&p[i], i)
		if err == nil {
			err = visit()
		}
		if err != nil {
			return p.inCohort(i, err)
		}
	}
	return nil
}

func checkYear(year int) error {
	if year < 1 {
		return check.Invalid("year", "is %d, but the first year is 1", year)
	}
	return nil
}

func pastTheTerm(year int, longest float64) error {
	if longest > float64(year-1)+instant {
		return check.OutOfRange("year", "%d has no policy in force: all have lapsed or died by then", year)
	}
	return check.OutOfRange("year", "%d is past the term: no policy has more than %.6g years to run", year, longest)
}

// batchRange is the neighbouring cohorts from first to last or, if listed is set, those policies of the list in
// the cohort first.
type batchRange struct {
	first, last int
	listed      []listedPolicy
}

// batch is the holdings that one worker visits together, and their result.
type batch[R any] struct {
	batchRange
	result R
	// anyInForce says that some holding was visited. longestTerm is the most years that any other has to run,
	// for the error that says why none was.
	anyInForce  bool
	longestTerm float64
}

// spareBatches holds batches that have been merged, so that their memory can be used again.
type spareBatches[R any] []*batch[R]

// take returns a batch with an empty result. If the result's type has a reset method, it reuses a spare one.
func (s *spareBatches[R]) take(r batchRange) *batch[R] {
	b := &batch[R]{batchRange: r}
	if n := len(*s); n > 0 {
		used := (*s)[n-1]
		*s = (*s)[:n-1]
		if result, ok := any(&used.result).(interface{ reset() }); ok {
			result.reset()
			b.result = used.result
		}
	}
	return b
}

// batches cuts a portfolio into batches, in its order.
func (s *spareBatches[R]) batches(p Portfolio) iter.Seq[*batch[R]] {
	return func(yield func(*batch[R]) bool) {
		for first := 0; first < len(p); {
			if list := p[first].list; list != nil {
				for _, listed := range list.batches {
					if !yield(s.take(batchRange{first: first, last: first, listed: listed})) {
						return
					}
				}
				first++
				continue
			}
			last, limit := first, min(first+batchSize, len(p))
			for last+1 < limit && p[last+1].list == nil {
				last++
			}
			if !yield(s.take(batchRange{first: first, last: last})) {
				return
			}
			first = last + 1
		}
	}
}

// workers returns the number of goroutines, or 0 for all. A cohort's model or curve may be
// the user's own and unsafe to share, so those get one.
func (p Portfolio) workers() (workers int) {
	for i := range p {
		c := &p[i]
		if c.list != nil {
			workers = max(workers, c.list.workers)
		} else if !isShareable(c.BestEstimate) || !isShareable(c.Pricing) {
			return 1
		}
	}
	return workers
}

// isShareable reports whether a basis is known to be safe to use from several goroutines.
func isShareable(b valuation.Basis) bool {
	_, isTable := b.Mortality.(*mortality.Table)
	return (isTable || b.Mortality == nil) && isPlainCurve(b.Curve)
}

// progressCounter returns a function that counts listed policies as they are done, and calls
// PortfolioOptions.Progress after each stride and at the end.
func (p Portfolio) progressCounter() func(more int) {
	var report func(done, total int)
	done, total := 0, 0
	for i := range p {
		if list := p[i].list; list != nil {
			total += list.size
			if report == nil {
				report = list.progress
			}
		}
	}
	return func(more int) {
		done += more
		due := done == total || done/progressStride > (done-more)/progressStride
		if report != nil && more > 0 && due {
			report(done, total)
		}
	}
}
