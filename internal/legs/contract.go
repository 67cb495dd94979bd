package legs

// Contract is a contract reduced to legs, for an amount of 1.
type Contract struct {
	// Field names the field that holds the age, for errors.
	Field string
	// Age is the age at issue, and End the years from then to the last cover or payment.
	Age, End float64
	// Paying is the years for which premiums are due by default, or 0 for a single premium.
	Paying float64
	// LapsesUntil is the time from issue at which a policy can no longer lapse.
	LapsesUntil float64
	// The first Count of InPlace are the legs of a standard contract, so that valuing one allocates nothing.
	InPlace [2]Leg
	Count   int
	// Listed holds the legs of any other contract.
	Listed []Leg
}

// Benefits returns the legs.
func (c *Contract) Benefits() []Leg {
	if c.Listed != nil {
		return c.Listed
	}
	return c.InPlace[:c.Count]
}

// Comparable reports whether the contract that this came from can be a map's key.
func (c *Contract) Comparable() bool { return c.Listed == nil }

// OnlyOnDeath reports whether the contract pays on death and in no other case.
func (c *Contract) OnlyOnDeath() bool {
	for _, l := range c.Benefits() {
		if l.Event != OnDying && l.Amount != 0 {
			return false
		}
	}
	return true
}

// OnDeathAt returns all that a life which is alive at a time, and dies just after it,
// is still paid: its cover, any guaranteed instalments, and what falls due at that time.
func (c *Contract) OnDeathAt(t float64) (total float64) {
	for _, l := range c.Benefits() {
		switch {
		case t < l.Start-instant:
		case l.Event == OnDying:
			if t < l.End-instant {
				total += l.AmountAt(t)
			}
		case l.Continuous():
			total += l.flowBetween(t, l.Start+l.Guarantee)
		default:
			due, guaranteed := l.Between(t, t), l.Guaranteed()
			for period := due.First; period <= max(due.Last, guaranteed-1); period++ {
				total += l.Payment(period)
			}
		}
	}
	return total
}

// flowBetween returns what a continuous leg pays between two times after its start.
func (l *Leg) flowBetween(from, to float64) (total float64) {
	for from < to-instant {
		year := int(from - l.Start + instant)
		next := min(l.Start+float64(year+1), to)
		total += l.AmountIn(year) * (next - from)
		from = next
	}
	return total
}
