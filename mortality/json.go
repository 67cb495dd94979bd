package mortality

import (
	"slices"
	"sync/atomic"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/stored"
)

// The field names of the stored types are the format: they must not change.

type storedTable struct {
	FirstAge   int
	Q          []float64
	Fractional Fractional
}

// MarshalJSON stores the table with a format version.
func (t *Table) MarshalJSON() ([]byte, error) {
	return stored.Marshal("mortality.Table", t.Validate(), func() storedTable {
		return storedTable{t.first, t.q, t.fractional}
	})
}

// UnmarshalJSON loads and checks a stored table.
func (t *Table) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "mortality.Table", t, func(s storedTable) (*Table, error) {
		table, err := NewTable(s.FirstAge, s.Q)
		if err != nil {
			return nil, err
		}
		return table.WithFractional(s.Fractional)
	})
}

func convertRows[To, From ~float64](rows [][]From) (out [][]To) {
	for _, row := range rows {
		out = append(out, stored.Convert[To](row))
	}
	return out
}

type storedSelect struct {
	FirstAge int
	Q        [][]stored.Float
	Ultimate *Table
}

// MarshalJSON stores the table with a format version.
func (s *SelectTable) MarshalJSON() ([]byte, error) {
	return stored.Marshal("mortality.SelectTable", s.Validate(), func() storedSelect {
		return storedSelect{s.first, convertRows[stored.Float](s.rows), s.ultimate}
	})
}

// UnmarshalJSON loads and checks a stored table.
func (s *SelectTable) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "mortality.SelectTable", s, func(s storedSelect) (*SelectTable, error) {
		return NewSelectTable(s.FirstAge, convertRows[float64](s.Q), s.Ultimate)
	})
}

type storedData struct {
	Name                string
	FirstAge, FirstYear int
	Widths              []int
	Deaths, Exposures   [][]stored.Float
}

func widthsOf(bounds []int) (widths []int) {
	for i, end := range bounds[1:] {
		widths = append(widths, end-bounds[i])
	}
	return widths
}

// MarshalJSON stores the data with a format version.
func (d *Data) MarshalJSON() ([]byte, error) {
	return stored.Marshal("mortality.Data", d.Validate(), func() storedData {
		rows := func(cells []float64) [][]stored.Float {
			return slices.Collect(slices.Chunk(stored.Convert[stored.Float](cells), d.years.Len()))
		}
		return storedData{
			Name:      d.name,
			FirstAge:  d.bounds[0],
			FirstYear: d.years.First,
			Widths:    widthsOf(d.bounds),
			Deaths:    rows(d.raw.deaths),
			Exposures: rows(d.raw.exposures),
		}
	})
}

// UnmarshalJSON loads and checks stored data.
func (d *Data) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "mortality.Data", d, func(s storedData) (*Data, error) {
		return NewData(Observations{
			Name:      s.Name,
			FirstAge:  s.FirstAge,
			FirstYear: s.FirstYear,
			Widths:    s.Widths,
			Deaths:    convertRows[float64](s.Deaths),
			Exposures: convertRows[float64](s.Exposures),
		})
	})
}

type storedSurface struct {
	FirstAge, FirstYear int
	Q                   [][]stored.Float
}

// MarshalJSON stores every value of the surface, with a format version. The
// model that made it is far smaller.
func (s *Surface) MarshalJSON() ([]byte, error) {
	return stored.Marshal("mortality.Surface", s.Validate(), func() storedSurface {
		q := make([][]stored.Float, s.ages.Len())
		for i := range q {
			for year := s.years.First; year <= s.years.Last; year++ {
				q[i] = append(q[i], stored.Float(s.q(s.ages.First+i, year)))
			}
		}
		return storedSurface{s.ages.First, s.years.First, q}
	})
}

// UnmarshalJSON loads a stored surface. Like any, it checks values as tables
// are taken from it. Cells without a value are as in [NewPartialSurface].
func (s *Surface) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "mortality.Surface", s, storedSurface.load)
}

func (s storedSurface) load() (*Surface, error) {
	ragged := slices.ContainsFunc(s.Q, func(row []stored.Float) bool { return len(row) != len(s.Q[0]) })
	if len(s.Q) == 0 || ragged {
		return nil, check.Invalid("mortality.Surface", "needs rows of q, all of one length")
	}
	ages := Span{s.FirstAge, s.FirstAge + len(s.Q) - 1}
	years := Span{s.FirstYear, s.FirstYear + len(s.Q[0]) - 1}
	return NewPartialSurface(ages, years, func(age, year int) float64 {
		return float64(s.Q[age-s.FirstAge][year-s.FirstYear])
	})
}

