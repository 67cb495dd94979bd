package lilee

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/timeseries"
	"github.com/halley/halley/mortality"
)

// Model is a fitted model of some populations. Get one from [Fit].
type Model struct {
	opts  Options
	rows  []mortality.Span // the ages of each row
	years mortality.Span
	// terms has each group's trend, followed by the deviations of its populations.
	terms []term

	// slopeWeighting has the weights of weighting, over all years. It gives the slope that continues a trend.
	weighting, slopeWeighting timeseries.Weighting
	process                   timeseries.System
	// lastRevision holds what all revisions through one year have in common.
	lastRevision *atomic.Pointer[revision]
}

// term is a + b k: a group's trend or a population's deviation, with the cells that it was fitted to.
type term struct {
	name string
	// trend is the position of its group's trend, which may be its own.
	trend int
	cells
	// k is NaN in a year without data. A trend's has all the model's years.
	a, b, k []float64
}

// isTrend reports whether a term is a group's trend, and not a population's deviation.
func (m *Model) isTrend(i int) bool { return m.terms[i].trend == i }

// filledIndex returns k with straight lines across the years without data.
func (t *term) filledIndex() []float64 {
	k := slices.Clone(t.k)
	timeseries.FillGaps(k)
	return k
}

// withoutGaps returns the values of an index in the years with data.
func withoutGaps(k []float64) []float64 { return slices.DeleteFunc(slices.Clone(k), math.IsNaN) }

// Parameters are the terms of a fitted model, and their time series.
type Parameters struct {
	// Terms has each group's trend, followed by the deviations of its populations in order of name.
	Terms []Term
	// Covariance is that of the terms' shocks, in the same order, and LogLikelihood is theirs too.
	Covariance    [][]float64
	LogLikelihood float64
	// NotReverting names the populations whose AR is not between -1 and 1. Their forecasts leave
	// the group's ever faster, so use other ages or years for them, or Options.NoConstant.
	NotReverting []string
}

// Term is A(x) + B(x) K(t), with K(t) = Constant + AR K(t-1) + a shock.
type Term struct {
	// Name is that of the group if it is Common, and otherwise of the population.
	Name   string
	Common bool
	// FirstAge is the age of A[0] and B[0], and FirstYear the year of K[0].
	FirstAge, FirstYear int
	// A and B have a value for every age; the ages of a group share theirs. B sums to 1 over the
	// rows of the data, and K to 0 over the years that the term was fitted to.
	A, B, K []float64
	// For a common trend AR is 1, and Constant is the drift, with the standard error DriftStdErr.
	Constant, AR, DriftStdErr float64
	// Statistics are those of its fit to the deaths.
	Statistics mortality.Statistics
}

// Validate requires a model made by [Fit].
func (m *Model) Validate() error {
	if m == nil || m.lastRevision == nil {
		return check.Unbuilt("lilee.Model", "Fit")
	}
	return nil
}

// Ages returns the ages of the model.
func (m *Model) Ages() mortality.Span {
	if m.Validate() != nil {
		return mortality.Span{Last: -1}
	}
	return mortality.Span{First: m.rows[0].First, Last: m.rows[len(m.rows)-1].Last}
}

// Years returns the years fitted, up to the last that any population has. Futures are random after
// them. A population that ends earlier follows its central forecast until then.
func (m *Model) Years() mortality.Span {
	if m.Validate() != nil {
		return mortality.Span{Last: -1}
	}
	return m.years
}

func (m *Model) widths() (widths []int) {
	for _, ages := range m.rows {
		widths = append(widths, ages.Len())
	}
	return widths
}

// row returns the row of one of the model's ages.
func (m *Model) row(age int) int {
	row, _ := slices.BinarySearchFunc(m.rows, age, func(ages mortality.Span, age int) int { return ages.Last - age })
	return row
}

// Parameters returns a copy of the parameters.
func (m *Model) Parameters() Parameters {
	if m.Validate() != nil {
		return Parameters{}
	}
	p := Parameters{LogLikelihood: m.process.LogLikelihood}
	for i := range m.terms {
		t := m.exported(i)
		p.Terms = append(p.Terms, t)
		p.Covariance = append(p.Covariance, mat.Row(nil, i, m.process.Covariance))
		if !t.Common && math.Abs(t.AR) >= 1 {
			p.NotReverting = append(p.NotReverting, t.Name)
		}
	}
	return p
}

func (m *Model) exported(i int) Term {
	t, equation := &m.terms[i], m.process.Equations[i]
	out := Term{
		Name: t.name, Common: m.isTrend(i), FirstAge: m.rows[0].First, FirstYear: m.years.First,
		K:        t.filledIndex()[:t.columns],
		Constant: equation.Constant, AR: equation.AR, DriftStdErr: m.process.DriftStdErrs()[i],
		Statistics: m.statistics(i),
	}
	for row, ages := range m.rows {
		for range ages.Len() {
			out.A = append(out.A, t.a[row])
			out.B = append(out.B, t.b[row])
		}
	}
	return out
}

// fittedDeaths returns the deaths that the model expects in a term's own cells.
func (m *Model) fittedDeaths(i int) []float64 {
	t := &m.terms[i]
	return t.expected(m.offsets(i, t.cells, nil), t.columns, nil)
}

func (m *Model) statistics(i int) mortality.Statistics {
	t := &m.terms[i]
	years := len(withoutGaps(t.k[:t.columns]))
	s := mortality.Statistics{Parameters: 2*len(t.a) + years - 2} // less the constraints on b and k
	for cell, mean := range m.fittedDeaths(i) {
		if t.exposures[cell] > 0 {
			s.Observations++
			s.LogLikelihood += random.PoissonLogMass(t.deaths[cell], mean)
			s.Deviance += random.UnitDeviance(t.deaths[cell], mean, 0)
		}
	}
	return s
}
