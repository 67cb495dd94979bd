package lilee

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/timeseries"
	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/mortality"
)

// Options says how the model is fitted and forecast.
type Options struct {
	// Years, if set, leaves out the data of all others. A back-test can pass those of its earlier data.
	Years mortality.Span
	// NoConstant makes each deviation revert to its average over the data, as in the Dutch tables
	// before 2020. By default its time series has a constant, and so finds its own level.
	NoConstant bool
	// UncertainDrift adds the error of the estimated drifts to each path. By default they are taken
	// as known, which understates trend risk.
	UncertainDrift bool
	// Series, if set, picks the years of the time series.
	Series *mortality.Series
}

// Fit fits a Lee-Carter model by Poisson likelihood to each group's pooled deaths, then another
// to what that leaves of each population, and last one time series to all their indices, by
// maximum likelihood. It starts in the first year that all the data have.
//
// Nothing makes a deviation revert, so check Parameters.NotReverting.
func Fit(groups []Group, opts Options) (*Model, error) {
	m := &Model{opts: opts}
	if err := m.read(groups); err != nil {
		return nil, err
	}
	if err := m.weigh(); err != nil {
		return nil, err
	}
	for i := range m.terms {
		if err := m.fitTerm(i); err != nil {
			return nil, fmt.Errorf("%s: %w", m.describe(i), err)
		}
	}
	if err := m.fitSeries(); err != nil {
		return nil, err
	}
	return m, nil
}

// weigh checks the option Series, and takes a copy of it.
func (m *Model) weigh() (err error) {
	const field = "Options.Series"
	s, years := m.opts.Series, timeseries.Span(m.years)
	if s == nil {
		return nil
	}
	m.opts.Series = &mortality.Series{Years: s.Years, Weights: maps.Clone(s.Weights)}
	m.weighting, err = timeseries.NewWeighting(field, years, timeseries.Span(s.Years), s.Weights)
	if err != nil {
		return err
	}
	m.slopeWeighting, err = timeseries.NewWeighting(field, years, timeseries.Span{}, s.Weights)
	return err
}

// fitTerm fits a trend, or a deviation whose trend has been fitted.
func (m *Model) fitTerm(i int) error {
	t := &m.terms[i]
	observed := mortality.Observations{
		FirstAge: m.rows[0].First, FirstYear: m.years.First, Widths: m.widths(),
		Deaths:    slices.Collect(slices.Chunk(t.deaths, t.columns)),
		Exposures: slices.Collect(slices.Chunk(m.offsets(i, t.cells, nil), t.columns)),
	}
	data, err := mortality.NewData(observed)
	if err != nil {
		return err
	}
	fit, err := mortality.FitLeeCarter(data, mortality.LeeCarterOptions{})
	if err != nil {
		return err
	}
	if fit.Years() != data.Years() {
		return check.Invalid("data", "has cells that all members share only in %v; set Options.Years", fit.Years())
	}
	p := fit.Parameters()
	for _, ages := range m.rows {
		t.a = append(t.a, p.A[ages.First-p.FirstAge])
		t.b = append(t.b, p.B[ages.First-p.FirstAge])
	}
	t.k = p.K
	for _, year := range p.MissingYears {
		t.k[year-p.FirstYear] = math.NaN()
	}
	return m.continueTrend(i)
}

// continueTrend gives a trend's index the years that only its populations have.
func (m *Model) continueTrend(i int) error {
	t := &m.terms[i]
	if !m.isTrend(i) || len(t.k) == m.years.Len() {
		return nil
	}
	walk, known := timeseries.FitWalk(t.k, m.slopeWeighting), len(t.k)
	for ahead := range m.years.Len() - known {
		t.k = append(t.k, walk.Mean(ahead+1))
	}
	return check.Finite("Options.Series: slope of the trend", walk.Drift)
}

// offsets returns the exposures that a term is fitted on: for a deviation, the deaths that its
// trend expects. They may overwrite a buffer.
func (m *Model) offsets(i int, c cells, buffer []float64) []float64 {
	if m.isTrend(i) {
		return c.exposures
	}
	return m.terms[m.terms[i].trend].expected(c.exposures, c.columns, buffer)
}

// expected overwrites a buffer with some exposures times the term's rates.
func (t *term) expected(exposures []float64, columns int, buffer []float64) []float64 {
	means := slices.Grow(buffer[:0], len(exposures))[:len(exposures)]
	index := t.filledIndex()[:columns]
	for row, a := range t.a {
		for column, k := range index {
			means[row*columns+column] = a + t.b[row]*k
		}
	}
	vector.Exp(means, means)
	floats.Mul(means, exposures)
	return means
}

// indices returns each term's index in all the model's years, with NaN where it has none.
func (m *Model) indices() [][]float64 {
	series := make([][]float64, len(m.terms))
	for i, t := range m.terms {
		series[i] = slices.Concat(t.k, slices.Repeat([]float64{math.NaN()}, m.years.Len()-len(t.k)))
	}
	return series
}

func (m *Model) fitSeries() error {
	forms, effects := make([]timeseries.Form, len(m.terms)), make([]float64, len(m.terms))
	deviations := 0
	for i, t := range m.terms {
		if m.isTrend(i) {
			continue
		}
		forms[i] = timeseries.Reverting
		if m.opts.NoConstant {
			forms[i] = timeseries.RevertingToZero
		}
		effects[i] = floats.Sum(t.b)
		effects[t.trend] += floats.Sum(m.terms[t.trend].b)
		deviations++
	}
	series := m.indices()
	// With fewer years, some sum of the shocks can be fitted exactly, and the likelihood has no maximum.
	needed := len(m.terms) + deviations + 3
	if years := timeseries.Total(m.weighting.CommonChanges(series)) + 1; years < float64(needed) {
		const problem = "have too few common years with weight: %v, and a time series of %d indices needs %d"
		return check.Invalid("groups", problem, years, len(series), needed)
	}
	var fitted bool
	if m.process, fitted = timeseries.FitSystem(series, forms, effects, m.weighting); !fitted {
		const problem = "has no maximum of its likelihood, as when one index follows from the others; " +
			"use more years, or fewer populations"
		return check.NotConverged("time series of the Li-Lee model", problem)
	}
	m.lastRevision = new(atomic.Pointer[revision])
	return nil
}
