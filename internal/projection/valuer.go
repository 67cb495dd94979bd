package projection

import (
	"cmp"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// Valuer gives the present values of policies from their forms, on one curve. It takes the usual policy,
// which is in force, on a table, and has all its dates on whole months from issue. Anything else it declines,
// and so it does any policy that has an error: a [Line] then says what that is.
type Valuer struct {
	curve *yearly
	// spare lays out the forms. Its cache serves the valuer too.
	spare Line

	// own is the course of the policy that is being valued, and priced that on the basis of its surrender value.
	own, priced course
	columns     amounts
	reserves    []float64
}

// NewValuer returns nil for a curve that does not suit one.
func NewValuer(c rates.Curve) *Valuer {
	known := new(cache)
	if yearly := known.curve(c, 0).yearly; yearly != nil {
		return &Valuer{curve: yearly, spare: Line{cache: known}}
	}
	return nil
}

// Holder is what one policy adds to its form. Its sizes and its time are valid.
type Holder struct {
	Table *mortality.Table
	// Age is that at issue, and Now the years since then.
	Age, Now float64
	Sizes    [legs.Scales]float64
}

// PresentValues adds to values what [Line.PresentValues] gives. If it declines, they have no meaning.
func (v *Valuer) PresentValues(f *Form, h *Holder, values *Values) (ok bool) {
	c := &v.own
	if !f.usable || !(h.Now >= 0 && h.Age >= 0) || !v.follow(c, f, h.Table, h.Age, h.Now) {
		return false
	}
	c.discount = v.curve.fill(&c.memory.discount, float64(c.month)/12-h.Now, c.steps+1, 1)
	c.discount[0] = 1
	c.chances[toLapsed] = c.alive()
	lastLapse := min(f.lastLapse, c.lastMonth())
	if f.pricingCurve != nil && c.month < lastLapse && !v.weighLapses(f, h, lastLapse) {
		return false
	}
	persisting := f.persisting[min(c.month, f.lastLapse)]
	share, deflator := 1/persisting, 1.0
	if f.prices != nil {
		deflator /= f.prices.at(h.Now)
	}
	for i := range f.streams {
		s := &f.streams[i]
		amount := share * h.Sizes[s.leg.Scale] * s.amount
		if s.lastMonth < c.month || amount == 0 {
			continue
		}
		if s.leg.Inflates {
			amount *= deflator
		}
		values[s.leg.Role] += amount * c.value(s, c.month, c.startsOnMonth)
	}
	return persisting > 1e-100 && check.IsFinite(values.Total())
}

// follow sets a course, but for its discount factors, for a life that is alive at a time from issue.
func (v *Valuer) follow(c *course, f *Form, table *mortality.Table, age, start float64) (ok bool) {
	firstAge, lastAge := table.Ages()
	horizon, survivors := f.horizon(lastAge-age), v.spare.cache.survivors(table, 1)
	switch {
	case survivors == nil, !(age+start >= firstAge && age+start < lastAge), !(start+2*instant < horizon && horizon < formYears):
		return false
	case age+horizon+1.0/12 >= lastAge && !table.Closed():
		return false
	}
	c.setMonthly(start, horizon)
	if months := c.lastMonth(); months > f.months {
		f.lay(&v.spare, months)
	}
	atStart := survivors.at(age + start - firstAge)
	alive := survivors.fill(&c.memory.alive, age-firstAge+float64(c.month)/12, c.steps+1, 1/atStart)
	alive[0] = 1
	c.chances[toInForce], c.chances[toSurvivors] = alive, alive
	if f.needsDeaths {
		c.chances[toDead] = resizeByNode(c.chances[toDead], len(alive))
		vector.Subtract(c.chances[toDead][1:], alive, alive[1:])
	}
	return atStart > 0
}

// weighLapses multiplies the chances of lapses, up to some last, by the net premium reserve if that is positive.
func (v *Valuer) weighLapses(f *Form, h *Holder, lastLapse int) (ok bool) {
	own, priced := &v.own, &v.priced
	table, start := cmp.Or(f.pricingTable, h.Table), h.Now
	// Only a premium that is still to come needs the years before, to be calculated.
	paying := h.Sizes[legs.ByPremium] != 0 && (own.month < f.lastPremium || own.month == f.lastPremium && own.startsOnMonth)
	if paying {
		start = 0
	}
	if !v.follow(priced, f, table, h.Age, start) {
		return false
	}
	priced.discount = f.pricingCurve.byMonth(priced.lastMonth() + 1)[priced.month:]
	sizes := [legs.Scales]float64{legs.ByAmount: 1}
	if paying {
		sizes[legs.ByPremium] = priced.netPremium(f.net)
	}

	alive, lapsing := own.alive(), lastLapse-own.month
	for lapsing > 0 && alive[lapsing] == 0 {
		lapsing--
	}
	if own.month+lapsing >= priced.lastMonth() {
		return false
	}
	v.carryBack(f.net, &sizes, lapsing+1)
	first := own.month + 1 - priced.month
	own.memory.lapsed = resizeByNode(own.memory.lapsed, lastLapse-own.month+1)
	weighed := own.memory.lapsed[1:][:lapsing]
	vector.PositiveRatios(weighed, v.reserves[1:], priced.alive()[first:], priced.discount[first:], 1)
	vector.Multiply(weighed, weighed, alive[1:])
	clear(own.memory.lapsed[lapsing+1:])
	own.chances[toLapsed] = own.memory.lapsed
	return true
}

// carryBack sets v.reserves to the value at issue of all that is due from each of the own course's nodes, from
// the first up to some last, on the priced course.
func (v *Valuer) carryBack(net []stream, sizes *[legs.Scales]float64, last int) {
	priced, month, a := &v.priced, v.own.month, &v.columns
	_, none := v.spare.cache.constants(last + 1)
	a.reset(none)
	discount, later := priced.discount[month-priced.month:], 0.0
	for i := range net {
		s := &net[i]
		amount := sizes[s.leg.Scale] * s.amount
		if amount == 0 {
			continue
		}
		later += amount * priced.value(s, month+last, true)
		if r := s.between(month, month+last, priced.lastMonth()); r.count > 0 {
			a.addRun(&r, r.pick(discount, &v.spare.factors), amount)
		}
	}
	v.reserves = resizeByNode(v.reserves, last+1)
	v.reserves[last] = later
	steps := vector.Steps{
		Alive:   priced.alive()[month-priced.month:],
		Opening: a.opening.values, Death: a.death.values, Closing: a.closing.values,
	}
	steps.SumsToEnd(v.reserves, 1)
}
