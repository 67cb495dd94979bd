package mortality

import (
	"encoding/json"
	"reflect"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/fields"
	"github.com/halley/halley/internal/stored"
)

// MarshalModel stores any model of this package as JSON with a format version:
// a table, a law, a [CIR], or one derived from those, such as a table extended
// by a law. Store a model of your own through [Tabulate].
func MarshalModel(m Model) ([]byte, error) {
	s, err := storeModel(m)
	return stored.Marshal("mortality.Model", err, func() *storedModel { return s })
}

// UnmarshalModel loads and checks what [MarshalModel] stored, or a stored [Table].
func UnmarshalModel(data []byte) (Model, error) {
	if stored.Is(data, "mortality.Table") {
		table := new(Table)
		if err := json.Unmarshal(data, table); err != nil {
			return nil, err
		}
		return table, nil
	}
	var m Model
	err := stored.Unmarshal(data, "mortality.Model", &m, func(s storedModel) (*Model, error) {
		loaded, err := s.load()
		return &loaded, err
	})
	return m, check.First(err, check.Present("stored model", m))
}

// Without these methods, json.Marshal would store a derived model as {}.

func (m scaled) MarshalJSON() ([]byte, error)   { return MarshalModel(m) }
func (m extended) MarshalJSON() ([]byte, error) { return MarshalModel(m) }
func (m shifted) MarshalJSON() ([]byte, error)  { return MarshalModel(m) }
func (m frail) MarshalJSON() ([]byte, error)    { return MarshalModel(m) }
func (m mixture) MarshalJSON() ([]byte, error)  { return MarshalModel(m) }
func (m invalid) MarshalJSON() ([]byte, error)  { return MarshalModel(m) }

// storedModel names a type with its Parameters, or a function with its arguments.
type storedModel struct {
	Kind       string
	Table      *Table             `json:",omitempty"`
	Parameters map[string]float64 `json:",omitempty"`
	Base       *storedModel       `json:",omitempty"`
	Tail       *storedModel       `json:",omitempty"`
	Scenarios  []storedScenario   `json:",omitempty"`
	By         float64            `json:",omitempty"`
}

type storedScenario struct {
	Mortality *storedModel
	Weight    float64
}

// A model derived from one model and one number is stored under the name of the function that made it.
var (
	frailtyKinds = [...]string{
		fixedFrailty:           "ScaleHazard",
		gammaFrailty:           "GammaFrailty",
		inverseGaussianFrailty: "InverseGaussianFrailty",
	}
	derivations = map[string]func(Model, float64) Model{
		"Scale":                  Scale,
		"ShiftAge":               ShiftAge,
		"ScaleHazard":            ScaleHazard,
		"GammaFrailty":           GammaFrailty,
		"InverseGaussianFrailty": InverseGaussianFrailty,
	}
)

// parametric returns the zero value of each model that is a struct of numbers.
func parametric() []Model {
	models := []Model{CIR{}}
	for _, law := range Laws() {
		models = append(models, law)
	}
	return models
}

func storeModel(m Model) (*storedModel, error) {
	if err := check.Usable("model", m); err != nil {
		return nil, err
	}
	derived := func(kind string, from Model, by float64) (*storedModel, error) {
		base, err := storeModel(from)
		return &storedModel{Kind: kind, Base: base, By: by}, err
	}
	switch m := m.(type) {
	case *Table:
		return &storedModel{Kind: "Table", Table: m}, nil
	case scaled:
		return derived("Scale", m.Model, m.factor)
	case shifted:
		return derived("ShiftAge", m.base, m.years)
	case frail:
		return derived(frailtyKinds[m.kind], m.base, m.parameter)
	case extended:
		head, headErr := storeModel(m.head)
		tail, tailErr := storeModel(m.tail)
		return &storedModel{Kind: "Extend", Base: head, Tail: tail}, check.First(headErr, tailErr)
	case mixture:
		scenarios, err := storeScenarios(m.set)
		return &storedModel{Kind: "Mixture", Scenarios: scenarios, By: m.age}, err
	}
	for _, form := range parametric() {
		if reflect.TypeOf(form) == reflect.TypeOf(m) {
			return storeParametric(m), nil
		}
	}
	return nil, check.Invalid("model", "is a %T, which cannot be stored; store its table, from mortality.Tabulate", m)
}

func storeParametric(m Model) *storedModel {
	s := &storedModel{Kind: fields.Type(m), Parameters: map[string]float64{}}
	values := fields.Values(m)
	for i, name := range fields.Names(m) {
		s.Parameters[name] = values[i]
	}
	return s
}

func (s *storedModel) load() (Model, error) {
	m := s.model()
	return m, check.Usable("stored model", m)
}

// model returns the model, or one that reports why there is none.
func (s *storedModel) model() Model {
	switch {
	case s == nil:
		return nil
	case s.Kind == "Table":
		return s.Table
	case s.Kind == "Extend":
		return Extend(s.Base.model(), s.Tail.model())
	case derivations[s.Kind] != nil:
		return derivations[s.Kind](s.Base.model(), s.By)
	case s.Kind == "Mixture":
		set, _ := loadScenarios(s.Scenarios) // Mixture checks the set again
		return set.Mixture(s.By)
	}
	for _, form := range parametric() {
		if fields.Type(form) == s.Kind {
			return s.parametricModel(form)
		}
	}
	return invalid{stored.Bad("stored model", "has the unknown kind %.60q", s.Kind)}
}

// parametricModel returns a model of the same type as form, with the stored parameters.
func (s *storedModel) parametricModel(form Model) Model {
	names := fields.Names(form)
	values := make([]float64, len(names))
	for i, name := range names {
		value, present := s.Parameters[name]
		if !present || len(s.Parameters) != len(names) {
			return invalid{stored.Bad("stored model", "a %s needs exactly the parameters %v", s.Kind, names)}
		}
		values[i] = value
	}
	return fields.With(form, values)
}

func storeScenarios(set ScenarioSet) ([]storedScenario, error) {
	if err := set.Validate(); err != nil {
		return nil, err
	}
	var scenarios []storedScenario
	for _, s := range set {
		model, err := storeModel(s.Mortality)
		if err != nil {
			return nil, err
		}
		scenarios = append(scenarios, storedScenario{model, s.Weight})
	}
	return scenarios, nil
}

func loadScenarios(scenarios []storedScenario) (*ScenarioSet, error) {
	var set ScenarioSet
	for _, s := range scenarios {
		set = append(set, Scenario{s.Mortality.model(), s.Weight})
	}
	return stored.Validated(set)
}
