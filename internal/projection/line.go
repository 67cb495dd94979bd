package projection

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// Line is the time line of one policy. Its zero value is ready for [Line.Open], and it
// keeps its memory from one policy to the next. What its methods return is valid until
// they are called again.
//
// At a node, instalments in arrears are paid first, then some of the survivors lapse, and
// then all else that is due is paid to those who stay.
type Line struct {
	policy *Policy
	basis  Basis
	opts   Options
	cache  *cache
	grid   grid
	life   life
	curve  curve

	// By node: the chance of being alive but for lapses, the discount factor, and the
	// index of prices, which is nil if there is no inflation.
	alive, discount, prices []float64
	// inflated is the product of the last two, or is empty until it is needed. setDiscount empties it.
	inflated []float64
	lapsing
	// surrender holds what a lapse is paid, by node for as long as anyone may.
	surrender []float64
	// covered is the number of nodes that the curve reaches.
	covered int

	active []*legs.Leg // the legs that still pay something
	runs   []run
	flows  []flow
	// needsDeaths says that some run or flow depends on the numbers who die.
	needsDeaths bool
	// guaranteedFrom is the node at which a life must be in force to get guaranteed instalments.
	guaranteedFrom int

	forward
	backward
	pricing *pricing
	memory  struct{ alive, discount, prices, stay, surrender []float64 }
}

// Open lays out the line of a policy, which must not change while the line is in use.
func (l *Line) Open(p *Policy, b Basis, opts Options) error {
	if l.cache == nil {
		l.cache = new(cache)
	}
	l.policy, l.basis, l.opts = p, b, opts
	l.forward.ready, l.backward.ready = false, false
	start, origin := p.Now+float64(opts.Ahead), p.Now
	if b.FromIssue {
		origin = 0
	}
	l.curve = l.cache.curve(b.Curve, origin)
	l.findActive(start)
	if err := l.openLife(start); err != nil {
		return err
	}
	horizon, err := l.horizon()
	if err != nil {
		return err
	}
	l.layGrid(start, horizon)
	l.layRuns()
	if err := l.fillNodes(); err != nil {
		return err
	}
	if err := l.checkCovered(); err != nil {
		return err
	}
	return l.fillSurrenders()
}

// Release gives up memory that other lines can use, and leaves the zero value.
func (l *Line) Release() {
	if l.cache != nil {
		l.cache.release()
	}
	*l = Line{}
}

// Resize gives the policy other sizes. No leg that was left out for a size of 0 comes back,
// and no surrender value changes.
func (l *Line) Resize(sizes [legs.Scales]float64) {
	l.policy.Sizes, l.backward.ready = sizes, false
}

func (l *Line) findActive(start float64) {
	active, all, sizes := l.active[:0], l.policy.Legs, &l.policy.Sizes
	for i := range all {
		if leg := &all[i]; leg.End >= start-instant && leg.Amount != 0 && sizes[leg.Scale] != 0 {
			active = append(active, leg)
		}
	}
	l.active = active
}

// openLife starts the life at a time, or at issue if that is later.
func (l *Line) openLife(start float64) error {
	p := l.policy
	if last := min(p.End, lifetime.MaxYears); start > last+instant {
		return check.OutOfRange("time", "%v years from issue is past the term, which is %v", start, last)
	}
	known, from := max(p.Now, 0), max(start, 0)
	alive, err := lifetime.New(l.basis.Mortality, p.Field, p.Age+known)
	if err == nil && from > known {
		alive, err = alive.After(from - known)
	}
	l.life.Life, l.life.from, l.life.table = alive, from, nil
	return err
}

// horizon returns the last time that matters: the end of the contract, or the last
// payment that the last death sets off.
func (l *Line) horizon() (float64, error) {
	end := l.policy.End
	last := min(l.life.from+max(l.life.End, 2*instant), end) // a life on the very end of its model still dies in a step
	if _, isTable := l.life.Model.(*mortality.Table); !isTable {
		var err error
		if last, err = l.fadesAt(last); err != nil {
			return 0, err
		}
	}
	if l.opts.Years { // a year that nobody survives is measured against a death just after it
		last += 1 + 1.0/12
	}
	if last = max(last, l.opts.until); last >= end {
		return end, nil
	}
	horizon := last
	for _, leg := range l.active {
		switch {
		case leg.Start > last:
		case leg.Event == legs.OnDying && !leg.Continuous():
			horizon = max(horizon, leg.Due(int((last-leg.Start)*float64(leg.PerYear))))
		case leg.Guarantee > 0:
			horizon = max(horizon, leg.Start+leg.Guarantee)
		}
	}
	return min(horizon, end), nil
}

// fadesAt returns the time from which nothing of weight is left under a law, if that
// comes before some last time. Growth or a negative rate can outrun mortality, so it
// also judges by present value.
func (l *Line) fadesAt(last float64) (float64, error) {
	from := l.life.from
	if last-from < lifetime.MaxYears && !(l.life.at(last) <= lifetime.Negligible) {
		return last, nil
	}
	growth := max(l.policy.Inflation, 0)
	for _, leg := range l.active {
		growth = max(growth, leg.Growth)
	}
	for years := 1.0; from+years < last; years++ {
		alive := l.life.at(from + years)
		if alive > lifetime.Negligible && years < lifetime.MaxYears {
			continue
		}
		weight := alive * l.curve.at(from+years) / l.curve.at(from) * math.Pow(1+growth, years)
		switch {
		case years >= lifetime.MaxYears && weight > 1e-10:
			const problem = "is still growing after %d years: mortality is too light for this rate and growth; " +
				"give the contract a term"
			return 0, check.NotConverged("present value", problem, lifetime.MaxYears)
		case years >= lifetime.MaxYears || !(weight > 1e-17):
			return from + years, nil
		}
	}
	return last, nil
}

