package mortality

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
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
}

// Process returns the time series fitted to the index.
func (m *LeeCarter) Process() IndexProcess {
	if m == nil {
		return IndexProcess{}
	}
	w := m.walk
	return IndexProcess{Drift: w.Drift, MA: w.MA, Sigma: w.Sigma, DriftStdErr: w.DriftStdErr, LogLikelihood: w.LogLikelihood}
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
	return &Surface{m.Ages(), Span{m.years.First, lastYear}, func(age, year int) float64 {
		return m.opts.Conversion.Probability(m.rateOn(index, age, year))
	}}
}

// Forecast returns the fitted probabilities followed by the central forecast,
// in which the index takes its expected values. Its tables are open at the last
// age of the data; see [Close] and [Extend].
func (m *LeeCarter) Forecast() *Surface {
	if m.Validate() != nil {
		return nil
	}
	return m.surface(m.future().Last, m.walk.Mean)
}

// Simulate returns the surface of one path of the index, random in the given
// years, with the parameters taken as known. A [Bootstrap] adds their error.
func (m *LeeCarter) Simulate(r *simulate.Rand, years Span) (*Surface, error) {
	if err := check.First(m.checkFuture(years), check.Present("r", r)); err != nil {
		return nil, err
	}
	path := m.walk.Path(source(r), years.First-m.years.Last-1, years.Last-m.years.Last)
	return m.surface(years.Last, func(ahead int) float64 { return path[ahead-1] }), nil
}

func source(r *simulate.Rand) *random.Source { return random.Ready((*random.Source)(r)) }

// Revise draws the index and the Poisson deaths of one year after the data,
// adds them to the data, refits, and returns the new forecast. Years in between
// get their expected deaths, and all new years have the exposures of the last.
// An observed jump-off keeps its ratio to the fitted rates.
func (m *LeeCarter) Revise(r *simulate.Rand, year int) (*Surface, error) {
	return m.reviseWith(m, r, year)
}

func (m *LeeCarter) needData() error {
	if err := m.Validate(); err != nil || m.data != nil {
		return err
	}
	return check.Invalid("mortality.LeeCarter", "has no data to refit; get one from FitLeeCarter")
}

// reviseWith draws the new year's deaths from truth, a refit of m or m itself.
func (m *LeeCarter) reviseWith(truth *LeeCarter, r *simulate.Rand, year int) (*Surface, error) {
	if err := check.First(m.needData(), m.checkFuture(Span{year, year}), check.Present("r", r)); err != nil {
		return nil, err
	}
	space := workspaces.Get().(*workspace)
	defer workspaces.Put(space)

	ahead, columns := year-m.years.Last, m.years.Len()
	expected := m.walk.Path(source(r), ahead, ahead)
	drawn := truth.walk.Path(source(r), ahead-1, ahead)[ahead-1]
	deaths, exposures := space.cells.deaths[:0], space.cells.exposures[:0]
	for row := range m.a {
		deaths = append(deaths, m.data.usable.deaths[row*columns:][:columns]...)
		exposures = append(exposures, m.data.usable.exposures[row*columns:][:columns]...)
		exposure := exposures[len(exposures)-1]
		for _, k := range expected[:ahead-1] {
			deaths, exposures = append(deaths, exposure*math.Exp(m.a[row]+m.b[row]*k)), append(exposures, exposure)
		}
		deaths, exposures = append(deaths, r.Poisson(exposure*math.Exp(truth.a[row]+truth.b[row]*drawn))), append(exposures, exposure)
	}
	space.cells = grid{deaths, exposures}

	revised := *m
	revised.data, revised.years.Last, revised.imagined = nil, year, ahead
	start := slices.Concat(m.a, m.b, m.k, expected[:ahead-1], []float64{drawn})
	if err := revised.estimate(space, space.cells, start); err != nil {
		return nil, err
	}
	return revised.Forecast(), nil
}
