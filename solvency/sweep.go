package solvency

import (
	"context"
	"fmt"
	"iter"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/parallel"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
	"github.com/halley/halley/valuation"
)

// batchSize is fixed, so that sums do not depend on the number of workers.
const batchSize = 256

// batch is some neighbouring cohorts, or some policies of one list, and their result.
type batch[R any] struct {
	first, last int // cohorts
	listed      []listedPolicy
	result      R
	// anyInForce says that some holding is in force in the year, and longest is the most years that any has to run.
	anyInForce  bool
	longestTerm float64
}

// sweep calls visit for every holding that may be in force in a year, on every core. Each
// batch of them adds to a result of its own, which merge then receives in order.
func sweep[R any](ctx context.Context, p Portfolio, year int, visit func(h *holding, result *R) error, merge func(result *R)) error {
	if err := checkYear(year); err != nil {
		return err
	}
	return sweepFrom(ctx, p, year, visit, merge)
}

func checkYear(year int) error {
	if year < 1 {
		return check.Invalid("year", "is %d, but the first year is 1", year)
	}
	return nil
}

// sweepAll is sweep for all holdings, also those that mature now.
func sweepAll[R any](ctx context.Context, p Portfolio, visit func(h *holding, result *R) error, merge func(result *R)) error {
	return sweepFrom(ctx, p, 0, visit, merge)
}

func sweepFrom[R any](ctx context.Context, p Portfolio, year int, visit func(*holding, *R) error, merge func(*R)) error {
	if err := check.First(check.Present("ctx", ctx), p.validate()); err != nil {
		return err
	}
	work := func(h *holding, b *batch[R]) error {
		return p.visitBatch(ctx, h, b.first, b.last, b.listed, func() error {
			if year == 0 || h.mayBeInForce(year) {
				b.anyInForce = true
				return visit(h, &b.result)
			}
			_, lastAge := h.mortality.Ages()
			b.longestTerm = max(b.longestTerm, min(h.yearsLeft(), lastAge-h.age()+h.policy.IssuedIn))
			return nil
		})
	}
	running, longest, progress := false, 0.0, p.progressCounter()
	var spare spareBatches[R]
	err := parallel.InOrder(ctx, p.workers(), spare.batches(p), work, func(b *batch[R]) error {
		running, longest = running || b.anyInForce, max(longest, b.longestTerm)
		merge(&b.result)
		progress(len(b.listed))
		spare = append(spare, b)
		return nil
	})
	if err == nil && !running {
		return pastTheTerm(year, longest)
	}
	return err
}

func pastTheTerm(year int, longest float64) error {
	return check.OutOfRange("year", "%d is past the term: no policy has more than %.6g years to run", year, longest)
}

// spareBatches holds those that have been merged.
type spareBatches[R any] []*batch[R]

// take returns an empty batch. A result with a reset method keeps its memory.
func (s *spareBatches[R]) take(first, last int, members []listedPolicy) *batch[R] {
	b := new(batch[R])
	if n := len(*s); n > 0 {
		used := (*s)[n-1]
		*s = (*s)[:n-1]
		if result, ok := any(&used.result).(interface{ reset() }); ok {
			result.reset()
			b.result = used.result
		}
	}
	b.first, b.last, b.listed = first, last, members
	return b
}

func (s *spareBatches[R]) batches(p Portfolio) iter.Seq[*batch[R]] {
	return func(yield func(*batch[R]) bool) {
		for first := 0; first < len(p); {
			if list := p[first].list; list != nil {
				for _, members := range list.batches {
					if !yield(s.take(first, first, members)) {
						return
					}
				}
				first++
				continue
			}
			last := first
			for last+1 < len(p) && last+1 < first+batchSize && p[last+1].list == nil {
				last++
			}
			if !yield(s.take(first, last, nil)) {
				return
			}
			first = last + 1
		}
	}
}

// visitBatch sets h to every member or, if there are none, to every cohort of a range, and calls
// visit. An error says which it was.
func (p Portfolio) visitBatch(ctx context.Context, h *holding, first, last int, members []listedPolicy, visit func() error) error {
	for i := range members {
		err := h.setListed(&p[first], first, &members[i])
		if err == nil {
			err = visit()
		}
		if err != nil {
			return p.inCohort(first, &valuation.PolicyError{Position: members[i].position, ID: members[i].id, Err: err})
		}
	}
	for i := first; members == nil && i <= last && ctx.Err() == nil; i++ {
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

func (p Portfolio) inCohort(index int, err error) error {
	if len(p) == 1 {
		return err
	}
	return fmt.Errorf("cohort %d: %w", index, err)
}

func (p Portfolio) validate() error {
	if len(p) == 0 {
		return check.Invalid("Portfolio", "has no cohorts")
	}
	for i := range p {
		c := &p[i]
		if c.list == nil {
			continue
		}
		err := check.Usable("Cohort.BestEstimate.Curve", c.BestEstimate.Curve)
		if c.Contract != nil || c.Sums != nil || c.Premiums != nil || c.Lapse != 0 || c.Elapsed != 0 || c.BestEstimate.Mortality != nil {
			err = check.Invalid("Cohort", "lists its own policies with their mortality, so only its curves and Pricing can be set; call NewPortfolio again")
		}
		if err != nil {
			return p.inCohort(i, err)
		}
	}
	return nil
}

// holdingCount returns the number of cohorts and listed policies.
func (p Portfolio) holdingCount() (count int) {
	for i := range p {
		if list := p[i].list; list != nil {
			count += list.size
		} else {
			count++
		}
	}
	return count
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

func isShareable(b valuation.Basis) bool {
	_, isTable := b.Mortality.(*mortality.Table)
	switch b.Curve.(type) {
	case nil, rates.Flat, *rates.Spot:
		return isTable || b.Mortality == nil
	}
	return false
}

// progressCounter returns a function that counts listed policies, and now and then tells the user.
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
		const stride = 16 * batchSize
		done += more
		if report != nil && more > 0 && (done == total || done/stride > (done-more)/stride) {
			report(done, total)
		}
	}
}

// withHolding calls visit with a cohort that lists no policies, if it is in force in a year.
func (c Cohort) withHolding(year int, visit func(h *holding) error) error {
	if c.list != nil {
		return check.Invalid("Cohort", "lists policies that differ, and this figure needs them alike; use the methods of Portfolio")
	}
	return sweep(context.Background(), Portfolio{c}, year, func(h *holding, _ *struct{}) error { return visit(h) }, func(*struct{}) {})
}
