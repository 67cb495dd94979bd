package valuation

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Policy is a contract as sold. Get one from [Basis.Price], or fill it in for a
// policy whose premium is known.
type Policy struct {
	Contract Contract
	// Amount multiplies the contract's benefits: the sum insured, or the
	// yearly amount of an annuity. It has no default.
	Amount float64
	// Premium is what the policyholder pays in a year, or once if it is a
	// single premium, loadings included. 0 means that none is due.
	Premium float64
	// Plan says when the premium is due, and what expenses it covers.
	Plan Plan
	// Elapsed is the years from issue to now.
	Elapsed float64
	// Population is your label for the kind of life, such as "female". A basis does
	// not read it; package solvency can give each population its own mortality.
	Population string
}

// Plan says how a contract is paid for. The zero value is a net level premium,
// yearly in advance, for the period that the contract's type names.
type Plan struct {
	// Single makes it one premium, at issue.
	Single bool
	// Years limits the payment to a number of years from issue.
	Years float64
	// PerYear is Yearly by default. Instalments stop at death.
	PerYear Frequency
	// Loadings are the expenses. There are none by default.
	Loadings Loadings
}

// Loadings are the expenses that a gross premium covers, as fractions.
type Loadings struct {
	// Acquisition, α, is a share of the amount, spent at issue.
	Acquisition float64
	// Collection, β, is a share of each gross premium.
	Collection float64
	// Management, γ, is a share of the amount, spent at the start of each year
	// of the contract while the life is alive.
	Management float64
}

func (l Loadings) validate() error {
	err := check.First(check.NonNegative("Acquisition", l.Acquisition), check.NonNegative("Collection", l.Collection), check.NonNegative("Management", l.Management))
	if err == nil && l.Collection >= 1 {
		err = check.Invalid("Collection", "is %v, must be below 1 (write 3%% as 0.03)", l.Collection)
	}
	return check.Within("Loadings", err)
}

// atIssue is a payment of 1 at the start of the first year.
var atIssue = leg{event: onLiving, end: 1, perYear: Yearly, amount: 1}

// premiums returns the leg of a premium of 1.
func (p Plan) premiums(t *terms) (leg, error) {
	years := p.Years
	if years == 0 {
		years = t.paying
	} else if years >= ForLife {
		years = math.Inf(1)
	}
	single := p.Single || years == 0
	err := check.First(p.PerYear.Validate(), p.Loadings.validate())
	switch {
	case err != nil:
	case !(p.Years >= 0) || p.Years > 0 && p.Years <= instant:
		err = check.Invalid("Years", "is %v, must be above 0, or 0 for the default", p.Years)
	case years > t.end+instant:
		err = check.Invalid("Years", "is %v, longer than the contract's %v", p.Years, t.end)
	case single && p.Years != 0:
		err = check.Invalid("Years", "is %v, but the premium is Single; set only one", p.Years)
	case single && p.PerYear > Yearly:
		err = check.Invalid("PerYear", "is set, but the premium is single; set Years to pay in instalments")
	}
	if single {
		return atIssue, check.Within("Plan", err)
	}
	return leg{event: onLiving, end: years, perYear: max(p.PerYear, Yearly), amount: 1}, check.Within("Plan", err)
}

// ledger is a policy reduced to legs of money. Payments by the insurer are positive.
type ledger struct {
	terms
	// The contract's legs for the policy's amount, then its acquisition,
	// management and collection expenses, and last its premiums.
	all []leg
}

const chargeLegs = 4

func (l *ledger) benefits() []leg { return l.all[:len(l.all)-chargeLegs] }
func (l *ledger) charges() []leg  { return l.all[len(l.all)-chargeLegs:] }

// Validate checks the fields.
func (p Policy) Validate() error { return p.reduce(new(ledger)) }

func (p Policy) reduce(l *ledger) error {
	if err := check.First(
		l.reduce(p.Contract), check.Positive("Policy.Amount", p.Amount),
		check.NonNegative("Policy.Premium", p.Premium), check.NonNegative("Policy.Elapsed", p.Elapsed),
	); err != nil {
		return err
	}
	if p.Elapsed > l.end+instant {
		return check.OutOfRange("Policy.Elapsed", "is %v, past the term of %v years", p.Elapsed, l.end)
	}
	premiums, err := p.Plan.premiums(&l.terms)
	l.all = make([]leg, 0, len(l.legs())+chargeLegs)
	for _, benefit := range l.legs() {
		l.all = append(l.all, benefit.times(p.Amount))
	}
	loadings := p.Plan.Loadings
	l.all = append(l.all,
		atIssue.times(loadings.Acquisition*p.Amount),
		leg{event: onLiving, end: l.end, perYear: Yearly, amount: loadings.Management * p.Amount},
		premiums.times(loadings.Collection*p.Premium),
		premiums.times(-p.Premium),
	)
	return err
}

// open reduces a policy and starts its walk at a date ahead years from now.
func (b Basis) open(p Policy, ahead float64) (*ledger, *walk, error) {
	both := new(struct {
		ledger ledger
		walk   walk
	})
	if err := check.First(p.reduce(&both.ledger), check.NonNegative("time", ahead)); err != nil {
		return nil, nil, err
	}
	return &both.ledger, &both.walk, b.start(&both.walk, &both.ledger.terms, p.Elapsed, ahead)
}

// Price returns the policy, newly issued, whose premium makes its expected
// profit 0 on this basis:
//
//	P = Amount (A + α + γ ä_x:n) / ((1 - β) ä_x:h)
//
// where A is the contract's value, n its term and h the years of payment.
func (b Basis) Price(c Contract, amount float64, plan Plan) (Policy, error) {
	p := Policy{Contract: c, Amount: amount, Premium: 1, Plan: plan}
	l, w, err := b.open(p, 0)
	if err != nil {
		return Policy{}, err
	}
	outgo, income, err := w.split(l)
	p.Premium = -outgo / income
	if err := check.First(err, check.NonNegative("premium", p.Premium)); err != nil {
		return Policy{}, err
	}
	return p, nil
}

// split returns the values of what follows a policy's amount, and of what
// follows its premium: the collection expenses and the premiums.
func (w *walk) split(l *ledger) (byAmount, byPremium float64, err error) {
	at := len(l.all) - 2
	byAmount, amountErr := w.value(l.all[:at])
	byPremium, premiumErr := w.value(l.all[at:])
	return byAmount, byPremium, check.First(amountErr, premiumErr)
}
