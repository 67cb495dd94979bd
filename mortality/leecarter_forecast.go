package mortality

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/simulate"
)

// forecastYears is how far past its data a model is forecast.
const forecastYears = 1000

// Index returns the forecast of k in a year after the data, with its standard
// deviation and 95% prediction interval.
func (m *LeeCarter) Index(year int) (simulate.Estimate, error) {
	if err := m.checkFuture(Span{year, year}); err != nil {
		return simulate.Estimate{}, err
	}
	ahead := year - m.years.Last
	mean, sd := m.walk.Mean(ahead), m.walk.SD(ahead)
	margin := random.Normal975 * sd
	return simulate.Estimate{Value: mean, StdErr: sd, Low: mean - margin, High: mean + margin}, nil
}

// forecastSpan returns the years that the model can forecast.
func (m *LeeCarter) forecastSpan() Span {
	return Span{m.Years().Last + 1, min(m.Years().Last+forecastYears, maxYear)}
}

func (m *LeeCarter) checkFuture(years Span) error {
	return check.First(m.Validate(), years.within("years", m.forecastSpan(), "forecast"))
}

func (m *LeeCarter) surface(lastYear int, index func(ahead int) float64) *Surface {
	s := &Surface{ages: m.Ages(), years: Span{m.years.First, lastYear}}
	s.q = func(age, year int) float64 { return m.opts.Conversion.Probability(m.rateOn(index, age, year)) }
	// Under this conversion the force is the central rate, and with single ages each has its own row.
	if m.opts.Conversion == Exponential && len(m.a) == s.ages.Len() {
		s.forces = func(byAge []float64, year int) { m.ratesOn(index, year, byAge) }
	}
	return s
}

// Forecast returns the fitted probabilities followed by the central forecast,
// in which the index takes its expected values. Its tables are open at the last
// age of the data; see [Closure].
func (m *LeeCarter) Forecast() *Surface {
	if m.Validate() != nil {
		return nil
	}
	return m.surface(m.forecastSpan().Last, m.walk.Mean)
}

// Simulate returns the surface of one path of the index, random in the given years.
// It takes the parameters as known, the drift too unless the model was fitted with
// UncertainDrift. A [Bootstrap] adds the error in the others.
func (m *LeeCarter) Simulate(r *simulate.Rand, years Span) (*Surface, error) {
	if err := check.First(m.checkFuture(years), check.Present("r", r)); err != nil {
		return nil, err
	}
	path := m.path(source(r), years)
	return m.surface(years.Last, func(ahead int) float64 { return path[ahead-1] }), nil
}

// path returns the index from the end of the data to the last of the random years.
func (m *LeeCarter) path(s *random.Source, years Span) []float64 {
	path := m.walk.Noise(s, years.First-m.years.Last-1, years.Last-m.years.Last)
	// A positive shock raises mortality, also where given parameters have b below 0.
	direction := math.Copysign(1, floats.Sum(m.b))
	for i, noise := range path {
		path[i] = m.walk.Mean(i+1) + direction*noise
	}
	return path
}

// rateOn returns a death rate on a path of the index. The function gives the index some years after the data.
func (m *LeeCarter) rateOn(index func(ahead int) float64, age, year int) float64 {
	row := rowOf(m.bounds, age)
	level := m.a[row]
	if m.jumpOffShift != nil && year > m.years.Last-m.simulatedYears {
		level += m.jumpOffShift[row]
	}
	if year <= m.years.Last {
		return math.Exp(level + m.b[row]*m.levels[year-m.years.First])
	}
	return math.Exp(level + m.b[row]*index(year-m.years.Last))
}

// ratesOn fills in one year's rateOn for every row at once.
func (m *LeeCarter) ratesOn(index func(ahead int) float64, year int, rates []float64) {
	copy(rates, m.a)
	if m.jumpOffShift != nil && year > m.years.Last-m.simulatedYears {
		floats.Add(rates, m.jumpOffShift)
	}
	if year <= m.years.Last {
		vector.AddScaled(rates, m.b, m.levels[year-m.years.First])
	} else {
		vector.AddScaled(rates, m.b, index(year-m.years.Last))
	}
	vector.Exp(rates, rates)
}
