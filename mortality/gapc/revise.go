package gapc

import (
	"slices"

	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc/internal/apc"
	"github.com/halley/halley/simulate"
)

// Revise draws the indices and the deaths of one year after the data, adds them
// to the data, refits, and returns the new forecast. Years in between get their
// expected deaths, and all new years have the exposures and weights of the last.
//
// A year that turns out as expected changes nothing. To that end the refit keeps
// today's constraints and the autocorrelation of the cohort index, and a clipped
// cohort that gains weight gets the model's deaths in its past cells too.
func (m *Model) Revise(r *simulate.Rand, year int) (*mortality.Surface, error) {
	years := mortality.Span{First: year, Last: year}
	s, err := m.sourceFor(r, years)
	if err != nil {
		return nil, err
	}
	return m.revised(year, m.drawn(s, years), m.deathsFrom(s))
}

// deathsFrom returns a function that draws the deaths of one cell.
func (m *Model) deathsFrom(s *random.Source) deathDraw {
	return func(mean, trials float64) float64 {
		if m.grid.Logit {
			return s.BinomialShare(mean, trials)
		}
		return s.Poisson(min(mean, 1e15))
	}
}

// deathDraw returns the deaths of a cell, given their mean and, under the Logit link, the trials.
type deathDraw func(mean, trials float64) float64

// revised returns the forecast once a year is known, in which the terms turn out as truth.
func (m *Model) revised(year int, truth apc.Terms, draw deathDraw) (*mortality.Surface, error) {
	ahead := year - m.years.Last
	next := &Model{
		name: m.name, ages: m.ages, groups: m.groups, years: mortality.Span{First: m.years.First, Last: year},
		grid: m.widened(ahead), clip: m.clip, terms: m.central(ahead).Clone(), cohort: m.cohort, keepsAR: true,
		weighting: m.weighting.Revised(ahead),
	}
	// The past is as it was fitted, also in years of less weight.
	truth = truth.Clone()
	for i, fitted := range m.terms.Period {
		copy(next.terms.Period[i], fitted)
		for t, level := range m.periods.Levels[i] {
			truth.Period[i][t] += fitted[t] - level
		}
	}
	m.fillDeaths(next, truth, draw)
	if err := next.refit(); err != nil {
		return nil, err
	}
	return next.Forecast(), nil
}

// fillDeaths sets the deaths of a later model's cells that have no weight today. Those that gain it in
// its last year are drawn under the terms of truth, and those that gain it before are as expected today.
func (m *Model) fillDeaths(next *Model, truth apc.Terms, draw deathDraw) {
	g := &next.grid
	ahead := g.Columns - m.grid.Columns
	firstClipped := m.grid.Rows + m.grid.Columns - 1 - m.clip
	for x := range g.Rows {
		// Today a row has no weight from its first clipped cohort on, or else from the end of the data.
		firstUnweighted := max(min(firstClipped+x-g.Rows+1, m.grid.Columns), 0)
		for column := firstUnweighted; column < g.Columns; column++ {
			cell, cohort := x*g.Columns+column, column-x+g.Rows-1
			if column == g.Columns-1 || cohort >= firstClipped+ahead-1 {
				g.Counts[cell] = draw(m.expected(truth.Predictor(x, column), g.Exposures[cell]))
			} else {
				g.Counts[cell], _ = m.expected(next.terms.Predictor(x, column), g.Exposures[cell])
			}
		}
	}
}

// widened returns the grid with its last year repeated, and with the constraints held
// to the cohorts that have weight today. Over more cohorts they would move a trend
// between the cohort and the period indices, and with it the forecast.
func (m *Model) widened(years int) apc.Problem {
	g := m.grid
	g.Weights = m.weights
	_, g.Anchors = g.Seen()
	widen := func(cells []float64) (wider []float64) {
		for row := range slices.Chunk(cells, m.grid.Columns) {
			wider = append(wider, row...)
			wider = append(wider, slices.Repeat(row[len(row)-1:], years)...)
		}
		return wider
	}
	g.Columns += years
	g.Counts, g.Exposures, g.Weights = widen(m.grid.Counts), widen(m.grid.Exposures), widen(m.grid.Weights)
	return g
}

// refit fits terms that are already close, and starts afresh if that fails.
func (m *Model) refit() error {
	p, err := m.problem()
	if err != nil {
		return err
	}
	return m.finish(p, p.Refit(&m.terms) || p.Fit(&m.terms))
}
