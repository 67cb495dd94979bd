package projection

import "github.com/halley/halley/internal/legs"

// payee says who gets a payment at a node.
type payee uint8

const (
	toInForce    payee = iota // those who stay at the node
	toSurvivors               // those who reach it, also if they then lapse
	toDead                    // those who died since the payment before
	toGuaranteed              // all who were in force when the guarantee began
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

func (l *Line) layRuns() {
	l.runs, l.flows = l.runs[:0], l.flows[:0]
	for _, leg := range l.active {
		if leg.Guarantee > 0 {
			l.guaranteedFrom = l.grid.node(leg.Start)
		}
		if leg.Continuous() {
			l.layFlow(leg)
		} else {
			l.layPayments(leg)
		}
	}
}

func (l *Line) layPayments(leg *legs.Leg) {
	g := &l.grid
	periods, guaranteed := leg.Between(g.start, g.time(g.steps)), leg.Guaranteed()
	node := 0
	for period := periods.First; period <= periods.Last; {
		r := run{leg: leg, stride: 1, count: 1, amount: leg.Payment(period)}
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
			r.stride, r.count = 12/int(leg.PerYear), alike(leg, period, periods.Last, guaranteed)
		}
		l.runs = append(l.runs, r)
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