type storedLeeCarter struct {
	Options LeeCarterOptions
	// Parameters has a value of A and B for each group of ages.
	Parameters LeeCarterParameters
	Widths     []int
	Data       *Data
}

// MarshalJSON stores the model with a format version. It includes the data, so
// that a loaded model can still be bootstrapped.
func (m *LeeCarter) MarshalJSON() ([]byte, error) {
	return stored.Marshal("mortality.LeeCarter", m.Validate(), func() storedLeeCarter {
		p := m.Parameters()
		p.A, p.B = m.a, m.b
		return storedLeeCarter{m.opts, p, widthsOf(m.bounds), m.data}
	})
}

// UnmarshalJSON loads and checks a stored model.
func (m *LeeCarter) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "mortality.LeeCarter", m, storedLeeCarter.load)
}

func (s storedLeeCarter) load() (*LeeCarter, error) {
	m, err := s.Parameters.build(s.Widths, s.Options)
	if err != nil {
		return nil, err
	}
	if s.Data == nil && s.Options.JumpOff == FittedJumpOff { // as made by NewLeeCarter
		return m, nil
	}
	if s.Data == nil || !slices.Equal(s.Data.bounds, m.bounds) || s.Data.years != m.years {
		return nil, check.Invalid("mortality.LeeCarter",
			"has parameters and data that do not cover the same ages and years")
	}
	m.data = s.Data
	m.lastRevision = new(atomic.Pointer[revision])
	return m, m.setJumpOff()
}

type storedParameter struct {
	Name    string
	Value   float64
	StdErr  stored.Float
	AtBound bool
}

type storedLawFit struct {
	Law        storedModel
	Parameters []storedParameter
	Statistics Statistics
}

// MarshalJSON stores the fit with a format version.
func (f LawFit[L]) MarshalJSON() ([]byte, error) {
	law, err := storeModel(f.Law)
	return stored.Marshal("mortality.LawFit", err, func() storedLawFit {
		s := storedLawFit{Law: *law, Statistics: f.Statistics}
		for _, p := range f.Parameters {
			s.Parameters = append(s.Parameters, storedParameter{p.Name, p.Value, stored.Float(p.StdErr), p.AtBound})
		}
		return s
	})
}

// UnmarshalJSON loads and checks a stored fit. A LawFit[Law] takes any law.
func (f *LawFit[L]) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "mortality.LawFit", f, func(s storedLawFit) (*LawFit[L], error) {
		model, err := s.Law.load()
		if err != nil {
			return nil, err
		}
		law, ok := model.(L)
		if !ok {
			return nil, stored.Bad("mortality.LawFit", "holds a %s, which is not the law asked for", s.Law.Kind)
		}
		fit := &LawFit[L]{Law: law, Statistics: s.Statistics}
		for _, p := range s.Parameters {
			fit.Parameters = append(fit.Parameters, Parameter{p.Name, p.Value, float64(p.StdErr), p.AtBound})
		}
		return fit, nil
	})
}

// MarshalJSON stores the fit with a format version.
func (f CIRFit) MarshalJSON() ([]byte, error) {
	type plain CIRFit
	return stored.Marshal("mortality.CIRFit", f.Model.Validate(), func() plain { return plain(f) })
}

// UnmarshalJSON loads and checks a stored fit.
func (f *CIRFit) UnmarshalJSON(data []byte) error {
	type plain CIRFit
	return stored.Unmarshal(data, "mortality.CIRFit", f, func(p plain) (*CIRFit, error) {
		return (*CIRFit)(&p), p.Model.Validate()
	})
}

// MarshalJSON stores the belief with a format version.
func (g PoissonGamma) MarshalJSON() ([]byte, error) {
	type plain PoissonGamma
	return stored.Marshal("mortality.PoissonGamma", g.Validate(), func() plain { return plain(g) })
}

// UnmarshalJSON loads and checks a stored belief.
func (g *PoissonGamma) UnmarshalJSON(data []byte) error {
	type plain PoissonGamma
	return stored.Unmarshal(data, "mortality.PoissonGamma", g, func(p plain) (*PoissonGamma, error) {
		return stored.Validated(PoissonGamma(p))
	})
}

// MarshalJSON stores the set with a format version, if [MarshalModel] can store
// its models.
func (s ScenarioSet) MarshalJSON() ([]byte, error) {
	scenarios, err := storeScenarios(s)
	return stored.Marshal("mortality.ScenarioSet", err, func() []storedScenario { return scenarios })
}

// UnmarshalJSON loads and checks a stored set.
func (s *ScenarioSet) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "mortality.ScenarioSet", s, loadScenarios)
}
