package valuation

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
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
	// Population is your label for the kind of life, such as "female". It can choose
	// the policy's mortality; see [TablesByPopulation].
	Population string

	// IssuedIn is the years from now until the policy is issued, with Elapsed at 0. Until
	// then its life cannot die.
	IssuedIn float64 `json:",omitempty"`
	// Count makes it a model point, which stands for so many policies of this Amount and
	// Premium each. It need not be whole, and 0 stands for 1. Projections, cash flows and
	// portfolios count them all. A reserve, a year or a distribution is that of one life.
	Count float64 `json:",omitempty"`
	// ID names the policy in errors.
	ID string `json:",omitempty"`
	// Product and Labels are yours, for choosing assumptions and for grouping results.
	Product string `json:",omitempty"`
	Labels  Labels `json:",omitzero"`
}

// count returns the number of policies that p stands for.
func (p *Policy) count() float64 {
	if p.Count == 0 {
		return 1
	}
	return p.Count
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
	if l == (Loadings{}) {
		return nil
	}
	err := check.First(check.NonNegative("Acquisition", l.Acquisition), check.NonNegative("Collection", l.Collection), check.NonNegative("Management", l.Management))
	if err == nil && l.Collection >= 1 {
		err = check.Invalid("Collection", "is %v, must be below 1 (write 3%% as 0.03)", l.Collection)
	}
	return check.Within("Loadings", err)
}

// Validate checks the fields.
func (p Policy) Validate() error {
	var contract legs.Contract
	_, err := p.check(&contract)
	return err
}

// ledger is a policy reduced to legs of money, as the walk takes them.
type ledger struct {
	legs.Contract
	// The contract's legs for the policy's amount, then its acquisition, management
	// and collection expenses, and last its premiums.
	all []legs.Leg
	// room holds those of a standard contract.
	room [6]legs.Leg
}

func (l *ledger) benefits() []legs.Leg { return l.all[:len(l.Benefits())] }

func (l *ledger) fill(p *Policy) error {
	premiums, err := p.check(&l.Contract)
	if err != nil {
		return err
	}
	loadings := p.Plan.Loadings.legs(premiums, l.End)
	l.all = append(l.room[:0], l.Benefits()...)
	l.all = append(append(l.all, loadings[:]...), premiums)
	sizes := p.sizes()
	for i, leg := range l.all {
		l.all[i] = leg.Times(sizes[leg.Scale])
	}
	return nil
}

// open reduces a policy and starts its walk at a date ahead years from now.
func (b Basis) open(p Policy, ahead float64) (*ledger, *walk, error) {
	o := new(openPolicy)
	return &o.ledger, &o.walk, o.open(b, &p, ahead)
}

// openPolicy is the memory of a policy that is being walked.
type openPolicy struct {
	ledger ledger
	walk   walk
}

func (o *openPolicy) open(b Basis, p *Policy, ahead float64) error {
	if err := check.First(o.ledger.fill(p), check.NonNegative("time", ahead)); err != nil {
		return err
	}
	o.walk = walk{}
	return b.start(&o.walk, &o.ledger.Contract, p.Elapsed-p.IssuedIn, ahead)
}

// Price returns the policy, newly issued, whose premium makes its expected
// profit 0 on this basis:
//
//	P = Amount (A + α + γ ä_x:n) / ((1 - β) ä_x:h)
//
// where A is the contract's value, n its term and h the years of payment. To allow for
// lapses, commission and expenses for each policy, use [Basis.PriceWith].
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
