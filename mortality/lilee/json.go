package lilee

import (
	"fmt"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/stored"
	"github.com/halley/halley/mortality"
)

// The field names of the stored types are the format: they must not change.

type storedModel struct {
	Options             Options
	FirstAge, FirstYear int
	Widths              []int
	// Terms has each trend, followed by its deviations.
	Terms []storedTerm
}

type storedTerm struct {
	Name   string
	Common bool
	// A and B have a value for each row. K has one for each year of the cells, which is NaN without data.
	A, B []float64
	K    []stored.Float
	// Row by row.
	Deaths, Exposures []float64
}

// MarshalJSON stores the model with a format version. It includes the data, so that a loaded model
// can still be revised and bootstrapped.
func (m *Model) MarshalJSON() ([]byte, error) {
	return stored.Marshal("lilee.Model", m.Validate(), func() storedModel {
		s := storedModel{Options: m.opts, FirstAge: m.rows[0].First, FirstYear: m.years.First, Widths: m.widths()}
		for i, t := range m.terms {
			k := stored.Convert[stored.Float](t.k[:t.columns])
			s.Terms = append(s.Terms, storedTerm{t.name, m.isTrend(i), t.a, t.b, k, t.deaths, t.exposures})
		}
		return s
	})
}

// UnmarshalJSON loads and checks a stored model.
func (m *Model) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "lilee.Model", m, storedModel.load)
}

func (s storedModel) load() (*Model, error) {
	m := &Model{opts: s.Options, years: mortality.Span{First: s.FirstYear, Last: s.FirstYear}}
	if err := m.loadRowsAndTerms(s); err != nil {
		return nil, check.Within("lilee.Model", err)
	}
	if last := len(s.Terms) - 1; last < 1 || s.Terms[last].Common || len(m.rows) == 0 {
		return nil, check.Invalid("lilee.Model", "needs some ages, and a population for each trend")
	}
	if err := check.First(m.checkNames(), m.weigh()); err != nil {
		return nil, err
	}
	for i := range m.terms {
		if err := m.continueTrend(i); err != nil {
			return nil, err
		}
	}
	return m, m.fitSeries()
}

func (m *Model) loadRowsAndTerms(s storedModel) error {
	err := check.First(check.Count("FirstAge", s.FirstAge, 0, 1000), check.Count("FirstYear", s.FirstYear, 0, 9000))
	if err != nil {
		return err
	}
	age := s.FirstAge
	for _, width := range s.Widths {
		if err := check.Count("Widths", width, 1, 1001-age); err != nil {
			return err
		}
		m.rows = append(m.rows, mortality.Span{First: age, Last: age + width - 1})
		age += width
	}
	for i, term := range s.Terms {
		if err := m.loadTerm(term); err != nil {
			return check.Within(fmt.Sprintf("Terms[%d]", i), err)
		}
	}
	return nil
}

func (m *Model) loadTerm(s storedTerm) error {
	t := term{name: s.Name, trend: len(m.terms), cells: cells{len(s.K), s.Deaths, s.Exposures}, a: s.A, b: s.B}
	t.k = stored.Convert[float64](s.K)
	rows, before := len(m.rows), len(m.terms)-1
	if !s.Common && before >= 0 {
		t.trend = m.terms[before].trend
	}
	lacksTrend := !s.Common && before < 0
	followsTrend := before >= 0 && m.isTrend(before)
	switch {
	case lacksTrend || s.Common && followsTrend:
		return check.Invalid("Common", "is %v, but each trend must be followed by its populations", s.Common)
	case len(t.a) != rows || len(t.b) != rows || len(t.deaths) != rows*t.columns || len(t.exposures) != len(t.deaths):
		return check.Invalid("K", "does not cover the same ages and years as the other terms and the data")
	case t.columns < fewestYears || t.columns > 999 || !s.Common && t.columns < m.terms[t.trend].columns:
		return check.Invalid("K", "has %d years, which is too few or too many", t.columns)
	}
	m.terms = append(m.terms, t)
	m.years.Last = max(m.years.Last, m.years.First+t.columns-1)
	return check.First(
		check.Finite("K: first and last values", t.k[0]+t.k[t.columns-1]),
		check.Each("K", withoutGaps(t.k), check.Finite),
		check.Each("Deaths", t.deaths, check.NonNegative), check.Each("Exposures", t.exposures, check.NonNegative),
	)
}
