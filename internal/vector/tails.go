package vector

// Tail is a monthly series, of which only the values from some month on are still to come.
type Tail struct {
	Values []float64
	// The first value is still to come up to the month Start, and is due Lag months after that, which is not negative.
	Start, Lag int
	// The values are added to a Column, times Amount and the factor of their Scale.
	Column, Scale int
	Amount        float64
}

// Columns holds what tails are added to, by the months until it is due. Its length is a power of two.
type Columns [32][]float64

// Factors holds one for each scale. Its length is a power of two.
type Factors [4]float64

// Add adds what is left of each tail at a month, as far as its column reaches. Tails are short, so a call for
// each would cost about as much as the sums.
func (c *Columns) Add(tails []Tail, month int, factors *Factors) { addTails(c, tails, month, factors) }

func addTailsGo(columns *Columns, tails []Tail, month int, factors *Factors) {
	for i := range tails {
		t := &tails[i]
		past := max(month-t.Start, 0)
		column, due := columns[t.Column], t.Start+t.Lag+past-month
		if n := min(len(t.Values)-past, len(column)-due); n > 0 {
			addScaledGo(column[due:][:n], t.Values[past:], t.Amount*factors[t.Scale])
		}
	}
}
