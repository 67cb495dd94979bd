package gapc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/timeseries"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc/internal/apc"
)

// Model is a fitted model. Get one from [Fit]. It is [mortality.Revisable].
type Model struct {
	name        string
	ages, years mortality.Span
	groups      []mortality.Span // the ages of each row
	grid        apc.Problem      // before clipping
	clip        int
	terms       apc.Terms
	parameters  int

	weights   []float64      // after clipping
	cohorts   mortality.Span // the positions of those that have weight
	series    *mortality.Series
	weighting timeseries.Weighting
	periods   timeseries.Joint
	cohort    timeseries.AR
	// keepsAR makes a refit keep the autocorrelation of the cohort index. Years made up
	// without a shock would bias it, and so would the doubled noise of a resample.
	keepsAR bool
}

// Parameters are the terms of a fitted model, which reproduce its fitted values,
// and their time series.
type Parameters struct {
	// FirstAge, FirstYear and FirstCohort label the first value of a term by
	// age, by year and by year of birth.
	FirstAge, FirstYear, FirstCohort int
	// Static is α, or nil. Like PeriodAge, it has a value for every age, and the ages of a group share theirs.
	Static []float64
	// PeriodAge holds each β_i, and Period each κ_i. An index runs straight
	// across years without data.
	PeriodAge, Period [][]float64
	// CohortAge is β_0 and Cohort γ, or nil. Cohort leaves out those clipped: the
	// youngest are forecast, and the oldest take the value of the first.
	CohortAge, Cohort []float64

	// Drift and Covariance are those of the period indices' yearly changes.
	Drift      []float64
	Covariance [][]float64
	// Each change of the cohort index, less CohortDrift, is CohortAR times the one
	// before plus a shock with the standard deviation CohortSigma.
	CohortDrift, CohortAR, CohortSigma float64
	// AtBound says that CohortAR ended on the edge of its range, -0.999 or 0.999.
	AtBound bool
	// Offsetting says that the period and cohort trends each exceed three times
	// their sum. The fit is then sound, but its forecast can be far off: set
	// Spec.TrendlessCohort.
	Offsetting bool
}

// Validate requires a model made by [Fit].
func (m *Model) Validate() error {
	if m == nil || m.weights == nil {
		return check.Unbuilt("gapc.Model", "Fit")
	}
	return nil
}

// Name returns the name of the Spec.
func (m *Model) Name() string {
	if m == nil {
		return ""
	}
	return m.name
}

// Ages returns the ages of the model.
func (m *Model) Ages() mortality.Span {
	if m.Validate() != nil {
		return mortality.Span{Last: -1}
	}
	return m.ages
}

// Years returns the years fitted. The forecast starts after them.
func (m *Model) Years() mortality.Span {
	if m.Validate() != nil {
		return mortality.Span{Last: -1}
	}
	return m.years
}

func (m *Model) firstCohort() int { return m.years.First - m.ages.Last }

// row returns the row of one of the model's ages.
func (m *Model) row(age int) int {
	if len(m.groups) == m.ages.Len() {
		return age - m.ages.First
	}
	row, _ := slices.BinarySearchFunc(m.groups, age, func(group mortality.Span, age int) int { return group.Last - age })
	return row
}

// byAge repeats each row's value for its ages.
func (m *Model) byAge(byRow []float64) (values []float64) {
	for row, value := range byRow {
		values = append(values, slices.Repeat([]float64{value}, m.groups[row].Len())...)
	}
	return values
}

// Parameters returns a copy of the parameters.
func (m *Model) Parameters() Parameters {
	if m.Validate() != nil {
		return Parameters{}
	}
	t := m.terms.Clone()
	p := Parameters{
		FirstAge: m.ages.First, FirstYear: m.years.First,
		Static: m.byAge(t.Static), Period: t.Period, CohortAge: t.Loading, Drift: slices.Clone(m.periods.Drift),
		CohortDrift: m.cohort.Drift, CohortAR: m.cohort.Phi, CohortSigma: m.cohort.Sigma, AtBound: m.cohort.AtBound(),
	}
	for _, term := range t.Age {
		p.PeriodAge = append(p.PeriodAge, m.byAge(term))
	}
	for _, row := range m.periods.Covariance {
		p.Covariance = append(p.Covariance, slices.Clone(row))
	}
	if t.Cohort != nil {
		p.FirstCohort = m.firstCohort() + m.cohorts.First
		p.Cohort = t.Cohort[m.cohorts.First : m.cohorts.Last+1]
		byPeriod, byCohort := 0.0, p.CohortDrift*floats.Sum(t.Loading)
		for i, drift := range p.Drift {
			byPeriod += drift * floats.Sum(t.Age[i])
		}
		p.Offsetting = min(math.Abs(byPeriod), math.Abs(byCohort)) > 3*math.Abs(byPeriod+byCohort)
	}
	return p
}

// expected returns the deaths of an exposure under a predictor, and the trials.
func (m *Model) expected(predictor, exposure float64) (mean, trials float64) {
	if m.grid.Logit {
		return exposure / (1 + math.Exp(-predictor)), exposure
	}
	return exposure * math.Exp(predictor), 0
}

func (m *Model) fitted(cell int) (mean, trials float64) {
	return m.expected(m.terms.Predictor(cell/m.grid.Columns, cell%m.grid.Columns), m.grid.Exposures[cell])
}
