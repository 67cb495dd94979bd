package mortality

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/timeseries"
)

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

func (p IndexProcess) validate() error {
	if err := check.First(
		check.Finite("Drift", p.Drift),
		check.NonNegative("Sigma", p.Sigma),
		check.NonNegative("DriftStdErr", p.DriftStdErr),
		check.Finite("LogLikelihood", p.LogLikelihood),
	); err != nil {
		return err
	}
	if !(math.Abs(p.MA) <= 1) {
		return check.Invalid("MA", "is %v, must be from -1 to 1", p.MA)
	}
	return nil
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

// setProcess takes a given time series in place of fitting one.
func (m *LeeCarter) setProcess(p IndexProcess) error {
	if err := p.validate(); err != nil {
		return check.Within("IndexProcess", err)
	}
	m.walk = timeseries.Walk{
		Drift:          p.Drift,
		Sigma:          p.Sigma,
		MA:             p.MA,
		DriftStdErr:    p.DriftStdErr,
		LogLikelihood:  p.LogLikelihood,
		UncertainDrift: m.opts.UncertainDrift,
	}
	m.walk.Follow(m.observedIndex(), m.weighting)
	m.levels = m.walk.Levels(m.observedIndex(), m.weighting)
	return nil
}

// fitIndex fits the time series to k, and then interpolates k across the missing years.
func (m *LeeCarter) fitIndex() error {
	if err := m.checkSeriesLength("index", float64(len(m.k)-len(m.missingYears))); err != nil {
		return err
	}
	m.k = m.observedIndex()
	switch {
	case m.opts.Index == RandomWalk:
		m.walk = timeseries.FitWalk(m.k, m.weighting)
	case m.simulatedYears > 0: // a revision's years without a shock would pull the moving average toward 0
		m.walk = timeseries.FitDrift(m.k, m.weighting, m.walk.MA)
	default:
		m.walk = timeseries.FitARIMA(m.k, m.weighting)
	}
	m.levels = m.k
	if m.opts.Series != nil || len(m.missingYears) > 0 { // otherwise they are the same, which spares a refit a copy
		m.levels = m.walk.Levels(m.k, m.weighting)
	}
	m.walk.UncertainDrift = m.opts.UncertainDrift
	timeseries.FillGaps(m.k)
	_, err := check.Result("Lee-Carter index", m.walk.Sigma)
	return err
}

// observedIndex returns the index with NaN in the years without data. If there are none it is no copy.
func (m *LeeCarter) observedIndex() []float64 {
	if len(m.missingYears) == 0 {
		return m.k
	}
	k := slices.Clone(m.k)
	for _, year := range m.missingYears {
		k[year-m.years.First] = math.NaN()
	}
	return k
}

// setWeighting checks and copies the option Series, and sets the weight of each year from it.
func (m *LeeCarter) setWeighting() error {
	const field = "LeeCarterOptions.Series"
	if m.opts.Series == nil {
		return nil
	}
	m.opts.Series = m.opts.Series.clone()
	weighting, err := m.opts.Series.weighting(field, m.years)
	if err != nil {
		return err
	}
	m.weighting = weighting
	if m.opts.Index == ARIMA011 && weighting.Fractional() {
		return check.Invalid(field+".Weights",
			"has one that is neither 0 nor 1, which ARIMA011 cannot take; use a RandomWalk")
	}
	// The index may not be fitted yet, and only its gaps matter in counting its changes.
	gaps := make([]float64, m.years.Len())
	for _, year := range m.missingYears {
		gaps[year-m.years.First] = math.NaN()
	}
	return m.checkSeriesLength(field, timeseries.Total(weighting.Changes(gaps))+1)
}

// checkSeriesLength requires enough years to estimate the chosen time series.
func (m *LeeCarter) checkSeriesLength(field string, years float64) error {
	needed := 3.0
	if m.opts.Index == ARIMA011 {
		needed = 5
	}
	if years < needed {
		return check.Invalid(field, "has too few years: %v, and its time series needs %v", years, needed)
	}
	return nil
}
