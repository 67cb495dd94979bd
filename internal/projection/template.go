package projection

import (
	"math"
	"slices"
	"sort"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/vector"
)

// Template is the expected future of a policy from its issue, for sizes of 1. Model points
// that differ from it only in their sizes, and in whole months in force, have the rest of
// that future in proportion. That saves each a line of its own. Once it is set,
// several goroutines may use it.
type Template struct {
	// fitting is the number of months from issue at which a point may fit, or 0 if none can.
	fitting int
	// monthly holds the numbers in force and lapsed, and then the payments that are a month apart. Payments are
	// expected ones, in today's money, and their column is their account.
	monthly []vector.Tail
	spaced  []spacedTail
	// accounts holds all that those are in.
	accounts  accountSet
	inflation float64
	// upkeep, if it has an amount, is one of monthly. lean is monthly for a ledger that works that one out itself.
	upkeep upkeep
	lean   []vector.Tail
	// inForce is by month from issue, as in forward.
	inForce []float64
	matures bool
	// lateClaims holds the runs that may pay for a death later than at the end of its month.
	lateClaims []run
	memory     []float64
}

// countTails is the number of a template's monthly tails that are not payments.
const countTails = 2

// spacedTail is a tail whose values are some months apart.
type spacedTail struct {
	vector.Tail
	stride int
}

// from returns the values that are still to come at a month, and the months until the first is due.
func (s *spacedTail) from(month int) (values []float64, due int) {
	past := max(month-s.Start, 0)
	if s.stride > 1 {
		past = (past + s.stride - 1) / s.stride
	}
	return s.Values[min(past, len(s.Values)):], s.Start + s.Lag + past*s.stride - month
}

// Set makes t the template of a line that was opened for months, at issue and with sizes of
// 1 or 0. Without a line, or if it does not suit, no model point can use t.
func (t *Template) Set(l *Line) {
	t.fitting = 0
	if l == nil || !l.grid.monthly || l.life.table == nil || len(l.flows) > 0 || l.policy.Surrender.Value != nil {
		return
	}
	l.decrement()
	size := len(l.InForce) + len(l.Lapses) + len(l.surrender)
	for i := range l.runs {
		if r := &l.runs[i]; !r.followsInForce() {
			size += r.count
		}
	}
	t.memory, t.monthly, t.spaced = slices.Grow(t.memory[:0], size), t.monthly[:0], t.spaced[:0]
	t.inForce, t.accounts, t.inflation = t.keep(l.InForce), 0, l.policy.Inflation
	t.addCounts(inForceAccount, t.inForce[:len(t.inForce)-1])
	t.addCounts(lapsedAccount, t.keep(l.Lapses))
	t.matures = l.grid.time(l.grid.steps) > l.policy.End-instant
	t.lateClaims = t.lateClaims[:0]
	for i := range l.runs {
		r := &l.runs[i]
		if r.payee == toGuaranteed { // it is paid to those in force now, and also to those who died before
			return
		}
		if r.payee == toDead && !r.paysEachDeath() {
			t.lateClaims = append(t.lateClaims, *r)
		}
		payments := t.inForce[r.node:][:r.count]
		if !r.followsInForce() {
			payments = t.keep(l.chancesOf(r))
		}
		t.addPayments(l, r, payments)
	}
	if l.surrender != nil {
		paid := t.keep(l.expectedSurrenders()[1:])
		r := run{leg: &surrenderLeg, payee: toLapsed, node: 1, stride: 1, count: len(paid), amount: 1}
		t.addPayments(l, &r, paid)
	}
	t.findUpkeep()
	// A point is divided by the number in force, which never rises.
	t.fitting = sort.Search(len(t.inForce)-1, func(month int) bool { return !(t.inForce[month] > 1e-100) })
}

// findUpkeep sets upkeep and lean.
func (t *Template) findUpkeep() {
	t.upkeep = upkeep{}
	inForce := t.inForce[:len(t.inForce)-1]
	at := slices.IndexFunc(t.monthly, func(tail vector.Tail) bool {
		throughout := len(tail.Values) == len(inForce) && len(inForce) > 0 && &tail.Values[0] == &inForce[0]
		return throughout && tail.Scale == int(legs.ByPolicy)
	})
	if at >= 0 {
		t.upkeep = upkeep{account(t.monthly[at].Column), t.monthly[at].Amount}
		t.lean = slices.Delete(append(t.lean[:0], t.monthly...), at, at+1)
		t.lean[0].Column = int(upkeptAccount)
		t.accounts |= 1 << upkeptAccount
	}
}

