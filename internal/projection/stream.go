package projection

import (
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
)

// stream is a run whose nodes are months from issue. It ends at lastMonth, whatever its count.
// A guarantee begins at its since.
type stream struct {
	run
	lastMonth int
	// lag is 1 if a payment closes a period, so that it belongs to those in force a month before.
	lag int
	// weights holds, for those in force at each month, what lapses and inflation since issue multiply a payment by.
	weights    []float64
	unweighted bool // they are all 1
	// pricesWhenDue takes the place of that inflation where a death may be paid later than at its month's end.
	pricesWhenDue []float64
}

func newStream(r *run, weights []float64) stream {
	s := stream{run: *r, lastMonth: r.last(), weights: weights}
	if r.payee == toDead || r.payee == toLapsed || r.leg.Arrears {
		s.lag = 1
	}
	if r.payee == toGuaranteed {
		s.since = wholeMonths(r.leg.Start)
	}
	return s
}

// firstFrom returns the month of the first payment in or after some month, were there no last.
func (s *stream) firstFrom(month int) int { return firstDue(s.node, s.stride, month) }

// coversFrom returns the month from which deaths count toward a payment.
func (s *stream) coversFrom(due int) int {
	if due == s.node {
		return s.since
	}
	return due - s.stride
}

// between returns the payments to those who are in force in any month strictly between two, as far as they
// are due by some last. The nodes of the run count from the first of the two.
func (s *stream) between(from, to, last int) run {
	first := s.firstFrom(from + 1 + s.lag)
	if s.payee == toDead {
		last = min(last, s.firstFrom(to))
	} else {
		last = to - 1 + s.lag
	}
	r := s.run
	r.node, r.since, r.count = first-from, max(s.coversFrom(first)-from, 0), 0
	if last = min(last, s.lastMonth); first <= last && (s.payee != toDead || s.coversFrom(first) < to) {
		r.count = (last-first)/s.stride + 1
	}
	return r
}

// course holds the chances of one life and the discount factors, at each node of a monthly grid.
type course struct {
	grid
	// chances leave out lapses. Those of a lapse include any reserve that it is paid a share of.
	chances  [payees][]float64
	discount []float64
	memory   struct{ alive, discount, lapsed []float64 }
}

func (c *course) alive() []float64 { return c.chances[toInForce] }

func (c *course) lastMonth() int { return c.month + c.steps }

// firstToOpen returns the first month whose payments in advance are still to come.
func (c *course) firstToOpen() int {
	if c.startsOnMonth {
		return c.month
	}
	return c.month + 1
}

// value returns that of a stream's payments of 1 that are still to come at a month, or a little after it.
func (c *course) value(s *stream, month int, atMonth bool) (value float64) {
	first, last := month+1, min(s.lastMonth, c.lastMonth())
	if atMonth {
		first = month + s.lag
	}
	if first = s.firstFrom(first); first > last {
		return 0
	}
	node, n := first-c.month, last-first+1
	switch {
	case s.payee == toGuaranteed:
		for ; node <= last-c.month; node += s.stride {
			value += c.discount[node]
		}
		return value * c.alive()[max(s.since-c.month, 0)]
	case s.payee == toDead && !s.paysEachDeath():
		return c.lateClaims(s, max(s.coversFrom(first), month), first, last)
	}
	chances, discount, weights := c.chances[s.payee][node:][:n], c.discount[node:][:n], s.weights[first-s.lag:][:n]
	switch {
	case s.stride == 1 && s.unweighted:
		return vector.Dot(chances, discount)
	case s.stride == 1:
		return vector.WeightedDot(chances, discount, weights)
	}
	for i, stride := uint(0), uint(s.stride); i < uint(len(chances)); i += stride { // needs no checks of bounds
		value += chances[i] * discount[i] * weights[i]
	}
	return value
}

// lateClaims returns the value of the deaths after a month, of which the first and the last are paid in two others.
func (c *course) lateClaims(s *stream, month, first, last int) (value float64) {
	deaths := c.chances[toDead]
	for due := first; due <= last; due += s.stride {
		died := 0.0
		for ; month < due; month++ {
			died += deaths[month+1-c.month] * s.weights[month]
		}
		value += died * s.pricesWhenDue[due] * c.discount[due-c.month]
	}
	return value
}

// netPremium returns the premium that pays for the benefits, on a course from issue.
func (c *course) netPremium(net []stream) float64 {
	var byScale [legs.Scales]float64
	for i := range net {
		s := &net[i]
		byScale[s.leg.Scale] += s.amount * c.value(s, 0, true)
	}
	return -byScale[legs.ByAmount] / byScale[legs.ByPremium]
}
