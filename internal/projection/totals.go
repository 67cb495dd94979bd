package projection

import (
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

	// ledgers holds what templates have added, by rate of inflation. Those without months are spare.
	ledgers []*ledger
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
	t.Policies, t.Opening, t.Values = 0, 0, Values{}
	for c := range t.Months {
		t.Months[c] = t.Months[c][:0]
	}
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
