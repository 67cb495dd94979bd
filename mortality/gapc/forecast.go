package gapc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc/internal/apc"
	"github.com/halley/halley/simulate"
)

func (m *Model) future() mortality.Span {
	return mortality.Span{First: m.years.Last + 1, Last: min(m.years.Last+1000, 9999)}
}

// extended returns the terms continued for some years. The first few, which unshocked counts,
// are as expected. In the past, the period indices are the levels that surfaces show.
func (m *Model) extended(s *random.Source, unshocked, years int) apc.Terms {
	t := m.terms
	t.Period = m.periods.Noise(s, unshocked, years)
	for i, path := range t.Period {
		for ahead := range path {
			path[ahead] += m.periods.Last[i] + float64(ahead+1)*m.periods.Drift[i]
		}
		t.Period[i] = slices.Concat(m.periods.Levels[i], path)
	}
	if t.Cohort != nil {
		steps := len(t.Cohort) + years - m.cohorts.Last - 1
		var normals []float64
		if unshocked < years {
			normals = s.Shocks(random.Cohort, steps-unshocked)
			// A positive shock raises mortality, whatever the sign of the age term.
			floats.Scale(math.Copysign(1, floats.Sum(t.Loading)), normals)
		}
		t.Cohort = slices.Concat(t.Cohort[:m.cohorts.Last+1], m.cohort.Path(steps, normals))
	}
	return t
}

// central returns the terms continued for some years as expected.
func (m *Model) central(years int) apc.Terms { return m.extended(nil, years, years) }

func (m *Model) surface(t apc.Terms, lastYear int) (*mortality.Surface, error) {
	return mortality.NewSurface(m.ages, mortality.Span{First: m.years.First, Last: lastYear}, func(age, year int) float64 {
		rate, _ := m.expected(t.Predictor(m.row(age), year-m.years.First), 1)
		if m.grid.Logit {
			return rate
		}
		return -math.Expm1(-rate)
	})
}

// Forecast returns the fitted probabilities followed by the central forecast, in
// which each index takes its expected values. Its tables are open at the last age
// of the data; see [mortality.Closure].
func (m *Model) Forecast() *mortality.Surface {
	if m.Validate() != nil {
		return nil
	}
	s, _ := m.surface(m.central(m.future().Len()), m.future().Last) // the spans are those of valid data
	return s
}

// sourceFor checks a request for random years, and returns the source to draw from.
func (m *Model) sourceFor(r *simulate.Rand, years mortality.Span) (*random.Source, error) {
	if err := check.First(m.Validate(), check.Present("r", r)); err != nil {
		return nil, err
	}
	future := m.future()
	if years.Last < years.First || !future.Contains(years.First) || !future.Contains(years.Last) {
		return nil, check.OutOfRange("years", "%v is outside the forecast, which covers %v", years, future)
	}
	return source(r), nil
}

func source(r *simulate.Rand) *random.Source { return random.Ready((*random.Source)(r)) }

// Simulate returns the surface of one path of the indices, random in the given
// years, with the parameters taken as known. A [Bootstrap] adds the error in the
// terms, but not that in the drift.
func (m *Model) Simulate(r *simulate.Rand, years mortality.Span) (*mortality.Surface, error) {
	s, err := m.sourceFor(r, years)
	if err != nil {
		return nil, err
	}
	return m.surface(m.drawn(s, years), years.Last)
}

// drawn returns the terms continued to the last of the random years.
func (m *Model) drawn(s *random.Source, years mortality.Span) apc.Terms {
	return m.extended(s, years.First-m.years.Last-1, years.Last-m.years.Last)
}
