package projection

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
)

// Year is one year of a policy that is in force at its start. A life dies or survives as
// if there were no lapses, and each figure is the average over lapsing or not.
type Year struct {
	// Q is the chance of dying in the part of the year that the contract covers, and Stay
	// that of not lapsing in it.
	Q, Stay float64
	// Discount is the value at its start of 1 at its end.
	Discount float64
	// Opening and Closing are the reserves of a policy that is in force at its start and its end.
	Opening, Closing float64
	// OnSurvival is what a life that survives is paid, and SumAtRisk what a death costs more
	// than survival does. Both are valued at the end of the year.
	OnSurvival, SumAtRisk float64
	// Spared is the chance of surviving any part of the year that lies in the last year of
	// age of a closed model. No change of mortality touches that part.
	Spared float64
	// Marginal is the sum at risk of the deaths that a change of mortality adds or removes.
	Marginal float64
}

// Open returns the chance of dying in the part of the year that a change of mortality touches.
func (y *Year) Open() float64 {
	if y.Spared == 1 {
		return y.Q
	}
	return max(1-(1-y.Q)/y.Spared, 0)
}

// Changed returns Q, given a new value for Open.
func (y *Year) Changed(open float64) float64 {
	if open < 0 || open > 1 { // a test is quicker than min and max
		open = max(0, min(open, 1))
	}
	if y.Spared == 1 {
		return open
	}
	return 1 - (1-open)*y.Spared
}

// stretch is the part of a step that lies in a year.
type stretch struct {
	step     int
	from, to float64
	// share is its part of the year's deaths, and staying the share that has not lapsed by then.
	share, staying float64
	// own is the present value of all that the year brings if the policy dies in force in the
	// stretch. average also counts the chance that it has lapsed before.
	own, average float64
}

// Len returns the number of years in which the policy may be in force: until its term, or
// until the chance of being alive is below 1e-16.
func (l *Line) Len() int {
	l.expectedScenario()
	return l.length
}

// Reserve returns the reserve at the start of the line. It was opened for years.
func (l *Line) Reserve() float64 {
	l.expectedScenario()
	return l.opening[0]
}

// Years returns at most so many of the years. The line was opened for years.
func (l *Line) Years(most int) ([]Year, error) {
	l.years = resize(l.years, min(l.Len(), most))
	filled := l.fillWholeYears()
	for i := range l.years {
		if i < filled && l.years[i].Q >= leastQ {
			continue
		}
		var err error
		if l.years[i], err = l.Year(i); err != nil {
			return nil, err
		}
	}
	return l.years, nil
}

// leastQ is the least chance of dying by which a difference of reserves may be divided.
const leastQ = 1e-5

// fillWholeYears sets the first years of a regular line on a table without going through their
// months, and returns how many. Each follows from the reserves of a life that never dies.
func (l *Line) fillWholeYears() (filled int) {
	if !l.regular || l.life.table == nil || len(l.flows) > 0 {
		return 0
	}
	if filled = int(min(l.closingYear()-l.grid.start, float64(len(l.years)))); filled < 3 {
		return 0
	}
	s := *l.expectedScenario()
	s.Alive, _ = l.cache.constants(len(l.alive))
	s.turnAlive = s.Alive
	l.shock.certain = l.reserves(l.shock.certain, &s)
	certain, total := l.shock.certain, 0.0
	turns := len(certain)
	alive, opening, staying := l.turnAlive[:turns], l.opening[:turns], s.weights.staying[:turns]
	discount, growth := l.turnDiscount[:turns], l.turnGrowth[:turns]
	for i := range certain[:filled] {
		var survivors, endDiscount, closing, certainAtEnd float64
		if i+1 < turns {
			survivors, endDiscount, closing, certainAtEnd = alive[i+1], discount[i+1], opening[i+1], certain[i+1]
		} else { // the contract ends within the year
			survivors, endDiscount = l.alive[l.grid.steps], l.curve.at(l.turnTime(turns))
		}
		y := &l.years[i]
		y.Q, y.Stay, y.Spared = (alive[i]-survivors)/alive[i], staying[i], 1
		y.Discount, y.Opening, y.Closing = endDiscount*growth[i], opening[i], closing
		if y.Q < leastQ { // Years will not use it
			continue
		}
		interest := 1 / y.Discount
		y.OnSurvival = certain[i]*interest - y.Stay*certainAtEnd
		y.SumAtRisk = (y.Opening*interest - y.OnSurvival - y.Stay*closing) / y.Q
		y.Marginal = y.SumAtRisk
		total += y.SumAtRisk
	}
	if !check.IsFinite(total) { // Year says why
		return 0
	}
	return filled
}

// turn is the start of a year.
type turn struct {
	place
	time, alive, discount float64
}

