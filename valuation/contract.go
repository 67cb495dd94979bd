package valuation

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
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

// event is what a leg pays for.
type event int

const (
	onDate   event = iota // being alive at the leg's start
	onLiving              // being alive at each instalment
	onDying
)

// leg is a run of payments. Every contract, premium and expense reduces to
// legs, and only the walk knows how to value them.
type leg struct {
	event      event
	start, end float64   // years from issue; end may be +Inf
	perYear    Frequency // 0 for a cover that pays at its end
	arrears    bool
	guarantee  float64 // years from start that are paid even after death
	// Year j from start pays (amount + step j) (1 + growth)^j.
	amount, step, growth float64
}

// closes reports whether the leg's payments belong to the period that ends at
// their date, and not to the one that starts.
func (l *leg) closes() bool { return l.event != onLiving || l.arrears }

func (l *leg) amountIn(year int) float64 {
	amount := l.amount + l.step*float64(year)
	if l.growth != 0 {
		amount *= math.Exp(float64(year) * math.Log1p(l.growth))
	}
	return amount
}

func (l leg) times(factor float64) leg {
	l.amount, l.step = l.amount*factor, l.step*factor
	return l
}

// terms is a contract reduced to legs.
type terms struct {
	name   string // the field that holds the age, for errors
	age    float64
	end    float64
	paying float64 // the years for which premiums are due by default; 0 for a single premium
	// The standard contracts fit in place, so that valuing one allocates nothing.
	inPlace [2]leg
	count   int
	listed  []leg
}

func (t *terms) legs() []leg {
	if t.listed != nil {
		return t.listed
	}
	return t.inPlace[:t.count]
}

// reduce checks a contract and fills t. It switches on the type, where a method
// call would move the caller's contract to the heap.
func (t *terms) reduce(c Contract) error {
	switch c := c.(type) {
	case Annuity:
		return c.reduce(t)
	case TermInsurance:
		return c.reduce(t)
	case WholeLife:
		return c.reduce(t)
	case Endowment:
		return c.reduce(t)
	case PureEndowment:
		return c.reduce(t)
	case Schedule:
		return c.reduce(t)
	case indexedAnnuity:
		*t = c.terms
		return nil
	case nil:
		return check.Invalid("Contract", "is nil")
	}
	return check.Invalid("Contract", "must be one of this package's contracts, by value and not by pointer")
}

func validate(c Contract) error {
	var t terms
	return t.reduce(c)
}

// cover holds the fields that the standard contracts share.
type cover struct {
	age, term, deferral float64
	perYear             Frequency
	pattern             Pattern
	growth              float64
}

// reduce makes t a contract of one leg.
func (c cover) reduce(t *terms, name string, event event) error {
	if err := check.First(
		check.NonNegative("Age", c.age), checkTerm(c.term), check.NonNegative("Deferral", c.deferral),
		c.perYear.Validate(), check.Choice("Pattern", c.pattern, Decreasing), check.Rate("Growth", c.growth),
	); err != nil {
		return err
	}
	end := c.deferral + c.term
	if c.term >= ForLife {
		end = math.Inf(1)
	}
	l := leg{event: event, start: c.deferral, end: end, perYear: max(c.perYear, Yearly), amount: 1, growth: c.growth}
	switch {
	case c.pattern == Increasing:
		l.step = 1
	case c.pattern == Decreasing && c.term >= ForLife:
		return check.Invalid("Pattern", "is Decreasing, which needs a term other than ForLife")
	case c.pattern == Decreasing:
		l.amount, l.step = math.Ceil(c.term-lifetime.Instant), -1
	}
	t.name, t.age, t.end, t.paying, t.count = name, c.age, end, end, 1
	t.inPlace[0] = l
	return nil
}

func checkTerm(term float64) error {
	if term > lifetime.Instant {
		return nil
	}
	return check.Invalid("Term", "is %v, must be above 0, or valuation.ForLife", term)
}

func checkMaturity(term float64) error {
	if term >= ForLife {
		return check.Invalid("Term", "is ForLife, but this contract needs a date to mature on; use WholeLife for cover until death")
	}
	return nil
}

// Age returns the age at issue of a contract.
func Age(c Contract) (float64, error) {
	var t terms
	if err := t.reduce(c); err != nil {
		return 0, err
	}
	return t.age, nil
}

// Term returns the years from issue to the end of a contract, deferral
// included, or ForLife.
func Term(c Contract) (float64, error) {
	var t terms
	if err := t.reduce(c); err != nil {
		return 0, err
	}
	return min(t.end, ForLife), nil
}
