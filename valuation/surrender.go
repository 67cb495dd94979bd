package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/projection"
)

// Surrender says what a policy is paid when it lapses: a [ReserveShare], a
// [SurrenderScale] or a [SurrenderFunc]. A lapse on an anniversary belongs to the policy
// year that ends then. No shock of package solvency changes a surrender value.
type Surrender interface{ surrender() }

// ReserveShare pays the net premium reserve, if it is positive, less a penalty. That is
// the Net of [Basis.Reserves], so a policy with no premium due has no net premium either.
type ReserveShare struct {
	// Basis is the pricing basis, with its curve starting at issue.
	Basis Basis
	// OwnMortality takes each policy's own mortality, in place of Basis.Mortality.
	OwnMortality bool
	// Penalty is the share of the reserve that the insurer keeps.
	Penalty float64
	// Penalties, in place of Penalty, holds it by policy year. The last goes on.
	Penalties []float64
}

// SurrenderScale pays a share of the policy's Amount.
type SurrenderScale struct {
	// ByYear holds the share in each policy year. The last goes on.
	ByYear []float64
}

// SurrenderFunc returns what one policy is paid if it lapses t years after issue. It is
// called from several goroutines, and cannot be stored.
type SurrenderFunc func(p Policy, t float64) float64

func (ReserveShare) surrender()   {}
func (SurrenderScale) surrender() {}
func (SurrenderFunc) surrender()  {}

func validateSurrender(s Surrender) error {
	switch s := s.(type) {
	case nil:
		return nil
	case ReserveShare:
		return check.Within("Surrender", s.validate())
	case SurrenderScale:
		if len(s.ByYear) == 0 {
			return check.Invalid("Surrender.ByYear", "is empty; give a share of the amount for each policy year")
		}
		return check.Each("Surrender.ByYear", s.ByYear, check.NonNegative)
	case SurrenderFunc:
		return check.Present("Surrender", s)
	}
	return check.Invalid("Surrender", "must be one of this package's types, by value and not by pointer")
}

func (s *ReserveShare) validate() error {
	switch {
	case s.OwnMortality && s.Basis.Mortality != nil:
		return check.Invalid("OwnMortality", "is set together with Basis.Mortality; set only one")
	case !s.OwnMortality && s.Basis.Mortality == nil:
		return check.Invalid("Basis.Mortality", "is nil; give the pricing basis of the reserve, or set OwnMortality")
	case s.Penalty != 0 && len(s.Penalties) > 0:
		return check.Invalid("Penalties", "is set together with Penalty; set only one")
	}
	basisErr := check.Usable("Basis.Curve", s.Basis.Curve)
	if !s.OwnMortality {
		basisErr = s.Basis.Validate()
	}
	return check.First(
		basisErr,
		check.Probability("Penalty", s.Penalty),
		check.Each("Penalties", s.Penalties, check.Probability),
	)
}

// reduceSurrender fills in an empty projection.Surrender from a valid one.
func reduceSurrender(s Surrender, p *Policy, into *projection.Surrender) {
	switch s := s.(type) {
	case ReserveShare:
		into.Curve, into.Mortality = s.Basis.Curve, s.Basis.Mortality
		into.Penalty = s.Penalty
		if len(s.Penalties) > 0 {
			into.Penalties = s.Penalties
		}
	case SurrenderScale:
		into.Scale = s.ByYear
	case SurrenderFunc:
		policy := *p
		into.Value = func(t float64) float64 { return s(policy, t) }
	}
}
