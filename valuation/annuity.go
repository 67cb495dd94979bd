package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/rates"
)

// Timing says when in each period an annuity pays.
type Timing = rates.Timing

// The timings.
const (
	// Due pays at the start of each period that starts within the term.
	Due = rates.Due
	// Arrears pays at the end of each period that ends within the term.
	Arrears = rates.Arrears
)

// Annuity pays 1 a year while the life is alive: ä_x when due, a_x in arrears
// and ā_x when continuous. With m payments a year it is worth
//
//	Σ (1/m) v(t) t_p_x
//
// over the dates t of payment (Pitacco, Survival models in actuarial
// mathematics, 2.2). By default a deferred annuity is paid for during its
// deferral, and an immediate one by a single premium.
type Annuity struct {
	// Age is the age at issue.
	Age float64
	// Term is the years of payment after the deferral, or ForLife.
	Term float64
	// Deferral is the years before the first period starts.
	Deferral float64
	// Guarantee is the years of payment that are made even after death,
	// provided that the life survives the deferral.
	Guarantee float64
	// PerYear is Yearly by default. The instalments of a year add up to its amount.
	PerYear Frequency
	// Timing is Due by default.
	Timing Timing
	// Pattern is Level by default.
	Pattern Pattern
	// Growth compounds the amount once a year, from the second year of payment.
	Growth float64
}

func (Annuity) contract() {}

// Validate checks the fields.
func (a Annuity) Validate() error { return validate(a) }

func (a Annuity) reduce(into *legs.Contract) error {
	terms := commonTerms{a.Age, a.Term, a.Deferral, a.PerYear, a.Pattern, a.Growth}
	err := check.First(
		terms.reduce(into, "Annuity.Age", legs.OnLiving),
		check.Choice("Timing", a.Timing, Arrears),
		check.NonNegative("Guarantee", a.Guarantee),
	)
	if longest := min(a.Term, lifetime.MaxYears/2); err == nil && a.Guarantee > longest {
		err = check.Invalid("Guarantee", "is %v, longer than the %v years that it may be", a.Guarantee, longest)
	}
	into.Paying, into.LapsesUntil = a.Deferral, a.Deferral
	into.InPlace[0].Arrears = a.Timing == Arrears
	into.InPlace[0].Guarantee = a.Guarantee
	return check.Within("Annuity", err)
}