func (l *Line) turn(year int) turn {
	return turn{l.places[year], l.turnTime(year), l.turnAlive[year], l.turnDiscount[year]}
}

// Year returns a year, counted from 0 and below Len.
func (l *Line) Year(year int) (Year, error) {
	s, start := l.expectedScenario(), l.turn(year)
	end := l.curve.at(start.time + 1)
	if !check.IsNonNegative(end) {
		return Year{}, l.curve.fault(start.time + 1)
	}
	if l.life.table == nil {
		if err := l.life.Covers(min(start.time+1, l.policy.End) - l.life.from); err != nil {
			return Year{}, err
		}
	}
	y := Year{Discount: end / start.discount, Opening: l.opening[year], Spared: 1}
	var paid float64
	y.Q, y.Stay, paid = l.walk(year, s)
	if year+1 < len(l.places) {
		if l.turnAlive[year+1] > 0 {
			y.Closing = l.opening[year+1]
		} else {
			paid += y.Stay * l.opening[year+1] * end
		}
	}
	y.OnSurvival = paid / end
	onSurvival, onDeath := paid+y.Stay*y.Closing*end, 0.0
	for i := range l.stretches {
		onDeath += l.stretches[i].share * l.stretches[i].average
	}
	y.SumAtRisk = atRisk(onDeath, onSurvival) / end
	y.Marginal = y.SumAtRisk
	if closes := l.closingYear(); y.Q < 1 && min(start.time+1, l.policy.End) > closes+instant {
		l.spare(&y, &start, closes, onSurvival, end)
	}
	return y, check.First(check.Finite("sum at risk", y.SumAtRisk), check.Finite("reserve", y.Opening))
}

// atRisk returns what a death costs more than the alternative. Where both are paid the same, as in
// an endowment's last year, rounding must not make that a risk.
func atRisk(onDeath, otherwise float64) float64 {
	if math.Abs(onDeath-otherwise) < 1e-15*math.Abs(onDeath) {
		return 0
	}
	return onDeath - otherwise
}

// walk lays out the stretches of a year. It returns the chances of dying and of not lapsing,
// and the present value of what a life that survives is paid.
func (l *Line) walk(year int, s *scenario) (q, staying, paid float64) {
	g, start := &l.grid, l.turn(year)
	finish := turn{place: place{g.steps, true}, time: g.time(g.steps), alive: l.alive[g.steps]}
	if year+1 < len(l.places) {
		finish = l.turn(year + 1)
	}
	deaths := start.alive - finish.alive
	// Deaths that cannot happen may as well be uniform.
	uniform := !(deaths > 1e-13*start.alive)
	steps := finish.first() - start.step
	l.stretches, staying = resize(l.stretches, steps), 1
	alive, from, own := start.alive, start.time, 0.0
	opening, death, stretches := s.Opening[start.step:][:steps], s.Death[start.step:][:steps], l.stretches
	for i := range stretches {
		if i > 0 || start.atNode {
			own += opening[i]
			paid += staying * opening[i]
		}
		next := start.step + i + 1
		left, to := finish.alive, finish.time
		if next <= finish.step {
			left, to = l.alive[next], g.time(next)
		}
		part := &stretches[i]
		part.step, part.from, part.to, part.staying = next-1, from, to, staying
		part.own, part.average = own+death[i], paid+staying*death[i]
		part.share = (alive - left) / deaths
		if uniform {
			part.share = (to - from) / (finish.time - start.time)
		} else if part.share < 0 { // by rounding, where nobody dies
			part.share = 0
		}
		alive, from = left, to
		if next <= finish.step {
			own += s.Closing[next]
			paid += staying * s.onReaching(next)
			if next < len(s.stay) {
				staying *= s.stay[next]
			}
		}
	}
	if year+1 == len(l.places) { // the contract ends within the year
		paid += staying * s.Opening[g.steps]
	}
	return max(deaths/start.alive, 0), staying, paid
}

// closingYear returns the time at which the last year of age of a closed model starts, or +Inf.
func (l *Line) closingYear() float64 {
	end := l.life.from + l.life.End
	if math.IsInf(end, 1) || l.grid.time(l.grid.steps) < end-1 || l.life.at(end) > 0 {
		return math.Inf(1)
	}
	return math.Ceil(l.life.Age+l.life.End-instant) - 1 - l.life.Age + l.life.from
}

