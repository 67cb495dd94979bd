package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
)

// TermInsurance pays 1 on death within the term: A¹_x:n. It is worth
//
//	Σ v(t) (s_p_x - t_p_x)
//
// over the periods from s to t. A last, short period ends with the term. By
// default premiums are due until the cover ends.
type TermInsurance struct {
	// Age is the age at issue.
	Age float64
	// Term is the years of cover after the deferral, or ForLife.
	Term float64
	// Deferral is the years before the cover starts.
	Deferral float64
	// PerYear is the number of periods in a year. The sum is paid at the end
	// of the period of death, or at once if Continuous. The default is Yearly.
	PerYear Frequency
	// Pattern is Level by default.
	Pattern Pattern
	// Growth compounds the sum once a year, from the second year of cover.
	Growth float64
}

func (TermInsurance) contract() {}

// Validate checks the fields.
func (c TermInsurance) Validate() error { return validate(c) }

func (c TermInsurance) reduce(into *legs.Contract) error {
	terms := commonTerms{c.Age, c.Term, c.Deferral, c.PerYear, c.Pattern, c.Growth}
	return check.Within("TermInsurance", terms.reduce(into, "TermInsurance.Age", legs.OnDying))
}

// WholeLife pays 1 on death: A_x. It is a [TermInsurance] for life, and its
// fields mean the same.
type WholeLife struct {
	Age      float64
	Deferral float64
	PerYear  Frequency
	Pattern  Pattern
	Growth   float64
}

func (WholeLife) contract() {}

// Validate checks the fields.
func (c WholeLife) Validate() error { return validate(c) }

func (c WholeLife) reduce(into *legs.Contract) error {
	terms := commonTerms{c.Age, ForLife, c.Deferral, c.PerYear, c.Pattern, c.Growth}
	return check.Within("WholeLife", terms.reduce(into, "WholeLife.Age", legs.OnDying))
}

// PureEndowment pays 1 on survival to the end of the term: n_E_x = v(n) n_p_x.
// By default premiums are due throughout the term.
type PureEndowment struct {
	// Age is the age at issue, and Term the years to maturity.
	Age, Term float64
}

func (PureEndowment) contract() {}

// Validate checks the fields.
func (c PureEndowment) Validate() error { return validate(c) }

func (c PureEndowment) reduce(into *legs.Contract) error {
	terms := commonTerms{age: c.Age, term: c.Term}
	err := check.First(terms.reduce(into, "PureEndowment.Age", legs.OnDate), checkMaturity(c.Term))
	into.InPlace[0].Start = c.Term
	return check.Within("PureEndowment", err)
}

// Endowment pays 1 on death within the term or on survival to its end: A_x:n,
// a [TermInsurance] plus a [PureEndowment]. By default premiums are due
// throughout the term.
type Endowment struct {
	// Age is the age at issue, and Term the years to maturity.
	Age, Term float64
	// PerYear says when a death is paid, as in TermInsurance.
	PerYear Frequency
}

func (Endowment) contract() {}

// Validate checks the fields.
func (c Endowment) Validate() error { return validate(c) }

func (c Endowment) reduce(into *legs.Contract) error {
	terms := commonTerms{age: c.Age, term: c.Term, perYear: c.PerYear}
	err := check.First(terms.reduce(into, "Endowment.Age", legs.OnDying), checkMaturity(c.Term))
	into.InPlace[1] = legs.Leg{Event: legs.OnDate, Start: c.Term, End: c.Term, Amount: 1}
	into.Count = 2
	return check.Within("Endowment", err)
}
