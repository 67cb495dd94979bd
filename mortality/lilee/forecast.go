package lilee

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/internal/surfaces"
	"github.com/halley/halley/simulate"
)

// path is a model with its indices continued up to some last year.
type path struct {
	*Model
	lastYear int
	// noise holds how far each index lies from its mean in each year after the data, or is nil.
	noise [][]float64
}

func (m *Model) future() mortality.Span {
	return mortality.Span{First: m.years.Last + 1, Last: min(m.years.Last+1000, 9999)}
}

func (m *Model) central() path { return path{Model: m, lastYear: m.future().Last} }

// drawn returns a path that is random in some years.
func (m *Model) drawn(s *random.Source, years mortality.Span) path {
	unshocked, steps := years.First-m.years.Last-1, years.Last-m.years.Last
	return path{m, years.Last, m.process.Noise(s, unshocked, steps, m.opts.UncertainDrift)}
}

// index returns the index of a term in a year.
func (p path) index(term, year int) float64 {
	levels, ahead := p.process.Levels[term], year-p.years.Last
	if ahead <= 0 {
		return levels[year-p.years.First]
	}
	mean := p.process.Equations[term].Mean(levels[len(levels)-1], ahead)
	if p.noise == nil {
		return mean
	}
	return mean + p.noise[term][ahead-1]
}

// logForces overwrites a buffer with the log force of mortality of each row in a year: a
// population's, or for a trend the group's.
func (p path) logForces(term, year int, buffer []float64) []float64 {
	own := &p.terms[term]
	logs := slices.Grow(buffer[:0], len(own.a))[:len(own.a)]
	clear(logs)
	if !p.isTrend(term) {
		logs = p.logForces(own.trend, year, logs)
	}
	k := p.index(term, year)
	for row, a := range own.a {
		logs[row] += a + own.b[row]*k
	}
	return logs
}

// surface returns the surface of a population.
func (p path) surface(term int) *mortality.Surface {
	own := &p.terms[term]
	trend := &p.terms[own.trend]
	years := mortality.Span{First: p.years.First, Last: p.lastYear}
	s, _ := mortality.NewSurface(p.Ages(), years, func(age, year int) float64 { // the spans are those of valid data
		row := p.row(age)
		common := trend.a[row] + trend.b[row]*p.index(own.trend, year)
		deviation := own.a[row] + own.b[row]*p.index(term, year)
		return -math.Expm1(-math.Exp(common + deviation))
	})
	if len(p.rows) == p.Ages().Len() {
		setForces(s, func(byAge []float64, year int) { vector.Exp(byAge, p.logForces(term, year, byAge)) })
	}
	return s
}

var setForces = surfaces.SetForces.(func(*mortality.Surface, func(byAge []float64, year int)))

func (p path) surfaces() map[string]*mortality.Surface {
	all := map[string]*mortality.Surface{}
	for i, t := range p.terms {
		if !p.isTrend(i) {
			all[t.name] = p.surface(i)
		}
	}
	return all
}

// Forecast returns each population's fitted probabilities, followed by the forecast without shocks.
// Its tables are open at the last age of the data; see [mortality.Closure].
func (m *Model) Forecast() map[string]*mortality.Surface {
	if m.Validate() != nil {
		return nil
	}
	return m.central().surfaces()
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
	return random.Ready((*random.Source)(r)), nil
}

// Simulate returns one future of all the populations, which is random in the given years. It takes
// the parameters as known, and the drifts too unless the model was fitted with UncertainDrift.
func (m *Model) Simulate(r *simulate.Rand, years mortality.Span) (map[string]*mortality.Surface, error) {
	s, err := m.sourceFor(r, years)
	if err != nil {
		return nil, err
	}
	return m.drawn(s, years).surfaces(), nil
}
