package valuation

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/rates"
)

// Contract is a set of benefits on one life: an [Annuity], [TermInsurance],
// [WholeLife], [Endowment], [PureEndowment] or, for anything else, a [Schedule].
type Contract interface {
	// Validate reports a field that is missing or not allowed.
	Validate() error
	contract()
}

// ForLife is the term of a contract that runs until death. A term has no
// default: 0 is an error.
const ForLife = math.MaxFloat64

// Frequency is a number of payments a year, from 1 to 366, or Continuous. The
// zero value is Yearly.
type Frequency = rates.Frequency

// Common frequencies.
const (
	Yearly     = rates.Yearly
	HalfYearly = rates.HalfYearly
	Quarterly  = rates.Quarterly
	Monthly    = rates.Monthly
	// Continuous pays an annuity as a steady flow, and an insurance at the
	// moment of death.
	Continuous = rates.Continuous
)

// Pattern says how a benefit changes from each year of cover to the next.
type Pattern int

// The patterns.
const (
	// Level pays 1 every year.
	Level Pattern = iota
	// Increasing pays 1, 2, 3 and so on.
	Increasing
	// Decreasing pays n, n-1, ..., 1, where n is the term rounded up.
	Decreasing
)

// reduceContract checks a contract and turns it into legs. It switches on the type, because
// a call through the interface would move the caller's contract to the heap.
func reduceContract(c Contract, into *legs.Contract) error {
	switch c := c.(type) {
	case Annuity:
		return c.reduce(into)
	case TermInsurance:
		return c.reduce(into)
	case WholeLife:
		return c.reduce(into)
	case Endowment:
		return c.reduce(into)
	case PureEndowment:
		return c.reduce(into)
	case Schedule:
		return c.reduce(into)
	case indexedAnnuity:
		return c.reduce(into)
	case nil:
		return check.Invalid("Contract", "is nil")
	}
	return check.Invalid("Contract", "must be one of this package's contracts, by value and not by pointer")
}

// ageAndTerm returns two fields of a standard contract, which == can compare. It checks nothing,
// so it is the quick way to look up what is already known of the contract.
func ageAndTerm(c Contract) (age, term float64, isStandard bool) {
	switch c := c.(type) {
	case Annuity:
		return c.Age, c.Term, true
	case TermInsurance:
		return c.Age, c.Term, true
	case WholeLife:
		return c.Age, ForLife, true
	case Endowment:
		return c.Age, c.Term, true
	case PureEndowment:
		return c.Age, c.Term, true
	}
	return 0, 0, false
}

func validate(c Contract) error {
	var reduced legs.Contract
	return reduceContract(c, &reduced)
}

// commonTerms holds the fields that the standard contracts share.
type commonTerms struct {
	age, term, deferral float64
	perYear             Frequency
	pattern             Pattern
	growth              float64
}

func (c *commonTerms) validate() error {
	// The usual contract skips the full checks, whose cost shows in a large portfolio.
	validTimes := check.IsNonNegative(c.age) && c.term > instant && check.IsNonNegative(c.deferral)
	usualPayments := c.perYear >= 0 && c.perYear <= Monthly && c.pattern == Level && c.growth == 0
	if validTimes && usualPayments {
		return nil
	}
	return check.First(
		check.NonNegative("Age", c.age), checkTerm(c.term), check.NonNegative("Deferral", c.deferral),
		c.perYear.Validate(), check.Choice("Pattern", c.pattern, Decreasing), check.Rate("Growth", c.growth),
	)
}

// reduce checks the terms and makes a contract of one leg. Later errors name its age by ageField.
func (c commonTerms) reduce(into *legs.Contract, ageField string, event legs.Event) error {
	if err := c.validate(); err != nil {
		return err
	}
	end := c.deferral + c.term
	if c.term >= ForLife {
		end = math.Inf(1)
	}
	l := &into.InPlace[0] // filled in place, since copying a leg that was just written is slow
	*l = legs.Leg{}
	l.Event = event
	l.Start, l.End = c.deferral, end
	l.PerYear = max(c.perYear, Yearly)
	l.Amount, l.Growth = 1, c.growth
	if event == legs.OnDying {
		l.Role = legs.DeathBenefit
	}
	switch {
	case c.pattern == Increasing:
		l.Step = 1
	case c.pattern == Decreasing && c.term >= ForLife:
		return check.Invalid("Pattern", "is Decreasing, which needs a term other than ForLife")
	case c.pattern == Decreasing:
		l.Amount, l.Step = math.Ceil(c.term-instant), -1
	}
	into.Field, into.Age = ageField, c.age
	into.End, into.Paying, into.LapsesUntil = end, end, end
	into.Count, into.Listed = 1, nil
	return nil
}

func checkTerm(term float64) error {
	if term > instant {
		return nil
	}
	return check.Invalid("Term", "is %v, must be above 0, or valuation.ForLife", term)
}

func checkMaturity(term float64) error {
	if term >= ForLife {
		return check.Invalid("Term",
			"is ForLife, but this contract needs a date to mature on; use WholeLife for cover until death")
	}
	return nil
}

// Age returns the age at issue of a contract.
func Age(c Contract) (float64, error) {
	var reduced legs.Contract
	if err := reduceContract(c, &reduced); err != nil {
		return 0, err
	}
	return reduced.Age, nil
}

// Term returns the years from issue to the end of a contract, deferral
// included, or ForLife.
func Term(c Contract) (float64, error) {
	var reduced legs.Contract
	if err := reduceContract(c, &reduced); err != nil {
		return 0, err
	}
	return min(reduced.End, ForLife), nil
}
