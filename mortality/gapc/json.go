package gapc

import (
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/stored"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/gapc/internal/apc"
)

// The field names of storedModel are the format: they must not change.
type storedModel struct {
	Name                string
	FirstAge, FirstYear int
	Logit               bool
	Clip, Parameters    int

	Static, CohortAge, Cohort []float64
	PeriodAge, Period         [][]float64
	EstimatedPeriodAge        []bool
	EstimatedCohortAge        bool
	TrendlessCohort           bool

	// Row by row. Exposures are initial ones under the logit link.
	Deaths, Exposures, Weights []float64

	// Widths holds the ages in each row. It is left out if each is one age and there is a period term.
	Widths []int             `json:",omitempty"`
	Series *mortality.Series `json:",omitempty"`
}

// MarshalJSON stores the model with a format version. It includes the data, so
// that a loaded model can still be bootstrapped.
func (m *Model) MarshalJSON() ([]byte, error) {
	return stored.Marshal("gapc.Model", m.Validate(), func() storedModel {
		t, g := m.terms, m.grid
		var widths []int
		for row := 0; row < g.Rows && (g.Rows != m.ages.Len() || len(t.Period) == 0); row++ {
			widths = append(widths, m.groups[row].Len())
		}
		return storedModel{m.name, m.ages.First, m.years.First, g.Logit, m.clip, m.parameters,
			t.Static, t.Loading, t.Cohort, t.Age, t.Period, g.FreeAge, g.FreeLoading, g.Trendless, g.Counts, g.Exposures, g.Weights,
			widths, m.series}
	})
}

// UnmarshalJSON loads and checks a stored model.
func (m *Model) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "gapc.Model", m, storedModel.load)
}

func (s storedModel) load() (*Model, error) {
	n := len(s.Period)
	if n == 0 && (len(s.Widths) == 0 || s.Static == nil && s.Cohort == nil) || n > 10 || len(s.PeriodAge) != n || len(s.EstimatedPeriodAge) != n {
		return nil, check.Invalid("gapc.Model", "needs some term, and at most 10 period indices, each with its age term")
	}
	if s.Widths == nil {
		s.Widths = slices.Repeat([]int{1}, len(s.PeriodAge[0]))
	}
	rows := len(s.Widths)
	columns := len(s.Deaths) / max(rows, 1)
	all := func(length int, lists ...[]float64) bool {
		return !slices.ContainsFunc(lists, func(list []float64) bool { return len(list) != length })
	}
	cohortFits := s.Cohort == nil && s.CohortAge == nil && !s.EstimatedCohortAge || all(rows, s.CohortAge) && all(rows+columns-1, s.Cohort)
	if !all(rows, s.PeriodAge...) || !all(columns, s.Period...) || !all(rows*columns, s.Deaths, s.Exposures, s.Weights) || s.Static != nil && len(s.Static) != rows || !cohortFits {
		return nil, check.Invalid("gapc.Model", "has terms and data that do not cover the same ages and years")
	}
	if err := check.Within("gapc.Model", check.First(
		check.Count("number of ages", rows, 1, mostTerms/max(n, 1)), check.Count("number of years", columns, 1, mostTerms),
		check.Count("FirstAge", s.FirstAge, 0, 1001-rows), check.Count("FirstYear", s.FirstYear, 0, 10_000-columns),
		check.Each("Deaths", s.Deaths, check.NonNegative), check.Each("Exposures", s.Exposures, check.NonNegative), check.Each("Weights", s.Weights, check.NonNegative),
	)); err != nil {
		return nil, err
	}
	groups, next := make([]mortality.Span, rows), s.FirstAge
	for row, width := range s.Widths {
		if width < 1 || width > 1001-next || width > 1 && s.Cohort != nil {
			return nil, check.Invalid("gapc.Model", "has a row of %d ages from age %d, which it cannot have", width, next)
		}
		groups[row], next = mortality.Span{First: next, Last: next + width - 1}, next+width
	}
	m := &Model{
		groups: groups,
		name:   s.Name, clip: s.Clip, parameters: s.Parameters,
		ages: mortality.Span{First: s.FirstAge, Last: next - 1}, years: mortality.Span{First: s.FirstYear, Last: s.FirstYear + columns - 1},
		terms: apc.Terms{Static: s.Static, Age: s.PeriodAge, Period: s.Period, Loading: s.CohortAge, Cohort: s.Cohort},
		grid:  apc.Problem{Rows: rows, Columns: columns, Counts: s.Deaths, Exposures: s.Exposures, Weights: s.Weights, Logit: s.Logit, FreeAge: s.EstimatedPeriodAge, FreeLoading: s.EstimatedCohortAge, Trendless: s.TrendlessCohort},
	}
	p, err := m.problem()
	if err := check.First(err, m.weigh(s.Series)); err != nil {
		return nil, err
	}
	return m, m.follow(p)
}
