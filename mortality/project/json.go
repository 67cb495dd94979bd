package project

import (
	"encoding/json"

	"github.com/halley/halley/internal/stored"
	"github.com/halley/halley/mortality"
)

// Each type stores its fields under their names, which are the format.

// MarshalJSON stores the parameters with a format version.
func (e Exponential) MarshalJSON() ([]byte, error) {
	type plain Exponential
	return stored.Marshal("project.Exponential", e.Validate(), func() plain { return plain(e) })
}

// UnmarshalJSON loads and checks stored parameters.
func (e *Exponential) UnmarshalJSON(data []byte) error {
	type plain Exponential
	return stored.Unmarshal(data, "project.Exponential", e, func(p plain) (*Exponential, error) {
		return stored.Validated(Exponential(p))
	})
}

// MarshalJSON stores the parameters with a format version.
func (s Sachs) MarshalJSON() ([]byte, error) {
	type plain Sachs
	return stored.Marshal("project.Sachs", s.Validate(), func() plain { return plain(s) })
}

// UnmarshalJSON loads and checks stored parameters.
func (s *Sachs) UnmarshalJSON(data []byte) error {
	type plain Sachs
	return stored.Unmarshal(data, "project.Sachs", s, func(p plain) (*Sachs, error) {
		return stored.Validated(Sachs(p))
	})
}

// MarshalJSON stores the parameters with a format version.
func (m Improvement) MarshalJSON() ([]byte, error) {
	type plain Improvement
	return stored.Marshal("project.Improvement", m.Validate(), func() plain { return plain(m) })
}

// UnmarshalJSON loads and checks stored parameters.
func (m *Improvement) UnmarshalJSON(data []byte) error {
	type plain Improvement
	return stored.Unmarshal(data, "project.Improvement", m, func(p plain) (*Improvement, error) {
		return stored.Validated(Improvement(p))
	})
}

// MarshalJSON stores the parameters with a format version.
func (a AgeCohort) MarshalJSON() ([]byte, error) {
	type plain AgeCohort
	return stored.Marshal("project.AgeCohort", a.Validate(), func() plain { return plain(a) })
}

// UnmarshalJSON loads and checks stored parameters.
func (a *AgeCohort) UnmarshalJSON(data []byte) error {
	type plain AgeCohort
	return stored.Unmarshal(data, "project.AgeCohort", a, func(p plain) (*AgeCohort, error) {
		return stored.Validated(AgeCohort(p))
	})
}

// MarshalJSON stores the parameters with a format version.
func (b Brass) MarshalJSON() ([]byte, error) {
	type plain Brass
	return stored.Marshal("project.Brass", b.Validate(), func() plain { return plain(b) })
}

// UnmarshalJSON loads and checks stored parameters.
func (b *Brass) UnmarshalJSON(data []byte) error {
	type plain Brass
	return stored.Unmarshal(data, "project.Brass", b, func(p plain) (*Brass, error) {
		return stored.Validated(Brass(p))
	})
}

// MarshalJSON stores the parameters with a format version.
func (b BrassChain) MarshalJSON() ([]byte, error) {
	type plain BrassChain
	return stored.Marshal("project.BrassChain", b.Validate(), func() plain { return plain(b) })
}

// UnmarshalJSON loads and checks stored parameters.
func (b *BrassChain) UnmarshalJSON(data []byte) error {
	type plain BrassChain
	return stored.Unmarshal(data, "project.BrassChain", b, func(p plain) (*BrassChain, error) {
		return stored.Validated(BrassChain(p))
	})
}

// MarshalJSON stores the parameters with a format version.
func (r Resistance) MarshalJSON() ([]byte, error) {
	type plain Resistance
	return stored.Marshal("project.Resistance", r.Validate(), func() plain { return plain(r) })
}

// UnmarshalJSON loads and checks stored parameters.
func (r *Resistance) UnmarshalJSON(data []byte) error {
	type plain Resistance
	return stored.Unmarshal(data, "project.Resistance", r, func(p plain) (*Resistance, error) {
		return stored.Validated(Resistance(p))
	})
}

// MarshalJSON stores the parameters with a format version.
func (m ModelTables) MarshalJSON() ([]byte, error) {
	type plain ModelTables
	return stored.Marshal("project.ModelTables", m.Validate(), func() plain { return plain(m) })
}

// UnmarshalJSON loads and checks stored parameters.
func (m *ModelTables) UnmarshalJSON(data []byte) error {
	type plain ModelTables
	return stored.Unmarshal(data, "project.ModelTables", m, func(p plain) (*ModelTables, error) {
		return stored.Validated(ModelTables(p))
	})
}

// lawTrendFields has the fields of a LawTrend without its JSON methods.
type lawTrendFields LawTrend

// storedLawTrend shadows the field Law with the output of MarshalModel, which names the law's type.
type storedLawTrend struct {
	lawTrendFields
	Law json.RawMessage
}

// MarshalJSON stores the parameters with a format version.
func (l LawTrend) MarshalJSON() ([]byte, error) {
	law, _ := mortality.MarshalModel(l.Law) // Validate reports its error
	return stored.Marshal("project.LawTrend", l.Validate(), func() storedLawTrend {
		return storedLawTrend{lawTrendFields(l), law}
	})
}

// UnmarshalJSON loads and checks stored parameters.
func (l *LawTrend) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "project.LawTrend", l, func(s storedLawTrend) (*LawTrend, error) {
		model, err := mortality.UnmarshalModel(s.Law)
		if err != nil {
			return nil, err
		}
		s.lawTrendFields.Law, _ = model.(mortality.Law)
		return stored.Validated(LawTrend(s.lawTrendFields))
	})
}
