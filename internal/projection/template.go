package projection

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
)

// Template is the expected future of a policy from its issue, for sizes of 1. Model points
// that differ from it only in their sizes, and in whole months in force, have the rest of
// that future in proportion. That saves each a line of its own. Once it is set,
// several goroutines may use it.
type Template struct {
	usable bool
	// series is in falling order of lastUntil, so that a point can stop at the first that is over.
	series []series
	// inForce and lapses are by month from issue, as in forward.
	inForce, lapses []float64
	matures         bool
	// lateClaims holds the runs that may pay for a death later than at the end of its month.
	lateClaims []run
	memory     []float64
}

// series holds the expected payments of a run, in today's money if they inflate.
type series struct {
	// The first payment is still to come up to the month firstUntil from issue, and the last up to lastUntil.
	firstUntil, lastUntil int
	node, stride          int
	payments              []float64
	amount                float64
	scale                 legs.Scale
	account
}

func newSeries(r *run, a account, scale legs.Scale, payments []float64) series {
	s := series{node: r.node, stride: r.stride, payments: payments, amount: r.amount, scale: scale, account: a}
	s.firstUntil = r.node
	if r.payee != toInForce {
		s.firstUntil--
	}
	s.lastUntil = s.firstUntil + (r.count-1)*r.stride
	return s
}

// Set makes t the template of a line that was opened for months, at issue and with sizes of
// 1 or 0. Without a line, or if it does not suit, no model point can use t.
func (t *Template) Set(l *Line) {
	t.usable = l != nil && l.grid.monthly && l.life.table != nil && len(l.flows) == 0 && l.policy.Surrender.Value == nil
	if !t.usable {
		return
	}
	l.decrement()
	size := len(l.InForce) + len(l.Lapses) + len(l.surrender)
	for i := range l.runs {
		if r := &l.runs[i]; !r.followsInForce() {
			size += r.count
		}
	}
	t.memory, t.series = slices.Grow(t.memory[:0], size), slices.Grow(t.series[:0], len(l.runs)+1)
	t.inForce, t.lapses = t.keep(l.InForce), t.keep(l.Lapses)
	t.matures = l.grid.time(l.grid.steps) > l.policy.End-instant
	t.lateClaims = t.lateClaims[:0]
	for i := range l.runs {
		r := &l.runs[i]
		// A guarantee is paid to those in force now, and also to those who died before.
		t.usable = t.usable && r.payee != toGuaranteed
		if r.payee == toDead && !r.paysEachDeath() {
			t.lateClaims = append(t.lateClaims, *r)
		}
		payments := t.inForce[r.node:][:r.count]
		if !r.followsInForce() {
			payments = t.keep(l.chancesOf(r))
		}
		a := account{role: r.leg.Role, closes: r.leg.Closes()}
		if l.inflates(r.leg) {
			a.inflation = l.policy.Inflation
		}
		t.series = append(t.series, newSeries(r, a, r.leg.Scale, payments))
	}
	if l.surrender != nil {
		paid := t.keep(l.expectedSurrenders()[1:])
		r := run{payee: toSurvivors, node: 1, stride: 1, count: len(paid), amount: 1}
		t.series = append(t.series, newSeries(&r, account{role: legs.Surrender, closes: true}, legs.ByAmount, paid))
	}
	slices.SortStableFunc(t.series, func(a, b series) int { return b.lastUntil - a.lastUntil })
}

// followsInForce reports whether a run's chances are the numbers in force.
func (r *run) followsInForce() bool { return r.payee == toInForce && r.stride == 1 }

func (t *Template) keep(values []float64) []float64 {
	t.memory = append(t.memory, values...)
	return t.memory[len(t.memory)-len(values):]
}

// Point is a model point.
type Point struct {
	// Month is the number of months since issue. It is negative before issue.
	Month int
	Count float64
	Sizes [legs.Scales]float64
}

// WholeMonths returns a time as a number of months, if it is one but for rounding.
func WholeMonths(t float64) (months int, ok bool) {
	nearest := math.Floor(12*t + 0.5)
	return int(nearest), math.Abs(12*t-nearest) < 1e-12 && math.Abs(nearest) < 1e6
}

