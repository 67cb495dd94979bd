package legs

// Policy is a policy reduced to legs.
type Policy struct {
	Contract
	// Legs holds the contract's benefits, then expenses and commissions, and last the premiums.
	Legs []Leg
	// Sizes holds what each scale multiplies by: the amount, the premium and 1.
	Sizes [Scales]float64
}

// Add appends dates.As(role, scale, amount), and returns it. It is made in place, since copying a leg
// that has just been changed stalls the processor.
func (p *Policy) Add(dates *Leg, role Role, scale Scale, amount float64) *Leg {
	p.Legs = append(p.Legs, *dates)
	l := &p.Legs[len(p.Legs)-1]
	l.Become(role, scale, amount)
	return l
}

// Premiums returns the leg of a premium of 1.
func (p *Policy) Premiums() *Leg { return &p.Legs[len(p.Legs)-1] }

// SinglePremium reports whether one premium is all that is ever due.
func (p *Policy) SinglePremium() bool {
	l := p.Premiums()
	return !l.Continuous() && l.Between(0, 2).Last == 0
}

// PaysFrom reports whether any premium counts in a value at a time.
func (p *Policy) PaysFrom(t float64) bool {
	l := p.Premiums()
	if l.Continuous() {
		return p.Sizes[ByPremium] != 0 && t < l.End
	}
	due := l.Between(t, max(t, 0)+2)
	return p.Sizes[ByPremium] != 0 && due.First <= due.Last
}
