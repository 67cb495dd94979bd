package projection

import (
	"math/bits"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
)

// account is a kind of payment whose timing is the same for all policies: its role, whether it belongs to the
// month that ends at its date, and whether it inflates. Three more accounts hold numbers of policies.
type account int

// The flags of an account, which lie below its role, and the accounts that are not payments.
const (
	closing   account = 1
	inflating account = 2
	perRole           = 4

	inForceAccount = perRole * account(legs.Roles)
	lapsedAccount  = inForceAccount + 1
	// upkeptAccount holds those in force who cost their ledger's upkeep, and inForceAccount the others.
	upkeptAccount = inForceAccount + 2
)

func accountOf(leg *legs.Leg, inflates bool) account {
	a := perRole * account(leg.Role)
	if leg.Closes() {
		a |= closing
	}
	if inflates {
		a |= inflating
	}
	return a
}

func (a account) role() legs.Role { return legs.Role(a / perRole) }

// accountSet has a bit for each account.
type accountSet uint32

// each yields the accounts in their order.
func (s accountSet) each(yield func(account) bool) {
	for s != 0 && yield(account(bits.TrailingZeros32(uint32(s)))) {
		s &= s - 1
	}
}

// ledger holds payments in today's money for one rate of inflation, by account and by the months until they are due.
type ledger struct {
	inflation float64
	// Each open account has so many months, and the others none.
	open     accountSet
	months   int
	accounts vector.Columns
	// upkeep is that of the first template to have any.
	upkeep upkeep
}

// upkeep is what each policy in force costs at the start of every month. Its total follows from their number.
type upkeep struct {
	account account
	amount  float64
}

// adopt reports whether some upkeep is the ledger's, which it becomes if there is none yet.
func (l *ledger) adopt(u upkeep) bool {
	if l.upkeep.amount == 0 {
		l.upkeep = u
	}
	return u.amount != 0 && u == l.upkeep
}

// ledger returns that of a rate of inflation, with some accounts open for at least so many months.
func (t *Totals) ledger(inflation float64, accounts accountSet, months int) *ledger {
	i := 0
	for i < len(t.ledgers) && t.ledgers[i].inflation != inflation && t.ledgers[i].months > 0 {
		i++ // this stops at the rate or at the first spare ledger, since those in use come first
	}
	if i == len(t.ledgers) {
		t.ledgers = append(t.ledgers, new(ledger))
	}
	l := t.ledgers[i]
	if months > l.months || accounts&^l.open != 0 {
		l.inflation, l.open, l.months = inflation, l.open|accounts, max(l.months, months)
		for a := range l.open.each {
			l.accounts[a] = append(l.accounts[a], make([]float64, l.months-len(l.accounts[a]))...)
		}
		t.reach(months)
	}
	return l
}

// Settle inflates and discounts the payments that templates have added, and puts them into their months. Doing
// that once for many model points halves the work for each. The curve is the one that they fitted.
func (t *Totals) Settle(d *Discounts) {
	for _, l := range t.ledgers {
		if u := l.upkeep; u.amount != 0 {
			vector.AddScaled(l.accounts[u.account][1:], l.accounts[upkeptAccount], u.amount)
		}
		for a := range l.open.each {
			t.settle(a, l.accounts[a], l.inflation, d)
			l.accounts[a] = l.accounts[a][:0]
		}
		l.open, l.months, l.upkeep = 0, 0, upkeep{}
	}
}

func (t *Totals) settle(a account, byMonth []float64, inflation float64, d *Discounts) {
	switch a {
	case inForceAccount, upkeptAccount:
		vector.AddScaled(t.Months[InForce][:len(byMonth)], byMonth, 1)
		return
	case lapsedAccount:
		vector.AddScaled(t.Months[Lapsed][:len(byMonth)], byMonth, 1)
		return
	}
	role, factors := a.role(), d.factors
	if a&inflating != 0 {
		vector.Multiply(byMonth, byMonth, d.prices(inflation, len(byMonth)))
	}
	if a&closing != 0 { // what is due now has no month to close, and goes into the first
		t.Values[role] += t.post(role, 0, 1, byMonth[:1], factors, 1)
		byMonth, factors = byMonth[1:], factors[1:]
	}
	t.Values[role] += t.post(role, 0, 1, byMonth, factors, 1)
}
