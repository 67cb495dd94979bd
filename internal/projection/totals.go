package projection

import (
	"slices"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
)

// Column is a figure that [Totals] holds for each month. The first are the cash flows, by role.
type Column int

// The other columns, and the number of all.
const (
	PresentValue Column = Column(legs.Roles) + iota // of all the month's cash flows
	InForce                                         // at the month's end
	Issued
	Lapsed
	Matured
	Columns
)

// Totals holds the expected figures of some policies.
type Totals struct {
	Policies float64
	// Opening is the number in force before the first month, so without new business.
	Opening float64
	Values  Values
	// Months has a value in each column for each month from now.
	Months [Columns][]float64

	// unsettled holds what templates have added. Entries with no months are spare.
	unsettled []unsettled
	// pointMonths is the number of months that those model points reach.
	pointMonths int
}

// account is a kind of payment whose timing and prices are the same for all policies.
type account struct {
	role legs.Role
	// closes says that a payment belongs to the month that ends at its date.
	closes    bool
	inflation float64
}

// unsettled holds the payments of an account in today's money, by the months until they are due.
type unsettled struct {
	account
	byMonth []float64
}

// Len returns the number of months.
func (t *Totals) Len() int { return len(t.Months[0]) }

func (t *Totals) reach(months int) {
	if months > t.Len() {
		t.extend(months)
	}
}

func (t *Totals) extend(months int) {
	had := t.Len()
	if months > cap(t.Months[0]) { // one block for all columns
		room := max(months+months/2, 300)
		block := make([]float64, room*int(Columns))
		for c, column := range t.Months {
			t.Months[c] = append(block[c*room:][:0:room], column...)
		}
	}
	for c := range t.Months {
		t.Months[c] = t.Months[c][:months]
		clear(t.Months[c][had:])
	}
}

// Reset empties settled totals, and keeps their memory.
func (t *Totals) Reset() {
	months := t.Months
	for c := range months {
		months[c] = months[c][:0]
	}
	*t = Totals{Months: months, unsettled: t.unsettled}
}

// AddValues adds so many policies with the given present values.
func (t *Totals) AddValues(count float64, values *Values) {
	t.Policies += count
	for role, value := range values {
		t.Values[role] += count * value
	}
}

// Add adds other totals, which are settled.
func (t *Totals) Add(other *Totals) {
	t.Policies += other.Policies
	t.Opening += other.Opening
	for role, value := range other.Values {
		t.Values[role] += value
	}
	t.reach(other.Len())
	for c, column := range other.Months {
		vector.AddScaled(t.Months[c][:len(column)], column, 1)
	}
}

// post adds payments that are some months apart, and returns their present value for an amount of 1.
func (t *Totals) post(role legs.Role, month, stride int, chances, discount []float64, amount float64) (value float64) {
	cash, present := t.Months[role][month:], t.Months[PresentValue][month:]
	if stride == 1 {
		return vector.Post(cash[:len(chances)], present, chances, discount, amount)
	}
	for i, chance := range chances {
		cash[i*stride] += amount * chance
		present[i*stride] += amount * chance * discount[i]
		value += chance * discount[i]
	}
	return value
}

// unsettledIn returns the payments of an account that await Settle, with a value for each of pointMonths.
func (t *Totals) unsettledIn(a account) []float64 {
	for i := range t.unsettled {
		if u := &t.unsettled[i]; u.account == a && len(u.byMonth) == t.pointMonths {
			return u.byMonth
		}
	}
	return t.extendAccount(a)
}

// extendAccount makes an account that long. It opens one if there is none.
func (t *Totals) extendAccount(a account) []float64 {
	// Those in use come first, so this finds the account before any spare entry.
	i := slices.IndexFunc(t.unsettled, func(u unsettled) bool { return u.account == a || len(u.byMonth) == 0 })
	if i < 0 {
		i = len(t.unsettled)
		t.unsettled = append(t.unsettled, unsettled{byMonth: make([]float64, 0, cap(t.Months[0]))})
	}
	u := &t.unsettled[i]
	u.account, u.byMonth = a, append(u.byMonth, make([]float64, t.pointMonths-len(u.byMonth))...)
	return u.byMonth
}

// Settle inflates and discounts the payments that templates have added, and puts them into their months. Doing
// that once for many model points halves the work for each. The curve is the one that they fitted.
func (t *Totals) Settle(d *Discounts) {
	for i := range t.unsettled {
		u := &t.unsettled[i]
		payments, factors := u.byMonth, d.factors
		if u.inflation != 0 {
			vector.Multiply(payments, payments, d.prices(u.inflation, len(payments)))
		}
		if u.closes && len(payments) > 0 { // what is due now has no month to close, and goes into the first
			t.Values[u.role] += t.post(u.role, 0, 1, payments[:1], factors, 1)
			payments, factors = payments[1:], factors[1:]
		}
		t.Values[u.role] += t.post(u.role, 0, 1, payments, factors, 1)
		u.byMonth = u.byMonth[:0]
	}
}
