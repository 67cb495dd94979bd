package lilee

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality/internal/bilinear"
)

// refitTolerance is the change in a log rate at which a refit ends. It is far below the sampling
// error that refits measure.
const refitTolerance = 1e-6

// workspace is the memory of one refit, which others use again.
type workspace struct {
	solver  bilinear.Solver
	offsets []float64
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// problem returns the problem of fitting a term, and its parameters as the solver takes them.
func (m *Model) problem(i int, buffer []float64) (p bilinear.Problem, theta []float64) {
	t := &m.terms[i]
	p = bilinear.Problem{Rows: len(t.a), Columns: t.columns, Counts: t.deaths, Exposures: m.offsets(i, t.cells, buffer)}
	return p, slices.Concat(t.a, t.b, t.filledIndex()[:t.columns])
}

// couplings returns what speeds up the refits of each term.
func (m *Model) couplings() (all []*bilinear.Coupling) {
	for i := range m.terms {
		all = append(all, bilinear.NewCoupling(m.problem(i, nil)))
	}
	return all
}

// refit fits terms that are close already to their cells. Each keeps the scale that it had, and its
// index keeps its mean over the years of an original, so that the original's time series still suits.
func (m *Model) refit(original *Model, couplings []*bilinear.Coupling) error {
	space := workspaces.Get().(*workspace)
	defer workspaces.Put(space)
	for i := range m.terms {
		t := &m.terms[i]
		p, theta := m.problem(i, space.offsets)
		p.Coupling = couplings[i]
		if !m.isTrend(i) { // a trend's exposures are its own, and must not be overwritten
			space.offsets = p.Exposures
		}
		if result := space.solver.Fit(p, theta, refitTolerance); !result.Converged {
			const problem = "did not converge, most of all at age %d, which may have too few deaths; leave such ages out"
			return check.NotConverged("refit of "+m.describe(i), problem, m.rows[result.Row].First)
		}
		before := *t
		t.a, t.b, t.k = p.Split(theta)
		for column, k := range before.k[:t.columns] {
			if math.IsNaN(k) {
				t.k[column] = k
			}
		}
		t.rescale(floats.Dot(t.b, before.b) / floats.Dot(before.b, before.b))
		t.centre(original.terms[i].columns)
		if err := m.continueTrend(i); err != nil {
			return err
		}
	}
	return nil
}

// rescale divides b by a factor, and leaves the rates as they are.
func (t *term) rescale(factor float64) {
	floats.Scale(1/factor, t.b)
	floats.Scale(factor, t.k)
}

// centre makes k sum to 0 over so many first years, and leaves the rates as they are.
func (t *term) centre(years int) {
	observed := withoutGaps(t.k[:years])
	mean := floats.Sum(observed) / float64(len(observed))
	floats.AddScaled(t.a, mean, t.b)
	floats.AddConst(-mean, t.k)
}

// refitSeries takes the time series of an original, with new constants.
func (m *Model) refitSeries(original *Model) error {
	var fitted bool
	if m.process, fitted = original.process.Refit(m.indices(), m.years.Last-original.years.Last); !fitted {
		return check.NotConverged("time series of the Li-Lee model", "could not be refitted")
	}
	return nil
}