func (l *Line) layGrid(start, horizon float64) {
	// An open table is quick to use only short of its end, where the edge cases are.
	if table, ok := l.life.Model.(*mortality.Table); ok && (table.Closed() || horizon+1.0/12 < l.life.from+l.life.End) {
		if survivors := l.cache.survivors(table, 1); survivors != nil {
			l.life.useTable(survivors, float64(table.Span().First))
		}
	}
	if l.suitsMonths(horizon) {
		l.grid.setMonthly(start, horizon)
		return
	}
	g, p, continuous := &l.grid, l.policy, false
	g.dates = append(append(g.dates[:0], 0), l.opts.dates...)
	for _, leg := range l.active {
		g.addLeg(leg, start, horizon)
		continuous = continuous || leg.Continuous()
	}
	if p.Lapses.Any() {
		p.Lapses.each(start, p.lastLapse(horizon), func(t, _ float64) { g.dates = append(g.dates, t) })
	}
	if l.opts.Months {
		g.addEvery(start, 12, start, horizon)
	} else if l.opts.Years || continuous {
		g.addEvery(start, 1, start, horizon)
	}
	if continuous { // integrals stop at birthdays, where survival may have a kink
		g.addEvery(-p.Age, 1, start, horizon)
		g.addEvery(start, 360, start, min(start+float64(l.opts.Days), horizon))
		g.dates = append(g.dates, l.life.from+l.life.End)
	}
	g.setDates(start, horizon)
}

// suitsMonths reports whether the policy fits a monthly grid, and is quicker on it.
func (l *Line) suitsMonths(horizon float64) bool {
	p := l.policy
	dense := l.opts.Months || l.opts.onMonths || l.life.table != nil && l.curve.yearly != nil
	if p.Lapses.Any() {
		if !p.Lapses.fitMonths() {
			return false
		}
		dense = dense || p.Lapses.PerYear == rates.Monthly
	}
	for _, leg := range l.active {
		if !fitsMonths(leg, horizon) {
			return false
		}
		dense = dense || leg.PerYear == rates.Monthly
	}
	return dense && (p.End > horizon+1 || onMonth(p.End))
}

func (l *Line) fillNodes() (err error) {
	g := &l.grid
	if l.alive, err = l.life.fill(&l.memory.alive, g); err != nil {
		return err
	}
	l.fillDiscount()
	l.fillPrices()
	l.lapsing = l.lapsingOf(&l.policy.Lapses, &l.memory.stay)
	return nil
}

// fillPrices sets the index of prices. It is right only up to a factor, which goes into the runs that inflate.
func (l *Line) fillPrices() {
	l.prices = nil
	if l.policy.Inflation == 0 {
		return
	}
	index := l.cache.prices(l.policy.Inflation, l.policy.Now)
	var scale float64
	l.prices, scale = index.inProportion(&l.memory.prices, &l.grid)
	for i := range l.runs {
		if r := &l.runs[i]; r.leg.Inflates {
			r.amount *= scale
		}
	}
}

func (l *Line) setDiscount(factors []float64) { l.discount, l.inflated = factors, l.inflated[:0] }

func (l *Line) fillDiscount() {
	last := l.grid.steps
	l.setDiscount(l.curve.fill(&l.memory.discount, &l.grid))
	l.covered = len(l.discount)
	if l.curve.yearly != nil && check.IsNonNegative(l.discount[last]) {
		return
	}
	for node := last; node >= 0; node-- {
		if !check.IsNonNegative(l.discount[node]) {
			l.discount[node], l.covered = 0, node
		}
	}
}

// checkCovered requires the model and the curve to reach every payment.
func (l *Line) checkCovered() error {
	g := &l.grid
	if end := l.life.from + l.life.End; l.policy.End > end && l.life.table == nil {
		needed := 0.0
		for _, leg := range l.active {
			needed = max(needed, lastAtRisk(leg, end+2))
		}
		if l.opts.Months || l.stay != nil && l.policy.LapsesUntil > end {
			needed = l.policy.End
		}
		if err := l.life.Covers(needed - l.life.from); err != nil {
			return err
		}
	}
	if l.covered <= g.steps && (l.covered == 0 || l.paysFrom(l.covered)) {
		return l.curve.fault(g.time(l.covered))
	}
	return nil
}

// lastAtRisk returns the last time, up to about some limit, at which survival decides a
// leg's payments.
func lastAtRisk(leg *legs.Leg, limit float64) float64 {
	switch {
	case leg.Event != legs.OnLiving || leg.Start > limit:
		return leg.End
	case leg.Start+leg.Guarantee >= leg.End-instant:
		return leg.Start
	case leg.Continuous() || leg.End > limit:
		return leg.End
	}
	return leg.Due(leg.Between(0, limit).Last)
}
