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
		s := storedModel{
			Name: m.name, FirstAge: m.ages.First, FirstYear: m.years.First,
			Logit: g.Logit, Clip: m.clip, Parameters: m.parameters,
			Static: t.Static, CohortAge: t.Loading, Cohort: t.Cohort, PeriodAge: t.Age, Period: t.Period,
			EstimatedPeriodAge: g.FreeAge, EstimatedCohortAge: g.FreeLoading, TrendlessCohort: g.Trendless,
			Deaths: g.Counts, Exposures: g.Exposures, Weights: g.Weights, Series: m.series,
		}
		if g.Rows != m.ages.Len() || len(t.Period) == 0 {
			for _, group := range m.groups {
				s.Widths = append(s.Widths, group.Len())
			}
		}
		return s
	})
}

// UnmarshalJSON loads and checks a stored model.
func (m *Model) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "gapc.Model", m, storedModel.load)
}

func (s storedModel) load() (*Model, error) {
	if !s.hasTerms() {
		return nil, check.Invalid("gapc.Model", "needs some term, and at most 10 period indices, each with its age term")
	}
	if s.Widths == nil {
		s.Widths = slices.Repeat([]int{1}, len(s.PeriodAge[0]))
	}
	rows := len(s.Widths)
	columns := len(s.Deaths) / max(rows, 1)
	if !s.covers(rows, columns) {
		return nil, check.Invalid("gapc.Model", "has terms and data that do not cover the same ages and years")
	}
	if err := s.checkRanges(rows, columns); err != nil {
		return nil, check.Within("gapc.Model", err)
	}
	groups, err := s.groups()
	if err != nil {
		return nil, err
	}
	m := &Model{
		name: s.Name, groups: groups, clip: s.Clip, parameters: s.Parameters,
		ages:  mortality.Span{First: s.FirstAge, Last: groups[rows-1].Last},
		years: mortality.Span{First: s.FirstYear, Last: s.FirstYear + columns - 1},
		terms: apc.Terms{Static: s.Static, Age: s.PeriodAge, Period: s.Period, Loading: s.CohortAge, Cohort: s.Cohort},
		grid: apc.Problem{
			Rows: rows, Columns: columns, Counts: s.Deaths, Exposures: s.Exposures, Weights: s.Weights, Logit: s.Logit,
			FreeAge: s.EstimatedPeriodAge, FreeLoading: s.EstimatedCohortAge, Trendless: s.TrendlessCohort,
		},
	}
	p, err := m.problem()
	if err := check.First(err, m.weigh(s.Series)); err != nil {
		return nil, err
	}
	return m, m.fitSeries(p)
}

// hasTerms reports whether there is some term, and each period index has its age term.
func (s storedModel) hasTerms() bool {
	n := len(s.Period)
	if n > mostPeriods || len(s.PeriodAge) != n || len(s.EstimatedPeriodAge) != n {
		return false
	}
	return n > 0 || len(s.Widths) > 0 && (s.Static != nil || s.Cohort != nil)
}

// covers reports whether every term and list of cells suits a grid.
func (s storedModel) covers(rows, columns int) bool {
	haveLength := func(length int, lists ...[]float64) bool {
		return !slices.ContainsFunc(lists, func(list []float64) bool { return len(list) != length })
	}
	noCohort := s.Cohort == nil && s.CohortAge == nil && !s.EstimatedCohortAge
	cohortFits := noCohort || len(s.CohortAge) == rows && len(s.Cohort) == rows+columns-1
	staticFits := s.Static == nil || len(s.Static) == rows
	periodsFit := haveLength(rows, s.PeriodAge...) && haveLength(columns, s.Period...)
	return cohortFits && staticFits && periodsFit && haveLength(rows*columns, s.Deaths, s.Exposures, s.Weights)
}

func (s storedModel) checkRanges(rows, columns int) error {
	return check.First(
		check.Count("number of ages", rows, 1, mostTerms/max(len(s.Period), 1)),
		check.Count("number of years", columns, 1, mostTerms),
		check.Count("FirstAge", s.FirstAge, 0, 1001-rows),
		check.Count("FirstYear", s.FirstYear, 0, 10_000-columns),
		check.Each("Deaths", s.Deaths, check.NonNegative),
		check.Each("Exposures", s.Exposures, check.NonNegative),
		check.Each("Weights", s.Weights, check.NonNegative),
	)
}

// groups returns the ages of each row.
func (s storedModel) groups() ([]mortality.Span, error) {
	groups := make([]mortality.Span, len(s.Widths))
	age := s.FirstAge
	for row, width := range s.Widths {
		if width < 1 || width > 1001-age || width > 1 && s.Cohort != nil {
			return nil, check.Invalid("gapc.Model", "has a row of %d ages from age %d, which it cannot have", width, age)
		}
		groups[row] = mortality.Span{First: age, Last: age + width - 1}
		age += width
	}
	return groups, nil
}
