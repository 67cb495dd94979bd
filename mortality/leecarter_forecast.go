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

// IndexProcess is the fitted time series of the Lee-Carter index:
//
//	k(t) = k(t-1) + Drift + e(t) + MA e(t-1)
//
// with independent normal shocks e. MA is 0 for a random walk.
type IndexProcess struct {
	Drift, MA float64
	// Sigma is the standard deviation of a shock, corrected for the
	// parameters estimated.
	Sigma float64
	// DriftStdErr is the standard error of Drift.
	DriftStdErr float64
	// LogLikelihood is that of the index's yearly changes.
	LogLikelihood float64
	// AtBound says that MA is -1 or 1, the edge of its range. At -1 every shock is
	// undone a year later, so the forecast's uncertainty does not grow and trend
	// risk all but vanishes: use a RandomWalk, or more years.
	AtBound bool `json:"-"` // follows from MA, so it is not stored
}

// Process returns the time series fitted to the index.
func (m *LeeCarter) Process() IndexProcess {
	if m == nil {
		return IndexProcess{}
	}
	w := m.walk
	return IndexProcess{
		Drift: w.Drift, MA: w.MA, Sigma: w.Sigma, DriftStdErr: w.DriftStdErr,
		LogLikelihood: w.LogLikelihood, AtBound: w.AtBound(),
	}
}

// Index returns the forecast of k in a year after the data, with its standard
// deviation and 95% prediction interval.
func (m *LeeCarter) Index(year int) (simulate.Estimate, error) {
	if err := m.checkFuture(Span{year, year}); err != nil {
		return simulate.Estimate{}, err
	}
	mean, sd := m.walk.Mean(year-m.years.Last), m.walk.SD(year-m.years.Last)
	return simulate.Estimate{Value: mean, StdErr: sd, Low: mean - random.Normal975*sd, High: mean + random.Normal975*sd}, nil
}

func (m *LeeCarter) future() Span {
	return Span{m.Years().Last + 1, min(m.Years().Last+forecastYears, maxYear)}
}

func (m *LeeCarter) checkFuture(years Span) error {
	return check.First(m.Validate(), years.within("years", m.future(), "forecast"))
}

func (m *LeeCarter) surface(lastYear int, index func(ahead int) float64) *Surface {
	s := &Surface{ages: m.Ages(), years: Span{m.years.First, lastYear}}
	s.q = func(age, year int) float64 { return m.opts.Conversion.Probability(m.rateOn(index, age, year)) }
	if m.opts.Conversion == Exponential && len(m.a) == s.ages.Len() { // then a force is the rate
		s.forces = func(byAge []float64, year int) { m.ratesOn(index, year, byAge) }
	}
	return s
}

// ratesOn is rateOn for each row.
func (m *LeeCarter) ratesOn(index func(ahead int) float64, year int, rates []float64) {
	copy(rates, m.a)
	if m.jump != nil && year > m.years.Last-m.imagined {
		floats.Add(rates, m.jump)
	}
	if year <= m.years.Last {
		vector.AddScaled(rates, m.b, m.levels[year-m.years.First])
	} else {
		vector.AddScaled(rates, m.b, index(year-m.years.Last))
	}
	vector.Exp(rates, rates)
}

// Forecast returns the fitted probabilities followed by the central forecast,
// in which the index takes its expected values. Its tables are open at the last
// age of the data; see [Closure].
func (m *LeeCarter) Forecast() *Surface {
	if m.Validate() != nil {
		return nil
	}
	return m.surface(m.future().Last, m.walk.Mean)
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

func source(r *simulate.Rand) *random.Source { return random.Ready((*random.Source)(r)) }
