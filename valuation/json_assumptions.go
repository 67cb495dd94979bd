package valuation

import (
	"encoding/json"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/stored"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// The field names of the stored types, and of Lapses and Expenses, are the format: they must not change.
type storedAssumptions struct {
	Lapses         Lapses
	ReserveShare   *storedReserveShare `json:",omitempty"`
	SurrenderScale *SurrenderScale     `json:",omitempty"`
	Expenses       Expenses
	Commission     []float64
}

type storedReserveShare struct {
	Mortality    json.RawMessage `json:",omitempty"`
	OwnMortality bool
	// One of these is the curve.
	Rate        *rates.Flat        `json:",omitempty"`
	Spot        *rates.Spot        `json:",omitempty"`
	SmithWilson *rates.SmithWilson `json:",omitempty"`
	CIR         *rates.CIR         `json:",omitempty"`

	Penalty   float64
	Penalties []float64 `json:",omitempty"`
}

// MarshalJSON stores the assumptions with a format version. A [SurrenderFunc] cannot be
// stored, nor a pricing basis with a model or a curve of your own.
func (a Assumptions) MarshalJSON() ([]byte, error) {
	s := storedAssumptions{Lapses: a.Lapses, Expenses: a.Expenses, Commission: a.Commission}
	err := a.Validate()
	if err != nil {
		return nil, err
	}
	switch surrender := a.Surrender.(type) {
	case ReserveShare:
		s.ReserveShare, err = storeReserveShare(surrender)
	case SurrenderScale:
		s.SurrenderScale = &surrender
	case SurrenderFunc:
		err = check.Invalid("Assumptions.Surrender", "is a function, which cannot be stored; use a SurrenderScale")
	}
	return stored.Marshal("valuation.Assumptions", err, func() storedAssumptions { return s })
}

func storeReserveShare(r ReserveShare) (s *storedReserveShare, err error) {
	s = &storedReserveShare{OwnMortality: r.OwnMortality, Penalty: r.Penalty, Penalties: r.Penalties}
	switch curve := r.Basis.Curve.(type) {
	case rates.Flat:
		s.Rate = &curve
	case *rates.Spot:
		s.Spot = curve
	case *rates.SmithWilson:
		s.SmithWilson = curve
	case rates.CIR:
		s.CIR = &curve
	default:
		return nil, check.Invalid("Assumptions.Surrender.Basis.Curve", "cannot be stored; copy it with rates.NewSpot")
	}
	if !r.OwnMortality {
		s.Mortality, err = mortality.MarshalModel(r.Basis.Mortality)
	}
	return s, err
}

func (s *storedReserveShare) load() (r ReserveShare, err error) {
	r = ReserveShare{OwnMortality: s.OwnMortality, Penalty: s.Penalty, Penalties: s.Penalties}
	var curves []rates.Curve
	if s.Rate != nil {
		curves = append(curves, *s.Rate)
	}
	if s.Spot != nil {
		curves = append(curves, s.Spot)
	}
	if s.SmithWilson != nil {
		curves = append(curves, s.SmithWilson)
	}
	if s.CIR != nil {
		curves = append(curves, *s.CIR)
	}
	if len(curves) != 1 {
		return r, stored.Bad("Assumptions.ReserveShare", "has %d curves; give one, such as the pricing Rate", len(curves))
	}
	r.Basis.Curve = curves[0]
	if s.Mortality != nil {
		r.Basis.Mortality, err = mortality.UnmarshalModel(s.Mortality)
	}
	return r, err
}

// UnmarshalJSON loads and checks stored assumptions.
func (a *Assumptions) UnmarshalJSON(data []byte) error {
	return stored.Unmarshal(data, "valuation.Assumptions", a, func(s storedAssumptions) (_ *Assumptions, err error) {
		loaded := Assumptions{Lapses: s.Lapses, Expenses: s.Expenses, Commission: s.Commission}
		switch {
		case s.ReserveShare != nil && s.SurrenderScale != nil:
			err = stored.Bad("Assumptions.SurrenderScale", "is set together with ReserveShare; set only one")
		case s.ReserveShare != nil:
			loaded.Surrender, err = s.ReserveShare.load()
		case s.SurrenderScale != nil:
			loaded.Surrender = *s.SurrenderScale
		}
		if err != nil {
			return nil, err
		}
		return stored.Validated(loaded)
	})
}
