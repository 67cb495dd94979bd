package projection

import (
	"cmp"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
)

// weighLapses multiplies the chances of lapses, up to some last, by the net premium reserve if that is positive.
func (v *Valuer) weighLapses(f *Form, h *Holder, lastLapse int) (ok bool) {
	own, priced := &v.own, &v.priced
	table, start := cmp.Or(f.pricingTable, h.Table), h.Now
	// Only a premium that is still to come needs the years before, to be calculated.
	paying := h.Sizes[legs.ByPremium] != 0 && own.firstToOpen() <= f.lastPremium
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
	if own.month+lapsing >= priced.lastMonth() { // the life may outlast its pricing table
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
	_, none := v.cache.constants(last + 1)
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
