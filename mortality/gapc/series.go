package gapc

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/timeseries"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc/internal/apc"
)

// fitSeries fits the time series, and fills in the terms that had no weight.
func (m *Model) fitSeries(p apc.Problem) error {
	years, cohorts := p.Seen()
	for _, index := range m.terms.Period {
		blankUnseen(index, years)
	}
	if len(m.terms.Period) > 0 {
		if counted := timeseries.Total(m.weighting.Changes(m.terms.Period[0])) + 1; counted < 3 {
			return check.Invalid("Options.Series", "has too few years: %v, and its time series needs 3", counted)
		}
	}
	m.weights = p.Weights
	m.periods = timeseries.FitJoint(m.terms.Period, m.terms.Age, m.weighting)
	variance := 0.0
	for i, index := range m.terms.Period {
		timeseries.FillGaps(index)
		variance += m.periods.Covariance[i][i]
	}
	if m.terms.Cohort != nil {
		m.fitCohortSeries(cohorts)
	}
	_, err := check.Result("time series of "+m.name, variance+m.cohort.Sigma)
	return err
}

// fitCohortSeries fits the time series of the cohorts seen. Older ones then take the value of
// the first, and younger ones their forecast.
func (m *Model) fitCohortSeries(seen []bool) {
	m.cohorts = mortality.Span{First: slices.Index(seen, true), Last: len(seen) - 1}
	for !seen[m.cohorts.Last] {
		m.cohorts.Last--
	}
	all := m.terms.Cohort
	blankUnseen(all, seen)
	fitted := all[m.cohorts.First : m.cohorts.Last+1]
	timeseries.FillGaps(fitted)
	if m.keepsAR {
		m.cohort = timeseries.FitARDrift(fitted, m.cohort.Phi)
	} else {
		m.cohort = timeseries.FitAR(fitted)
	}
	copy(all, slices.Repeat(fitted[:1], m.cohorts.First))
	copy(all[m.cohorts.Last+1:], m.cohort.Path(len(all), nil))
}

func blankUnseen(series []float64, seen []bool) {
	for i := range series {
		if !seen[i] {
			series[i] = math.NaN()
		}
	}
}
