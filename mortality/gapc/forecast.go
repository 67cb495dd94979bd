package gapc

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/apc"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/simulate"
)

func (m *Model) future() mortality.Span {
	return mortality.Span{First: m.years.Last + 1, Last: min(m.years.Last+1000, 9999)}
}

// extended returns the terms continued for some years, of which the first calm
// are as expected.
func (m *Model) extended(s *random.Source, calm, years int) apc.Terms {
	t := m.terms
	t.Period = m.periods.Noise(s, calm, years)
	for i, path := range t.Period {
		for ahead := range path {
			path[ahead] += m.periods.Last[i] + float64(ahead+1)*m.periods.Drift[i]
		}
		t.Period[i] = slices.Concat(m.terms.Period[i], path)
	}
	if t.Cohort != nil {
		steps := len(t.Cohort) + years - m.cohorts.Last - 1
		if calm >= years {
			calm = steps
		}
		t.Cohort = slices.Concat(t.Cohort[:m.cohorts.Last+1], m.cohort.Path(s, calm, steps))
	}
	return t
}

func (m *Model) surface(t apc.Terms) (*mortality.Surface, error) {
	return mortality.NewSurface(m.ages, mortality.Span{First: m.years.First, Last: m.years.First + len(t.Period[0]) - 1}, func(age, year int) float64 {
		rate, _ := m.expected(t.Predictor(age-m.ages.First, year-m.years.First), 1)
		if m.grid.Logit {
			return rate
		}
		return -math.Expm1(-rate)
	})
}

// Forecast returns the fitted probabilities followed by the central forecast, in
// which each index takes its expected values. Its tables are open at the last age
// of the data; see [mortality.Close] and [mortality.Extend].
func (m *Model) Forecast() *mortality.Surface {
	if m.Validate() != nil {
		return nil
	}
	s, _ := m.surface(m.extended(nil, m.future().Len(), m.future().Len())) // the spans are those of valid data
	return s
}

// begin checks a request for random years, and returns the source to draw from.
func (m *Model) begin(r *simulate.Rand, years mortality.Span) (*random.Source, error) {
	if err := check.First(m.Validate(), check.Present("r", r)); err != nil {
		return nil, err
	}
	if future := m.future(); years.Last < years.First || !future.Contains(years.First) || !future.Contains(years.Last) {
		return nil, check.OutOfRange("years", "%v is outside the forecast, which covers %v", years, future)
	}
	return random.Ready((*random.Source)(r)), nil
}

// Simulate returns the surface of one path of the indices, random in the given
// years, with the parameters taken as known. A [Bootstrap] adds their error.
func (m *Model) Simulate(r *simulate.Rand, years mortality.Span) (*mortality.Surface, error) {
	s, err := m.begin(r, years)
	if err != nil {
		return nil, err
	}
	return m.surface(m.extended(s, years.First-m.years.Last-1, years.Last-m.years.Last))
}

// Revise draws the indices and the deaths of one year after the data, adds them
// to the data, refits, and returns the new forecast. Years in between get their
// expected deaths, and all new years have the exposures and weights of the last.
func (m *Model) Revise(r *simulate.Rand, year int) (*mortality.Surface, error) {
	return m.reviseWith(m, r, year)
}

func (m *Model) reviseWith(truth *Model, r *simulate.Rand, year int) (*mortality.Surface, error) {
	s, err := m.begin(r, mortality.Span{First: year, Last: year})
	if err != nil {
		return nil, err
	}
	ahead, old := year-m.years.Last, m.grid
	next := &Model{name: m.name, ages: m.ages, years: mortality.Span{First: m.years.First, Last: year}, grid: old, clip: m.clip, terms: m.extended(nil, ahead, ahead).Clone()}
	g, drawn := &next.grid, truth.extended(s, ahead-1, ahead)
	g.Columns, g.Counts, g.Exposures, g.Weights = old.Columns+ahead, nil, nil, nil
	for x := range old.Rows {
		from, to := x*old.Columns, (x+1)*old.Columns
		exposure := old.Exposures[to-1]
		g.Counts = append(g.Counts, old.Counts[from:to]...)
		g.Exposures = append(append(g.Exposures, old.Exposures[from:to]...), slices.Repeat([]float64{exposure}, ahead)...)
		g.Weights = append(append(g.Weights, old.Weights[from:to]...), slices.Repeat(old.Weights[to-1:to], ahead)...)
		for column := old.Columns; column < g.Columns-1; column++ {
			mean, _ := m.expected(next.terms.Predictor(x, column), exposure)
			g.Counts = append(g.Counts, mean)
		}
		mean, trials := m.expected(drawn.Predictor(x, g.Columns-1), exposure)
		g.Counts = append(g.Counts, 0)
		random.Around([]float64{min(mean, 1e15)}, m.trials([]float64{trials}))(s, g.Counts[len(g.Counts)-1:])
	}
	if err := next.refit(); err != nil {
		return nil, err
	}
	return next.Forecast(), nil
}

// trials returns exposures as the trials of binomial deaths, or nil for Poisson ones.
func (m *Model) trials(exposures []float64) []float64 {
	if m.grid.Logit {
		return exposures
	}
	return nil
}

// refit fits terms that are already close, and starts afresh if that fails.
func (m *Model) refit() error {
	p, err := m.problem()
	if err != nil {
		return err
	}
	return m.finish(p, p.Refit(&m.terms) || p.Fit(&m.terms))
}
