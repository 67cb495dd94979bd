package lilee

import (
	"math"
	"slices"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/internal/bilinear"
	"github.com/halley/halley/simulate"
)

// Revise draws the indices and the Poisson deaths of one year after the data, adds them to the
// data, refits, and returns each population's new forecast. Years in between get their expected
// deaths, and all new years have the exposures of the last.
//
// The refit estimates the terms, drifts and constants anew. It keeps each AR and the covariance, so
// a year that turns out as expected changes nothing.
func (m *Model) Revise(r *simulate.Rand, year int) (map[string]*mortality.Surface, error) {
	years := mortality.Span{First: year, Last: year}
	s, err := m.sourceFor(r, years)
	if err != nil {
		return nil, err
	}
	revised, err := m.revised(m.drawn(s, years), s.Poisson)
	if err != nil {
		return nil, err
	}
	return revised.surfaces(), nil
}

// revision is a model whose cells have been continued with the deaths that it expects.
type revision struct {
	model     Model
	couplings []*bilinear.Coupling
}

// expectedThrough returns the revision up to a year. It keeps the last one, since a run asks for one year.
func (m *Model) expectedThrough(year int) *revision {
	if last := m.lastRevision.Load(); last != nil && last.model.years.Last == year {
		return last
	}
	r := &revision{model: *m}
	r.model.years.Last = year
	r.model.terms = slices.Clone(m.terms)
	for i := range m.terms {
		t := &r.model.terms[i]
		t.k = slices.Clip(t.k)
		for later := m.years.First + len(t.k); later <= year; later++ {
			t.k = append(t.k, m.central().index(i, later))
		}
		t.cells = t.widened(len(t.k))
		for cell, mean := range r.model.fittedDeaths(i) {
			if cell%t.columns >= m.terms[i].columns {
				t.deaths[cell] = mean
			}
		}
	}
	r.couplings = r.model.couplings()
	m.lastRevision.Store(r)
	return r
}

// widened returns a copy with the last column repeated.
func (c cells) widened(columns int) cells {
	widen := func(values []float64) (wider []float64) {
		for row := range slices.Chunk(values, c.columns) {
			wider = append(wider, row...)
			wider = append(wider, slices.Repeat(row[len(row)-1:], columns-c.columns)...)
		}
		return wider
	}
	return cells{columns, widen(c.deaths), widen(c.exposures)}
}

// revised returns the central path once the last year of a true path is known. drawDeaths gives
// that year's deaths from their means.
func (m *Model) revised(truth path, drawDeaths func(mean float64) float64) (path, error) {
	expected := m.expectedThrough(truth.lastYear)
	next := expected.model
	next.terms = slices.Clone(next.terms)
	next.drawLastYear(truth, drawDeaths)
	if err := next.refit(m, expected.couplings); err != nil {
		return path{}, err
	}
	return next.central(), next.refitSeries(m)
}

// drawLastYear gives each term new deaths in its last year, and starts its index there from the true one.
// A group has the deaths that its trend expects, plus the surprise of each member.
func (m *Model) drawLastYear(truth path, drawDeaths func(mean float64) float64) {
	columns, rows := m.years.Len(), len(m.rows)
	var logs []float64
	// By trend and row: the share of the exposure that is in none of the populations, and the expected deaths.
	othersShares, means := make([]float64, len(m.terms)*rows), make([]float64, len(m.terms)*rows)
	for i := range m.terms {
		t, trend := &m.terms[i], &m.terms[m.terms[i].trend]
		t.deaths, t.k = slices.Clone(t.deaths), slices.Clone(t.k)
		t.k[columns-1] = truth.index(i, truth.lastYear)
		logs = truth.logForces(i, truth.lastYear, logs)
		for row, log := range logs {
			cell := (row+1)*columns - 1
			mean := min(t.exposures[cell]*math.Exp(log), 1e15)
			if m.isTrend(i) {
				t.deaths[cell] = mean
				means[i*rows+row] = mean
				othersShares[i*rows+row] = 1
				continue
			}
			t.deaths[cell] = drawDeaths(mean)
			if trend.exposures[cell] > 0 {
				trend.deaths[cell] += t.deaths[cell] - mean
				othersShares[t.trend*rows+row] -= t.exposures[cell] / trend.exposures[cell]
			}
		}
	}
	for i, share := range othersShares {
		term, row := i/rows, i%rows
		deaths := &m.terms[term].deaths[(row+1)*columns-1]
		if share > 1e-9 {
			mean := share * means[i]
			*deaths += drawDeaths(mean) - mean
		}
		*deaths = max(*deaths, 0)
	}
}
