package experience

// rateYears is the number of dimensions that are kinds of year. They come first.
const rateYears = PolicyYear + 1

// Where premiums are yearly, most lapses are dated on one of two days.
const (
	lastDay     = iota // of a policy year
	anniversary        // which follows it
	renewalDays
)

// weighed is a quantity by count and by amount.
type weighed struct{ count, amount float64 }

func (w *weighed) add(other weighed, factor float64) {
	w.count += factor * other.count
	w.amount += factor * other.amount
}

func (w weighed) by(amount bool) float64 {
	if amount {
		return w.amount
	}
	return w.count
}

// tally is what happened in one cell of age, calendar year, policy year and age at issue.
type tally struct {
	days    float64
	central [rateYears]weighed
	records records
	// renewals counts the policies that could lapse on each of the days of a renewal.
	renewals [renewalDays]weighed
	// exits is nil in most cells, which keeps the tallies of a large study within the cache.
	exits *exits
}

// records describes the amounts at risk. A record is one policy in one year of age, and is
// shared among cells by its days.
type records struct{ count, sum, squares float64 }

func (r *records) add(other records) {
	r.count += other.count
	r.sum += other.sum
	r.squares += other.squares
}

type exits struct {
	deaths, lapses decrement
	// atRenewal holds those of the lapses that fall on each of the days of a renewal.
	atRenewal [renewalDays]weighed
}

// decrement is the exits by one cause.
type decrement struct {
	exits weighed
	// unexpired is the time from each exit to the end of its rate year.
	unexpired [rateYears]weighed
}

func (h *history) weights() weighed { return weighed{h.count, h.count * h.amount} }

// addDays adds some of the days that a policy spends at one age.
func (t *tally) addDays(h *history, years *[rateYears]rateYear, days, daysAtAge int) {
	policyDays := h.count * float64(days)
	weighedDays := weighed{policyDays, policyDays * h.amount}
	t.days += policyDays
	t.central[Age].add(weighedDays, years[Age].perDay)
	t.central[CalendarYear].add(weighedDays, years[CalendarYear].perDay)
	t.central[PolicyYear].add(weighedDays, years[PolicyYear].perDay)
	share := policyDays / float64(daysAtAge)
	t.records.add(records{share, share * h.amount, share * h.amount * h.amount})
}

// addRenewal adds a policy that is at risk on one of the days of a renewal, and may lapse on it.
func (t *tally) addRenewal(h *history, day int, lapses bool) {
	t.renewals[day].add(h.weights(), 1)
	if lapses {
		t.madeExits().atRenewal[day].add(h.weights(), 1)
	}
}

// addExit adds a death or a lapse on the day before end.
func (t *tally) addExit(h *history, cause Cause, years *[rateYears]rateYear, end int) {
	switch cause {
	case Death:
		t.madeExits().deaths.add(h, years, end)
	case Lapse:
		t.madeExits().lapses.add(h, years, end)
	}
}

func (t *tally) madeExits() *exits {
	if t.exits == nil {
		t.exits = new(exits)
	}
	return t.exits
}

func (d *decrement) add(h *history, years *[rateYears]rateYear, end int) {
	d.exits.add(h.weights(), 1)
	for i := range years {
		d.unexpired[i].add(h.weights(), float64(years[i].end-end)*years[i].perDay)
	}
}

// totals returns the tally in one kind of year, by count or by amount.
func (t *tally) totals(rateYear Dimension, byAmount bool) Totals {
	central := t.central[rateYear].by(byAmount)
	totals := Totals{Central: central, InitialDeath: central, InitialLapse: central}
	if e := t.exits; e != nil {
		totals.Deaths, totals.Lapses = e.deaths.exits.by(byAmount), e.lapses.exits.by(byAmount)
		totals.InitialDeath += e.deaths.unexpired[rateYear].by(byAmount)
		totals.InitialLapse += e.lapses.unexpired[rateYear].by(byAmount)
	}
	return totals
}
