package projection

import (
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/rates"
)

// payee says who gets a payment at a node.
type payee uint8

const (
	toInForce    payee = iota // those who stay at the node
	toSurvivors               // those who reach it, also if they then lapse
	toDead                    // those who died since the payment before
	toGuaranteed              // all who were in force when the guarantee began
	toLapsed                  // those who lapse at the node, whom only forms and templates pay by runs
	payees
)

// run is a series of equal payments of one leg, at evenly spaced nodes.
type run struct {
	leg                 *legs.Leg
	payee               payee
	node, stride, count int
	// since is the node from which deaths count toward the first payment.
	since int
	// amount is for a size of 1.
	amount float64
}

func (r *run) last() int { return r.node + (r.count-1)*r.stride }

// paysEachDeath reports whether each payment is for the deaths of the one step before it.
func (r *run) paysEachDeath() bool { return r.payee == toDead && r.stride == 1 && r.since == r.node-1 }

// sameChances reports whether two runs pay the same lives at the same nodes and prices.
func (r *run) sameChances(other *run) bool {
	sameNodes := r.node == other.node && r.count == other.count && r.stride == other.stride && r.since == other.since
	return sameNodes && r.payee == other.payee && r.leg.Inflates == other.leg.Inflates
}

func (l *Line) layRuns() {
	l.runs, l.flows, l.needsDeaths = l.runs[:0], l.flows[:0], false
	for _, leg := range l.active {
		l.needsDeaths = l.needsDeaths || leg.Event == legs.OnDying || leg.Continuous()
		if leg.Guarantee > 0 {
			l.guaranteedFrom = l.grid.node(leg.Start)
		}
		switch {
		case leg.Continuous():
			l.layFlow(leg)
		case l.grid.monthly && isOneRun(leg):
			l.layOneRun(leg)
		default:
			l.layPayments(leg)
		}
	}
}

// isOneRun reports whether all of a leg's payments on a monthly grid are alike. A cover that is paid less often
// than monthly may end with a short period.
func isOneRun(leg *legs.Leg) bool {
	periodic := leg.Event == legs.OnLiving || leg.Event == legs.OnDying && leg.PerYear == rates.Monthly
	return periodic && leg.Guarantee == 0 && leg.Level()
}

// layOneRun is layPayments for most legs, in whole months, which is quicker than asking for dates.
func (l *Line) layOneRun(leg *legs.Leg) {
	g, stride := &l.grid, monthsApart[leg.PerYear]
	beyond := float64(g.month+g.steps+12) * (1.0 / 12)
	if leg.Start > beyond {
		return
	}
	// The leg's first payment, and the first and last nodes at which one may count.
	node, earliest, last := -g.month, 1, g.steps
	if leg.Start != 0 {
		node += wholeMonths(leg.Start)
	}
	paid, end := toInForce, leg.End
	switch {
	case leg.Event == legs.OnDying:
		paid, node = toDead, node+1
	case leg.Arrears:
		paid, node = toSurvivors, node+stride
	default:
		end -= 2 * instant // no period opens at the end
		if g.startsOnMonth {
			earliest = 0
		}
	}
	if end < beyond {
		last = min(last, wholeMonths(end)-g.month)
	}
	if node = firstDue(node, stride, earliest); node > last {
		return
	}
	r := l.newRun(leg, leg.Payment(0))
	r.payee, r.node = paid, node
	if node+stride <= last {
		r.stride, r.count = stride, (last-node)/stride+1
	}
	if paid == toDead {
		r.since = node - 1
	}
}

// firstDue returns the first of some evenly spaced payments that is not before the earliest month.
func firstDue(first, stride, earliest int) int {
	switch {
	case earliest <= first:
		return first
	case stride == 1: // spares a division
		return earliest
	}
	return earliest + stride - 1 - (earliest-first-1)%stride
}

// newRun appends a run of one payment. The caller fills it in, which is quicker than copying what it has just written.
func (l *Line) newRun(leg *legs.Leg, amount float64) *run {
	l.runs = append(l.runs, run{})
	r := &l.runs[len(l.runs)-1]
	r.leg, r.stride, r.count, r.amount = leg, 1, 1, amount
	return r
}

func (l *Line) layPayments(leg *legs.Leg) {
	g := &l.grid
	periods, guaranteed := leg.Between(g.start, g.time(g.steps)), leg.Guaranteed()
	node := 0
	for period := periods.First; period <= periods.Last; {
		r := l.newRun(leg, leg.Payment(period))
		switch {
		case leg.Event == legs.OnDying:
			r.payee, r.since = toDead, g.nodeFrom(node, leg.Opens(period))
		case period < guaranteed:
			r.payee = toGuaranteed
		case leg.Arrears:
			r.payee = toSurvivors
		}
		node = g.nodeFrom(node, leg.Due(period))
		r.node = node
		if g.monthly && period < periods.Last {
			r.stride, r.count = monthsApart[leg.PerYear], alike(leg, period, periods.Last, guaranteed)
		}
		period += r.count
	}
}

// alike returns how many periods, from one on, pay the same amount to the same payee at
// even intervals.
func alike(leg *legs.Leg, period, last, guaranteed int) int {
	if leg.Event == legs.OnDying && leg.Opens(last+1) > leg.End+instant {
		last-- // a short period
	}
	count := last - period + 1
	if perYear := int(leg.PerYear); !leg.Level() {
		count = min(count, perYear-period%perYear)
	}
	if period < guaranteed {
		count = min(count, guaranteed-period)
	}
	return count
}
