package projection

import (
	"fmt"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// Surrender says what a lapse is paid. At most one of Curve, Scale and Value is set.
type Surrender struct {
	// Curve and Mortality are the basis of a net premium reserve. The curve starts at issue,
	// and without a model it is the policy's own.
	Curve     rates.Curve
	Mortality mortality.Model
	// Penalty is the share of that reserve that is kept, unless Penalties has it by policy year.
	Penalty   float64
	Penalties []float64
	// Scale is the share of the amount that is paid, by policy year.
	Scale []float64
	// Value returns what is paid at a time from issue.
	Value func(t float64) float64
}

// Any reports whether a lapse may be paid something.
func (s *Surrender) Any() bool { return s.Curve != nil || s.Scale != nil || s.Value != nil }

func (s *Surrender) paidShare(t float64) float64 {
	if s.Penalties != nil {
		return 1 - inYear(s.Penalties, t)
	}
	return 1 - s.Penalty
}

// pricing is the line of a policy's benefits and net premiums, on the basis of its surrender value.
type pricing struct {
	line   Line
	policy Policy
	open   bool
	net    scenario
	// values holds what the backward pass carries at each node from the policy's start on.
	values []float64
}

// openPricing works out the net premium reserves, once for each policy.
func (l *Line) openPricing() (*pricing, error) {
	if l.pricing == nil {
		l.pricing = &pricing{line: Line{cache: l.cache}}
	}
	p, own := l.pricing, l.policy
	if p.open {
		return p, nil
	}
	start := max(l.grid.start, 0)
	// Only a premium that is still to come needs the years before, to be calculated.
	paying := own.PaysFrom(start)
	p.policy.Contract, p.policy.Sizes, p.policy.Now = own.Contract, [legs.Scales]float64{1}, start
	if paying {
		p.policy.Sizes[legs.ByPremium], p.policy.Now = 1, 0
	}
	p.policy.Legs = append(append(p.policy.Legs[:0], own.Benefits()...), *own.Premiums())
	basis := Basis{Mortality: own.Surrender.Mortality, Curve: own.Surrender.Curve, FromIssue: true}
	if basis.Mortality == nil {
		basis.Mortality = l.basis.Mortality
	}
	opts := Options{until: min(own.LapsesUntil, l.grid.time(l.grid.steps)), onMonths: l.grid.monthly}
	if !l.grid.monthly {
		opts.dates = l.grid.dates
	}
	if err := p.line.Open(&p.policy, basis, opts); err != nil {
		return nil, check.Within("Surrender", err)
	}
	if paying {
		values, err := p.line.PresentValues()
		if err != nil {
			return nil, check.Within("Surrender", err)
		}
		p.policy.Sizes[legs.ByPremium] = -(values[legs.DeathBenefit] + values[legs.SurvivalBenefit]) / values[legs.Premium]
	}
	p.carryBack(start)
	p.open = true
	return p, nil
}

// carryBack fills in values, back to a time.
func (p *pricing) carryBack(start float64) {
	l := &p.line
	l.load(&l.all, l.size, l.life.over)
	p.net = l.scenarioOf(&l.all)
	last := l.grid.steps
	p.values = resize(p.values, last+1)
	p.values[last] = l.alive[last] * p.net.Opening[last]
	p.net.SumsToEnd(p.values, l.grid.node(start))
}

// reserveAt returns the net premium reserve at a time, for an amount of 1.
func (p *pricing) reserveAt(t float64) float64 {
	l := &p.line
	step := l.grid.node(t)
	if t < l.grid.time(step)+instant {
		return p.reserveIn(place{step, true}, l.alive[step], l.discount[step])
	}
	return p.reserveIn(place{step, false}, l.life.at(t), l.curve.at(t))
}

// reserveIn is reserveAt for a time's place, chance of being alive and discount factor.
func (p *pricing) reserveIn(at place, alive, discount float64) float64 {
	switch {
	case !(alive*discount > 0): // the product may underflow before the chance does
		return p.net.onCertainDeath(at) / discount
	case at.atNode:
		return p.values[at.step] / (alive * discount)
	}
	return p.net.backTo(p.values[at.step+1], at.step, alive) / (alive * discount)
}

// surrendersAtTurns sets what a lapse is paid at the first turns.
func (l *Line) surrendersAtTurns(paid []float64) error {
	s := &l.policy.Surrender
	if s.Curve != nil && l.regular && len(paid) > 0 {
		p, err := l.openPricing()
		if err != nil {
			return err
		}
		if p.line.grid.monthly {
			return l.reserveSharesAtTurns(p, paid)
		}
	}
	for year := range paid {
		var err error
		if paid[year], err = l.SurrenderAt(max(l.turnTime(year), 0)); err != nil {
			return err
		}
	}
	return nil
}

// reserveSharesAtTurns is surrendersAtTurns for a share of the reserve, on monthly grids.
func (l *Line) reserveSharesAtTurns(p *pricing, paid []float64) error {
	priced, start, total := &p.line, l.grid.start, 0.0
	priced.turnAlive, priced.turnDiscount = resize(priced.turnAlive, len(paid)), resize(priced.turnDiscount, len(paid))
	priced.life.fillYears(priced.turnAlive, start)
	priced.curve.fillYears(priced.turnDiscount, start)
	at := place{l.grid.month - priced.grid.month, l.grid.startsOnMonth}
	for year := range paid {
		reserve := p.reserveIn(at, priced.turnAlive[year], priced.turnDiscount[year])
		if year == 0 {
			reserve = p.reserveAt(start)
		}
		paid[year] = l.policy.Sizes[legs.ByAmount] * l.policy.Surrender.paidShare(l.turnTime(year)) * max(reserve, 0)
		total += paid[year]
		at.step += 12
	}
	return check.Finite("surrender value", total)
}

// SurrenderAt returns what a lapse is paid at a time from issue.
func (l *Line) SurrenderAt(t float64) (float64, error) {
	s, amount := &l.policy.Surrender, l.policy.Sizes[legs.ByAmount]
	switch {
	case s.Scale != nil:
		return amount * inYear(s.Scale, t), nil
	case s.Value != nil:
		value := s.Value(t)
		if !check.IsFinite(value) {
			return 0, check.Finite(fmt.Sprintf("Assumptions.Surrender at %.6g years", t), value)
		}
		return value, nil
	case s.Curve == nil:
		return 0, nil
	}
	p, err := l.openPricing()
	if err != nil {
		return 0, err
	}
	return check.Result("surrender value", amount*s.paidShare(t)*max(p.reserveAt(t), 0))
}

// fillSurrenders sets what a lapse is paid at each node at which anyone may.
func (l *Line) fillSurrenders() error {
	if l.pricing != nil {
		l.pricing.open = false
	}
	s, g := &l.policy.Surrender, &l.grid
	l.surrender = nil
	if len(l.stay) < 2 || !s.Any() {
		return nil
	}
	l.memory.surrender = resizeByNode(l.memory.surrender, len(l.stay))
	l.surrender = l.memory.surrender
	l.surrender[0] = 0
	if s.Curve != nil {
		p, err := l.openPricing()
		if err != nil {
			return err
		}
		if g.monthly && p.line.grid.monthly {
			l.fillReserveShares(p)
			return nil
		}
	}
	clear(l.surrender)
	for node := 1; node < len(l.stay); node++ {
		if l.stay[node] == 1 { // and so it stays under a shock, which is relative
			continue
		}
		var err error
		if l.surrender[node], err = l.SurrenderAt(g.time(node)); err != nil {
			return err
		}
	}
	return nil
}

// fillReserveShares is fillSurrenders for a share of the reserve, on a monthly grid.
func (l *Line) fillReserveShares(p *pricing) {
	s, priced := &l.policy.Surrender, &p.line
	first, paid := 1+l.grid.month-priced.grid.month, l.policy.Sizes[legs.ByAmount]*(1-s.Penalty)
	vector.PositiveRatios(l.surrender[1:], p.values[first:], priced.alive[first:], priced.discount[first:], paid)
	// Only the last nodes can have nobody alive.
	for node := len(l.surrender) - 1; node > 0 && !check.IsFinite(l.surrender[node]); node-- {
		l.surrender[node] = paid * max(p.reserveAt(l.grid.time(node)), 0)
	}
	for node := 1; s.Penalties != nil && node < len(l.surrender); node++ {
		l.surrender[node] *= s.paidShare(l.grid.time(node))
	}
}
