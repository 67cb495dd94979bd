package projection

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
	"github.com/halley/halley/rates"
)

// Template is the expected future of a policy from its issue, for sizes of 1. Model points
// that differ from it only in their sizes, and in whole months in force, have the rest of
// that future in proportion. That saves each a line of its own.
type Template struct {
	usable bool
	series []series
	// inForce and lapses are by month from issue, as in forward.
	inForce, lapses []float64
	matures         bool
	prices          *yearly // nil without inflation
	memory          []float64
}

// series holds the expected payments of a run.
type series struct {
	run
	role             legs.Role
	scale            legs.Scale
	inflates, closes bool
	payments         []float64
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
		if r := &l.runs[i]; !l.followsInForce(r) {
			size += r.count
		}
	}
	t.memory, t.series = slices.Grow(t.memory[:0], size), slices.Grow(t.series[:0], len(l.runs)+1)
	t.inForce, t.lapses = t.keep(l.InForce), t.keep(l.Lapses)
	t.matures = l.grid.time(l.grid.steps) > l.policy.End-instant
	t.prices = nil
	if l.prices != nil {
		t.prices = l.cache.prices(l.policy.Inflation, 0).yearly
	}
	for i := range l.runs {
		r := &l.runs[i]
		// A guarantee is paid to those in force now, and also to those who died before.
		t.usable = t.usable && r.payee != toGuaranteed
		s := series{run: *r, role: r.leg.Role, scale: r.leg.Scale, inflates: l.inflates(r.leg), closes: r.leg.Closes()}
		if l.followsInForce(r) {
			s.payments = t.inForce[r.node:][:r.count]
		} else {
			s.payments = t.keep(l.expected(r))
		}
		t.series = append(t.series, s)
	}
	if l.surrender != nil {
		paid := t.keep(l.expectedSurrenders()[1:])
		r := run{payee: toSurvivors, node: 1, stride: 1, count: len(paid), amount: 1}
		t.series = append(t.series, series{run: r, role: legs.Surrender, scale: legs.ByAmount, closes: true, payments: paid})
	}
}

// followsInForce reports whether a run's expected payments are the numbers in force.
func (l *Line) followsInForce(r *run) bool {
	return r.payee == toInForce && r.stride == 1 && !l.inflates(r.leg)
}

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

// Discounts holds a curve's factor at each month from now.
type Discounts struct {
	Curve           rates.Curve
	factors, buffer []float64
}

// reach reports whether the curve covers so many months.
func (d *Discounts) reach(months int) bool {
	for len(d.factors) <= months {
		factor := d.Curve.Discount(float64(len(d.factors)) / 12)
		if !check.IsNonNegative(factor) {
			return false
		}
		d.factors = append(d.factors, factor)
	}
	return true
}

// Fits reports whether a point so many months from issue can use the template on a curve.
func (t *Template) Fits(month int, d *Discounts) bool {
	steps := len(t.inForce) - 1
	if !t.usable || month >= steps || !(t.inForce[max(month, 0)] > 1e-100) || !d.reach(steps-month) {
		return false
	}
	for i := range t.series {
		// A claim that is still to be paid must not include deaths before now.
		if s := &t.series[i]; s.payee == toDead && s.since < month && s.last() > month {
			if month < s.node || (month-s.node)%s.stride != 0 {
				return false
			}
		}
	}
	return true
}

// AddTo adds a point that fits to totals, by month or not, and returns the present values of
// one of its policies.
func (t *Template) AddTo(totals *Totals, p *Point, d *Discounts, byMonth bool) (values Values, err error) {
	share := 1 / t.inForce[max(p.Month, 0)]
	if byMonth {
		t.addPolicies(totals, p, share)
	}
	for i := range t.series {
		s := &t.series[i]
		past := s.past(p.Month)
		if past >= s.count {
			continue
		}
		payments, due := s.payments[past:], s.node+past*s.stride-p.Month
		amount := share * p.Sizes[s.scale] * s.amount
		if s.inflates {
			amount *= t.pricesAtIssue(p.Month)
		}
		factors := every(d.factors, due, s.stride, len(payments), &d.buffer)
		if !byMonth {
			values[s.role] += amount * vector.Dot(payments, factors)
			continue
		}
		month := due
		if s.closes {
			month = max(month-1, 0)
		}
		values[s.role] += amount * totals.post(s.role, month, s.stride, payments, factors, p.Count*amount)
	}
	totals.AddValues(p.Count, &values)
	_, err = check.Result("present value", p.Count*values.Total())
	return values, err
}

// past returns how many payments no longer count in a value at a month, or more than all.
func (s *series) past(month int) int {
	months := month - s.node
	if s.payee != toInForce {
		months++
	}
	if s.stride == 1 || months <= 0 {
		return max(months, 0)
	}
	return (months + s.stride - 1) / s.stride
}

// pricesAtIssue returns the index of prices at issue, where that now is 1.
func (t *Template) pricesAtIssue(month int) float64 {
	if month < 0 {
		return t.prices.at(float64(-month) / 12)
	}
	return 1 / t.prices.at(float64(month)/12)
}

// addPolicies adds the numbers issued, in force, lapsed and matured.
func (t *Template) addPolicies(totals *Totals, p *Point, share float64) {
	steps, count := len(t.inForce)-1, p.Count*share
	totals.reach(steps - p.Month + 1)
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
