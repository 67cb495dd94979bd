package projection

import (
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

// Form holds what policies share that differ only in their lives, times in force and sizes: their payments
// and lapses by month from issue. Laying those out is most of the cost of a line, so a [Valuer] does it
// once for them all. A form belongs to one Valuer.
type Form struct {
	// Policy is any one of those policies. Call [Valuer.Open] when it has changed.
	Policy Policy

	// usable says that a valuer can take these policies at all.
	usable bool
	// months is how far the streams reach. They are laid again when a younger life needs more.
	months  int
	streams []stream
	// net holds the benefits and then the premiums without lapses, if a lapse is paid a share of their reserve.
	net         []stream
	lastPremium int // its month

	// lastLapse is the last month in which anyone may lapse, and persisting the share that has not by each.
	lastLapse  int
	persisting []float64
	// prices is nil without inflation, and pricingCurve and pricingTable without a use for them.
	prices, pricingCurve *yearly
	pricingTable         *mortality.Table

	// A death is paid at most claimDelay years later, and no guarantee goes on after guaranteedUntil.
	claimDelay, guaranteedUntil float64
	// needsDeaths says that some stream pays the dead.
	needsDeaths bool
}

// formYears bounds the time from issue that a form covers.
const formYears = 200

// surrenderLeg stands for what lapses are paid, which no leg of a policy does.
var surrenderLeg = legs.Leg{Role: legs.Surrender, Scale: legs.ByAmount}

// Open makes f the form of its Policy.
func (v *Valuer) Open(f *Form) {
	p, known := &f.Policy, v.cache
	*f = Form{Policy: *p, streams: f.streams, net: f.net, usable: p.suitsForm()}
	if !f.usable {
		return
	}
	for i := range p.Legs {
		leg := &p.Legs[i]
		if leg.Event == legs.OnDying && leg.PerYear != rates.Monthly {
			f.claimDelay = 1
		}
		if leg.Guarantee > 0 {
			f.guaranteedUntil = leg.Start + leg.Guarantee
		}
	}
	premiums := p.Premiums()
	f.lastPremium = wholeMonths(premiums.Due(premiums.Between(0, formYears).Last))
	if p.Inflation != 0 {
		f.prices = known.prices(p.Inflation, 0).yearly
	}
	if s := &p.Surrender; s.Curve != nil {
		f.pricingCurve = known.curve(s.Curve, 0).yearly
		f.pricingTable, _ = s.Mortality.(*mortality.Table)
		f.usable = f.pricingCurve != nil && (s.Mortality == nil || f.pricingTable != nil)
	}
}

// suitsForm reports whether all dates are whole months from issue, and lapses end no earlier than any cover
// and no later than any guarantee begins, as they do in every standard contract.
func (p *Policy) suitsForm() bool {
	for i := range p.Legs {
		leg := &p.Legs[i]
		coversLater := leg.Event == legs.OnDying && leg.End > p.LapsesUntil
		if !fitsMonths(leg, formYears) || coversLater || leg.Guarantee > 0 && leg.Start < p.LapsesUntil {
			return false
		}
	}
	endFits := p.End > formYears+1 || onMonth(p.End)
	return endFits && p.Surrender.Value == nil && (!p.Lapses.Any() || p.Lapses.fitMonths())
}

// lay lays out the streams up to a month, with the help of a spare line.
func (f *Form) lay(l *Line, months int) {
	p := &f.Policy
	l.active = l.active[:0]
	for i := range p.Legs {
		if leg := &p.Legs[i]; leg.Amount != 0 {
			l.active = append(l.active, leg)
		}
	}
	l.grid.setMonthly(0, float64(months)/12)
	l.layRuns()
	f.months, f.needsDeaths = months, l.needsDeaths
	f.streams, f.net = f.streams[:0], f.net[:0]

	ones, _ := l.cache.constants(months + 1)
	f.lastLapse, f.persisting = 0, ones
	var lapses *lapseTable
	if last := p.lastLapse(float64(months) / 12); p.Lapses.Any() && wholeMonths(last) > 0 {
		lapses = l.cache.lapseTable(&p.Lapses, months)
		f.lastLapse, f.persisting = wholeMonths(last), lapses.persisting
	}

	for i := range l.runs {
		f.addRun(l.cache, &l.runs[i], lapses)
	}
	if lapses != nil && p.Surrender.Any() {
		f.addSurrenders(lapses)
	}
	if lapses != nil && p.Surrender.Curve != nil {
		f.addNet(l, ones)
	}
}

// addRun adds a run as up to two streams: while the share in force falls by lapses, and after that.
func (f *Form) addRun(c *cache, r *run, lapses *lapseTable) {
	inflation := 0.0
	if r.leg.Inflates {
		inflation = f.Policy.Inflation
	}
	later := newStream(r, nil)
	if r.payee == toDead && !r.paysEachDeath() {
		later.pricesWhenDue, inflation = c.weights(nil, inflation, 0, f.months), 0
	}
	if lapses != nil && later.node-later.lag <= f.lastLapse {
		early := later
		early.lastMonth = min(early.lastMonth, f.lastLapse+early.lag)
		early.weights = c.weights(lapses, inflation, early.lag, f.months)
		f.streams = append(f.streams, early)
		later.node = early.firstFrom(early.lastMonth + 1)
	}
	if later.node <= later.lastMonth {
		later.weights, later.unweighted = c.weights(nil, inflation, later.lag, f.months), inflation == 0
		later.amount *= f.persisting[f.lastLapse]
		f.streams = append(f.streams, later)
	}
}

// addSurrenders adds a stream for each policy year that has a share of its own, of the amount or of the reserve.
func (f *Form) addSurrenders(lapses *lapseTable) {
	s := &f.Policy.Surrender
	years := max(len(s.Scale), len(s.Penalties), 1)
	for year := 0; year < years && 12*year < f.lastLapse; year++ {
		first, last := 12*year+1, f.lastLapse
		if year < years-1 {
			last = min(last, first+11)
		}
		r := run{leg: &surrenderLeg, payee: toLapsed, node: first, stride: 1, count: last - first + 1}
		if s.Scale != nil {
			r.amount = s.Scale[year]
		} else {
			r.amount = s.paidShare(float64(year + 1))
		}
		f.streams = append(f.streams, newStream(&r, lapses.lapsing))
	}
}

// addNet sets what a net premium reserve is made of, from the runs of a line.
func (f *Form) addNet(l *Line, ones []float64) {
	for i := range l.runs {
		switch r := &l.runs[i]; r.leg.Role {
		case legs.SurvivalBenefit, legs.DeathBenefit, legs.Premium:
			s := newStream(r, ones)
			s.unweighted, s.pricesWhenDue = true, ones
			f.net = append(f.net, s)
		}
	}
}

// horizon returns the last time that matters for a life that is dead by some time.
func (f *Form) horizon(dead float64) float64 {
	return min(max(dead+f.claimDelay, f.guaranteedUntil), f.Policy.End)
}
