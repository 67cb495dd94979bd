package valuation

import (
	"context"
	"iter"
	"slices"
	"sync"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/parallel"
	"github.com/halley/halley/internal/projection"
)

// ProjectionOptions says how to project a portfolio.
type ProjectionOptions struct {
	// Assumptions are those of all policies. By default there are none.
	Assumptions *Assumptions
	// AssumptionsOf, in their place, chooses them by policy.
	AssumptionsOf AssumptionsOf
	// MortalityOf, if set, chooses each policy's mortality in place of the basis's.
	MortalityOf MortalityOf
	// GroupOf, if set, names the group of each policy, such as its Product. It is called
	// from several goroutines.
	GroupOf func(Policy) string
	// ValuesOnly leaves out the months, which is quicker.
	ValuesOnly bool
	// Each, if set, receives every policy in turn, with the present values of all that it
	// stands for. An error stops the projection.
	Each func(p Policy, values Flows) error
	// Workers is the number of goroutines. The default is GOMAXPROCS. It has no effect on the result.
	Workers int
	// Progress, if set, is told now and then how many policies are done. The total is 0
	// until the last call, since a stream's length is not known.
	Progress func(done, total int)
}

// PortfolioProjection is the projection of a portfolio, in total and by group.
type PortfolioProjection struct {
	Projection
	// Groups is nil without ProjectionOptions.GroupOf.
	Groups map[string]Projection
}

// ProjectPortfolio is [Basis.Project] for any number of policies, no two of which need be
// alike. It runs on every core, and its memory does not grow with their number. They come
// from [Stream] or from package policyfile. A fault in one is a [*PolicyError].
//
// It takes any model and any curve. It is fastest on tables, on a flat curve or a spot curve
// by whole years, and for policies whose own dates are whole months from their issue.
func (b Basis) ProjectPortfolio(
	ctx context.Context, policies iter.Seq2[Policy, error], opts ProjectionOptions,
) (PortfolioProjection, error) {
	run := &portfolioRun{basis: b, opts: opts, groups: map[string]*projection.Totals{}}
	run.chooser = chooser{
		Mortality: b.Mortality, MortalityOf: opts.MortalityOf,
		Assumptions: opts.Assumptions, AssumptionsOf: opts.AssumptionsOf,
	}
	if err := check.First(
		check.Present("ctx", ctx), check.Present("policies", policies), check.Usable("Basis.Curve", b.Curve),
		run.chooser.Validate("ProjectionOptions"),
		check.Count("ProjectionOptions.Workers", opts.Workers, 0, parallel.MostWorkers),
	); err != nil {
		return PortfolioProjection{}, err
	}
	defer run.release()
	all := chunks.Of(policies, (*Policy).detach)
	if err := parallel.InOrder(ctx, opts.Workers, all, run.project, run.merge); err != nil {
		return PortfolioProjection{}, err
	}
	if run.done == 0 {
		return PortfolioProjection{}, check.Invalid("policies", "is empty")
	}
	if opts.Progress != nil {
		opts.Progress(run.done, run.done)
	}
	return run.result()
}

type chunk = parallel.Chunk[Policy, chunkResult]

// chunks keeps the memory of those that have been merged, which spares a small portfolio a third of its garbage.
var chunks parallel.Chunker[Policy, chunkResult]

type chunkResult struct {
	values []projection.Values
	// The groups are in the order of their first policy. Totals beyond them are spare.
	groups []string
	totals []*projection.Totals
}

func (c *chunkResult) totalsOf(group string) *projection.Totals {
	i := slices.Index(c.groups, group)
	if i < 0 {
		i, c.groups = len(c.groups), append(c.groups, group)
		if i == len(c.totals) {
			c.totals = append(c.totals, new(projection.Totals))
		}
		c.totals[i].Reset()
	}
	return c.totals[i]
}

type portfolioRun struct {
	basis     Basis
	opts      ProjectionOptions
	chooser   chooser
	templates templates
	// lines holds those of the workers.
	lines     []*projection.Line
	linesLock sync.Mutex

	total  projection.Totals
	groups map[string]*projection.Totals
	done   int
}

// enlist prepares a worker for its first chunk.
func (r *portfolioRun) enlist(w *projector) {
	w.chooser, w.curve.Curve, w.templates = r.chooser, r.basis.Curve, &r.templates
	w.byMonth, w.byPolicy = !r.opts.ValuesOnly, r.opts.Each != nil
	if r.opts.ValuesOnly {
		w.forms = newForms(r.basis.Curve)
	}
	r.linesLock.Lock()
	defer r.linesLock.Unlock()
	r.lines = append(r.lines, &w.line)
}

// release gives up memory for later runs, once all workers have ended.
func (r *portfolioRun) release() {
	r.templates.release()
	for _, line := range r.lines {
		line.Release()
	}
}

func (r *portfolioRun) project(w *projector, c *chunk) error {
	if w.curve.Curve == nil {
		r.enlist(w)
	}
	result := &c.Result
	result.values, result.groups = result.values[:0], result.groups[:0]
	var totals *projection.Totals
	for i := range c.Items {
		p := &c.Items[i]
		if r.opts.GroupOf != nil {
			totals = result.totalsOf(r.opts.GroupOf(*p))
		} else if i == 0 {
			totals = result.totalsOf("")
		}
		var values projection.Values
		if err := w.add(totals, p, &values); err != nil {
			return &PolicyError{Position: c.First + i, ID: p.ID, Err: err}
		}
		if w.byPolicy {
			for role := range values {
				values[role] *= p.count()
			}
			result.values = append(result.values, values)
		}
	}
	if c.ReadErr != nil {
		return &PolicyError{Position: c.First + len(c.Items), Err: c.ReadErr}
	}
	for _, totals := range result.totals[:len(result.groups)] {
		totals.Settle(&w.curve)
	}
	return nil
}

func (r *portfolioRun) merge(c *chunk) error {
	result := &c.Result
	for i, group := range result.groups {
		r.total.Add(result.totals[i])
		if r.opts.GroupOf == nil {
			continue
		}
		if r.groups[group] == nil {
			r.groups[group] = new(projection.Totals)
		}
		r.groups[group].Add(result.totals[i])
	}
	for i := range result.values {
		if err := r.opts.Each(c.Items[i], flowsOf(&result.values[i])); err != nil {
			return &PolicyError{Position: c.First + i, ID: c.Items[i].ID, Err: err}
		}
	}
	r.done += len(c.Items)
	if r.opts.Progress != nil && len(c.Items) == parallel.ChunkSize && r.done%(16*parallel.ChunkSize) == 0 {
		r.opts.Progress(r.done, 0)
	}
	chunks.Release(c)
	return nil
}

func (r *portfolioRun) result() (result PortfolioProjection, err error) {
	if result.Projection, err = projectionOf(&r.total, r.basis.Curve); err != nil {
		return PortfolioProjection{}, err
	}
	if r.opts.GroupOf != nil {
		result.Groups = make(map[string]Projection, len(r.groups))
	}
	for name, totals := range r.groups {
		if result.Groups[name], err = projectionOf(totals, r.basis.Curve); err != nil {
			return PortfolioProjection{}, err
		}
	}
	return result, nil
}
