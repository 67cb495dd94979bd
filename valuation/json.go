package valuation

import (
	"encoding/json"
	"maps"
	"reflect"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/stored"
)

// The field names of the stored types, and of the contracts, are the format: they must not change.

// storedContract has exactly one field set.
type storedContract struct {
	Annuity        *storedAnnuity       `json:",omitempty"`
	TermInsurance  *storedTermInsurance `json:",omitempty"`
	WholeLife      *WholeLife           `json:",omitempty"`
	Endowment      *Endowment           `json:",omitempty"`
	PureEndowment  *PureEndowment       `json:",omitempty"`
	Schedule       *Schedule            `json:",omitempty"`
	IndexedAnnuity *indexedAnnuity      `json:",omitempty"`
}

type storedAnnuity struct {
	Annuity
	Term storedYears
}

type storedTermInsurance struct {
	TermInsurance
	Term storedYears
}

// storedYears is a term that is written "ForLife" if it is that.
type storedYears float64

func (y storedYears) MarshalJSON() ([]byte, error) {
	if y >= ForLife {
		return []byte(`"ForLife"`), nil
	}
	return json.Marshal(float64(y))
}

func (y *storedYears) UnmarshalJSON(data []byte) error {
	if string(data) == `"ForLife"` {
		*y = ForLife
		return nil
	}
	return json.Unmarshal(data, (*float64)(y))
}

func storeContract(c Contract) (s storedContract) {
	switch c := c.(type) {
	case Annuity:
		s.Annuity = &storedAnnuity{c, storedYears(c.Term)}
	case TermInsurance:
		s.TermInsurance = &storedTermInsurance{c, storedYears(c.Term)}
	case WholeLife:
		s.WholeLife = &c
	case Endowment:
		s.Endowment = &c
	case PureEndowment:
		s.PureEndowment = &c
	case Schedule:
		s.Schedule = &c
	case indexedAnnuity:
		s.IndexedAnnuity = &c
	}
	return s
}

func (s storedContract) load() (Contract, error) {
	var found []Contract
	if a := s.Annuity; a != nil {
		a.Annuity.Term = float64(a.Term)
		found = append(found, a.Annuity)
		s.Annuity = nil
	}
	if t := s.TermInsurance; t != nil {
		t.TermInsurance.Term = float64(t.Term)
		found = append(found, t.TermInsurance)
		s.TermInsurance = nil
	}
	// Each field that is left points to a contract as it is.
	for _, field := range reflect.ValueOf(s).Fields() {
		if !field.IsNil() {
			found = append(found, field.Elem().Interface().(Contract))
		}
	}
	if len(found) != 1 {
		return nil, stored.Bad("Contract",
			`names %d contracts; give one, such as {"Endowment": {"Age": 40, "Term": 20}}`, len(found))
	}
	return found[0], validate(found[0])
}

// MarshalContract stores a contract as JSON, with its type and a format version.
func MarshalContract(c Contract) ([]byte, error) {
	return stored.Marshal("valuation.Contract", validate(c), func() storedContract { return storeContract(c) })
}

// UnmarshalContract loads and checks what [MarshalContract] stored.
func UnmarshalContract(data []byte) (Contract, error) {
	var c Contract
	err := stored.Unmarshal(data, "valuation.Contract", &c, func(s storedContract) (*Contract, error) {
		loaded, err := s.load()
		return &loaded, err
	})
	return c, check.First(err, check.Present("stored contract", c))
}

// plainPolicy is a Policy without its methods.
type plainPolicy Policy

type storedPolicy struct {
	plainPolicy
	Contract storedContract
	Labels   map[string]string `json:",omitempty"`
}

// MarshalJSON stores the policy with its contract, and a format version.
func (p Policy) MarshalJSON() ([]byte, error) {
	return stored.Marshal("valuation.Policy", p.Validate(), func() storedPolicy {
		return storedPolicy{plainPolicy(p), storeContract(p.Contract), maps.Collect(p.Labels.All())}
	})
}

// UnmarshalJSON loads and checks a stored policy. JSON without a format sets the fields that
// it names, as for any struct.
func (p *Policy) UnmarshalJSON(data []byte) error {
	if p != nil && stored.IsPlain(data) {
		if err := json.Unmarshal(data, (*plainPolicy)(p)); err != nil {
			return stored.Bad("valuation.Policy", `has no "format", and cannot be read as plain fields: %v`, err)
		}
		return nil
	}
	return stored.Unmarshal(data, "valuation.Policy", p, func(s storedPolicy) (_ *Policy, err error) {
		loaded := Policy(s.plainPolicy)
		if loaded.Contract, err = s.Contract.load(); err != nil {
			return nil, err
		}
		for name, value := range s.Labels {
			loaded.Labels = loaded.Labels.With(name, value)
		}
		return stored.Validated(loaded)
	})
}