// addCounts adds numbers of policies by node. Each belongs to the month that ends there.
func (t *Template) addCounts(a account, byNode []float64) {
	values := byNode[min(len(byNode), 1):]
	t.monthly = append(t.monthly, vector.Tail{Values: values, Column: int(a), Scale: int(legs.ByPolicy), Amount: 1})
	t.accounts |= 1 << a
}

func (t *Template) addPayments(l *Line, r *run, payments []float64) {
	a := accountOf(r.leg, l.inflates(r.leg))
	tail := vector.Tail{Values: payments, Start: r.node, Column: int(a), Scale: int(r.leg.Scale), Amount: r.amount}
	if r.payee != toInForce {
		tail.Start, tail.Lag = r.node-1, 1
	}
	if r.stride == 1 {
		t.monthly = append(t.monthly, tail)
	} else {
		t.spaced = append(t.spaced, spacedTail{tail, r.stride})
	}
	t.accounts |= 1 << a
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
	// Amount and Premium are those of one of its Count.
	Count, Amount, Premium float64
}

// WholeMonths returns a time as a number of months, if it is one but for rounding.
func WholeMonths(t float64) (months int, ok bool) {
	nearest := math.Floor(12*t + 0.5)
	return int(nearest), math.Abs(12*t-nearest) < 1e-12 && math.Abs(nearest) < 1e6
}

// Fits reports whether a point can use the template on a curve.
func (t *Template) Fits(p Point, d *Discounts) bool {
	steps, month := len(t.inForce)-1, p.Month
	if max(month, 0) >= t.fitting || !d.reach(steps-month) {
		return false
	}
	// An overflow has to be traced to its policy, which totals cannot do.
	if p.Count*(p.Amount+p.Premium+1) > 1e100 {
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
func (t *Template) PresentValues(p Point, d *Discounts) (values Values, err error) {
	for _, tail := range t.monthly[countTails:] {
		t.addValue(&values, &spacedTail{tail, 1}, p, d)
	}
	for i := range t.spaced {
		t.addValue(&values, &t.spaced[i], p, d)
	}
	_, err = check.Result("present value", p.Count*values.Total())
	return values, err
}

func (t *Template) addValue(values *Values, s *spacedTail, p Point, d *Discounts) {
	payments, due := s.from(p.Month)
	if len(payments) == 0 {
		return
	}
	sizes := [...]float64{legs.ByAmount: p.Amount, legs.ByPremium: p.Premium, legs.ByPolicy: 1}
	a, amount := account(s.Column), sizes[s.Scale]*s.Amount/t.inForce[max(p.Month, 0)]
	factors := every(d.factors, due, s.stride, len(payments), &d.picked)
	if a&inflating == 0 {
		values[a.role()] += amount * vector.Dot(payments, factors)
		return
	}
	prices := every(d.prices(t.inflation, len(t.inForce)-p.Month), due, s.stride, len(payments), &d.pickedPrices)
	values[a.role()] += amount * vector.WeightedDot(payments, factors, prices)
}

// AddTo adds a point that fits to totals by month. They lack most of it until they are settled.
func (t *Template) AddTo(totals *Totals, p Point) {
	steps, atIssue := len(t.inForce)-1, p.Count/t.inForce[max(p.Month, 0)]
	ledger := totals.ledger(t.inflation, t.accounts, steps-p.Month+1)
	accounts, tails := &ledger.accounts, t.monthly
	if ledger.adopt(t.upkeep) {
		tails = t.lean
		accounts[t.upkeep.account][max(-p.Month, 0)] += p.Count * t.upkeep.amount // the ledger adds all later ones
	}
	factors := vector.Factors{
		legs.ByAmount: atIssue * p.Amount, legs.ByPremium: atIssue * p.Premium, legs.ByPolicy: atIssue,
	}
	accounts.Add(tails, p.Month, &factors)
	for i := range t.spaced {
		s := &t.spaced[i]
		if payments, due := s.from(p.Month); len(payments) > 0 {
			addEvery(accounts[s.Column][due:], s.stride, payments, factors[s.Scale]*s.Amount)
		}
	}

	totals.Policies += p.Count
	if p.Month > 0 {
		totals.Opening += p.Count
	} else {
		totals.Months[Issued][-p.Month] += p.Count
	}
	if t.matures {
		totals.Months[Matured][steps-p.Month-1] += atIssue * t.inForce[steps]
	}
}