// Fits reports whether a point can use the template on a curve.
func (t *Template) Fits(p *Point, d *Discounts) bool {
	steps, month := len(t.inForce)-1, p.Month
	if !t.usable || month >= steps || !(t.inForce[max(month, 0)] > 1e-100) || !d.reach(steps-month) {
		return false
	}
	// An overflow has to be traced to its policy, which totals cannot do.
	if p.Count*(p.Sizes[legs.ByAmount]+p.Sizes[legs.ByPremium]+1) > 1e100 {
		return false
	}
	return len(t.lateClaims) == 0 || !t.owesClaimsAt(month)
}

// owesClaimsAt reports whether a payment after a month from issue is also for deaths before it.
func (t *Template) owesClaimsAt(month int) bool {
	for _, r := range t.lateClaims {
		if r.since < month && r.last() > month && (month < r.node || (month-r.node)%r.stride != 0) {
			return true
		}
	}
	return false
}

// PresentValues returns those of one policy of a point that fits.
func (t *Template) PresentValues(p *Point, d *Discounts) (values Values, err error) {
	share := 1 / t.inForce[max(p.Month, 0)]
	for i := range t.series {
		s := &t.series[i]
		if p.Month > s.lastUntil {
			break
		}
		payments, due := s.from(p.Month)
		amount, factors := share*p.Sizes[s.scale]*s.amount, every(d.factors, due, s.stride, len(payments), &d.picked)
		if s.inflation == 0 {
			values[s.role] += amount * vector.Dot(payments, factors)
			continue
		}
		prices := every(d.prices(s.inflation, len(t.inForce)-p.Month), due, s.stride, len(payments), &d.pickedPrices)
		values[s.role] += amount * vector.WeightedDot(payments, factors, prices)
	}
	_, err = check.Result("present value", p.Count*values.Total())
	return values, err
}

// AddTo adds a point that fits to totals by month. They lack its cash flows until they are settled.
func (t *Template) AddTo(totals *Totals, p *Point) {
	atIssue := p.Count / t.inForce[max(p.Month, 0)]
	t.addPolicies(totals, p, atIssue)
	for i := range t.series {
		s := &t.series[i]
		if p.Month > s.lastUntil {
			break
		}
		payments, due := s.from(p.Month)
		column, amount := totals.unsettledIn(s.account)[due:], atIssue*p.Sizes[s.scale]*s.amount
		if s.stride == 1 {
			vector.AddScaled(column[:len(payments)], payments, amount)
			continue
		}
		for k, payment := range payments {
			column[k*s.stride] += amount * payment
		}
	}
}

// from returns the payments that count in a value at a month up to lastUntil, and the months until the first.
func (s *series) from(month int) (payments []float64, due int) {
	past := max(month-s.firstUntil, 0)
	if s.stride > 1 {
		past = (past + s.stride - 1) / s.stride
	}
	return s.payments[past:], s.node + past*s.stride - month
}

// addPolicies adds the numbers issued, in force, lapsed and matured, for so many policies at issue.
func (t *Template) addPolicies(totals *Totals, p *Point, count float64) {
	steps := len(t.inForce) - 1
	totals.Policies += p.Count
	totals.pointMonths = max(totals.pointMonths, steps-p.Month+1)
	totals.reach(totals.pointMonths)
	first, node := max(-p.Month, 0), max(p.Month, 0)+1
	if p.Month > 0 {
		totals.Opening += p.Count
	} else {
		totals.Months[Issued][first] += p.Count
	}
	if t.matures {
		totals.Months[Matured][steps-p.Month-1] += count * t.inForce[steps]
	}
	vector.AddScaled(totals.Months[InForce][first:][:steps-node], t.inForce[node:], count)
	if node < len(t.lapses) {
		vector.AddScaled(totals.Months[Lapsed][first:][:len(t.lapses)-node], t.lapses[node:], count)
	}
}