// spare sets Spared and Marginal for a year that reaches into the closing year of age.
func (l *Line) spare(y *Year, start *turn, closes, onSurvival, end float64) {
	// The chance of reaching that age, the average cost of a death before it, and what those after it cost.
	reach := l.life.at(max(closes, start.time)) / start.alive
	var early, earlyWeight, late float64
	for _, s := range l.stretches {
		deaths, cost := y.Q*s.share, (s.average-onSurvival)/end
		var before, weight float64
		if s.from < closes-instant {
			before = (l.life.at(s.from) - l.life.at(min(s.to, closes))) / start.alive
			weight = before
			if reach > 1-1e-8 { // deaths too rare to tell from rounding are uniform
				weight = min(s.to, closes) - s.from
			}
		}
		early += weight * cost
		earlyWeight += weight
		late += (deaths - before) * cost
	}
	y.Spared, y.Marginal = (1-y.Q)/reach, 0
	if earlyWeight > 0 {
		y.Marginal = (early/earlyWeight - late/reach) / y.Spared
	}
}

// Claim is what some share of a year's deaths cost more than not dying does, at its end.
type Claim struct{ Share, Cost float64 }

// Claims returns a year with the chance of dying in force in it, and what that costs by the
// date of death. It is set against the average of surviving and lapsing.
func (l *Line) Claims(year int) (y Year, q float64, claims []Claim, err error) {
	if y, err = l.Year(year); err != nil {
		return y, 0, nil, err
	}
	end := y.Discount * l.turnDiscount[year]
	var inForce, value float64
	for i := range l.stretches {
		s := &l.stretches[i]
		inForce += s.share * s.staying
		value += s.share * s.staying * s.own
	}
	q = min(y.Q*inForce, 1) // the shares may add up to a little more
	otherwise := y.OnSurvival + y.Closing
	if y.Stay < 1 && q < 1 {
		otherwise = (y.Opening/y.Discount - y.Q*value/end) / (1 - q)
	}
	claims = l.claims[:0]
	for i := range l.stretches {
		if s := &l.stretches[i]; s.share*s.staying > 0 {
			claims = append(claims, Claim{s.share * s.staying / inForce, atRisk(s.own/end, otherwise)})
		}
	}
	l.claims = claims
	return y, q, claims, nil
}

// Outstanding returns the reserve at the end of a year for a life that died in it: claims
// that fall due later, and guaranteed instalments. The year is the last that Year gave,
// nobody lapses and nothing inflates.
func (l *Line) Outstanding(year int) (value float64) {
	g, end := &l.grid, l.turnTime(year+1)
	diedBetween := func(from, to int) (share float64) {
		for _, s := range l.stretches {
			if s.step >= from && s.step < to {
				share += s.share
			}
		}
		return share
	}
	guaranteed := diedBetween(l.guaranteedFrom, g.steps)
	for i := range l.runs {
		r := &l.runs[i]
		if r.payee != toDead && r.payee != toGuaranteed {
			continue
		}
		for node, since := r.node, r.since; node <= r.last(); node, since = node+r.stride, node {
			if r.payee == toDead && g.time(since) > end {
				break
			}
			if due := g.time(node); due < end-instant || r.leg.Closes() && due < end+instant {
				continue
			}
			share := guaranteed
			if r.payee == toDead {
				share = diedBetween(since, node)
			}
			value += share * l.size(r.leg) * r.amount * l.discount[node]
		}
	}
	for i := range l.flows {
		if c := &l.flows[i]; c.guaranteed && g.time(c.step) > end-instant {
			certain, _ := l.stepValue(c, l.life.over, l.presentWeight(c.leg))
			value += guaranteed * l.size(c.leg) * c.amount * certain
		}
	}
	return value / l.curve.at(end)
}

// Part returns the reserve at the start of each year for the legs that keep chooses, without
// surrender values.
func (l *Line) Part(keep func(*legs.Leg) bool) []float64 {
	l.expectedScenario()
	m := &l.shock
	l.load(&m.amounts, func(leg *legs.Leg) float64 {
		if keep(leg) {
			return l.size(leg)
		}
		return 0
	}, l.life.over)
	return l.reservesOf(&m.amounts)
}

func (l *Line) reservesOf(a *amounts) []float64 {
	s, m := l.scenarioOf(a), &l.shock
	m.reserves = l.reserves(m.reserves, &s)
	return m.reserves[:l.length]
}

// Alive returns the chance of being alive at the start of a year, but for lapses.
func (l *Line) Alive(year int) float64 { return l.turnAlive[year] }

// Charges returns each year's premiums less its expenses, valued at its start. Nobody lapses.
func (l *Line) Charges() []float64 {
	l.Part(func(leg *legs.Leg) bool { return leg.Role != legs.SurvivalBenefit && leg.Role != legs.DeathBenefit })
	charges := l.shock.reserves // one for each turn
	for year := range l.Len() {
		charges[year] = -charges[year]
		if year+1 < len(l.places) {
			start, end := l.turn(year), l.turn(year+1)
			charges[year] += charges[year+1] * (end.alive / start.alive) * (end.discount / start.discount)
		}
	}
	return charges[:l.Len()]
}
