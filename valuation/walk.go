package valuation

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/internal/quadrature"
	"github.com/halley/halley/mortality"
)

const instant = lifetime.Instant

// walk turns legs into expected payments and discounts them. It gives one quick value,
// without lapses, and is the check on package projection. All its times are in years from issue.
type walk struct {
	course
	discounter
	// since is the date of the value: earlier payments are left out. It is
	// later than from for a life that is not known to be alive then.
	since float64
	// visit, if set, also receives each payment.
	visit func(payment)
}

// payment is an amount due at a time if death comes after one time and by another.
type payment struct {
	time, amount     float64
	after, by        float64
	chance, discount float64
}

func (p payment) expected() float64 { return p.amount * p.chance }

var never = math.Inf(1)

// value returns the expected present value of legs at the walk's date.
func (w *walk) value(all []legs.Leg) (float64, error) {
	sum := 0.0
	for i := range all {
		sum += w.leg(&all[i])
	}
	if err := check.First(w.course.err, w.discounter.err); err != nil {
		return 0, err
	}
	return check.Result("present value", sum)
}

func (w *walk) leg(l *legs.Leg) float64 {
	switch {
	case l.Amount == 0 || l.End < w.since-instant:
		return 0
	case l.Event == legs.OnDate:
		return w.pay(l.Start, l.Amount, w.alive(l.Start), l.Start, never)
	case l.PerYear == Continuous:
		return w.continuous(l)
	case l.Event == legs.OnLiving:
		return w.instalments(l)
	}
	return w.claims(l)
}

func (w *walk) pay(t, amount, chance, after, by float64) float64 {
	if amount == 0 || chance == 0 {
		return 0 // and the curve need not reach t
	}
	discount := w.discount(t)
	if w.visit != nil {
		w.visit(payment{t, amount, after, by, chance, discount})
	}
	return amount * chance * discount
}

// over reports whether nothing of weight is left after time t, when the chance
// of getting there is alive.
func (w *walk) over(l *legs.Leg, t, alive float64) bool {
	if alive > lifetime.Negligible && t-w.from < lifetime.MaxYears {
		return false
	}
	return alive == 0 || w.faded(l, t, alive)
}

// faded is the rare part of over. Growth or a negative rate can outrun
// mortality, so it judges by present value.
func (w *walk) faded(l *legs.Leg, t, alive float64) bool {
	weight := alive * w.discount(t) * math.Pow(1+l.Growth, t-l.Start)
	if t-w.from < lifetime.MaxYears {
		return !(weight > 1e-17)
	}
	if weight > 1e-10 {
		w.course.fail(check.NotConverged("present value", "is still growing after %d years: mortality is too light for this rate and growth; give the contract a term", lifetime.MaxYears))
	}
	return true
}

// periods counts through the periods of a leg, keeping the amount of the year.
type periods struct {
	leg           *legs.Leg
	perYear       float64
	index, inYear int
	year          int
	amount        float64
}

func periodsFrom(l *legs.Leg, index float64) periods {
	perYear := max(int(l.PerYear), 1)
	p := periods{leg: l, perYear: float64(perYear), index: int(max(index, 0))}
	p.year, p.inYear = p.index/perYear, p.index%perYear
	p.amount = l.AmountIn(p.year)
	return p
}

func (p *periods) next() {
	p.index++
	if p.inYear++; p.inYear >= int(p.leg.PerYear) {
		p.year, p.inYear = p.year+1, 0
		p.amount = p.leg.AmountIn(p.year)
	}
}

// wholeYears values the periods from p on that are whole years of age of a table,
// and moves p past them. A table needs no checks, which saves two thirds of the
// time. The last year, where the edge cases are, is left to the caller.
func (w *walk) wholeYears(p *periods) (sum float64) {
	l := p.leg
	t := l.Start + float64(p.index)
	table, ok := w.life.Model.(*mortality.Table)
	age, years := w.life.Age+t-w.from, min(l.End, w.from+w.life.End)-t
	if !ok || w.visit != nil || w.fate != unknown || l.PerYear != Yearly || l.Guarantee > 0 || l.Growth != 0 ||
		t < w.since || years < 2 || age != math.Floor(age) {
		return 0
	}
	alive, count := w.alive(t), int(years)-1
	for i := range count {
		dying := alive * table.Q(int(age)+i)
		chance, due := alive, t+float64(i)
		if alive -= dying; l.Event == legs.OnDying {
			chance, due = dying, due+1
		} else if l.Arrears {
			chance, due = alive, due+1
		}
		if expected := (p.amount + l.Step*float64(i)) * chance; expected != 0 {
			sum += expected * w.discount(due)
		}
	}
	p.index, p.year, p.amount = p.index+count, p.year+count, l.AmountIn(p.year+count)
	return sum
}

func (w *walk) instalments(l *legs.Leg) (sum float64) {
	// A payment at the very end of a stretch is inside it if in arrears, and
	// outside if due.
	lag, edge := 0, -instant
	if l.Arrears {
		lag, edge = 1, instant
	}
	certainUntil, atStart := l.Start, 0.0
	if l.Guarantee > 0 {
		certainUntil, atStart = l.Start+l.Guarantee+edge, w.alive(l.Start)
	}
	share := 1 / float64(l.PerYear)
	p := periodsFrom(l, math.Ceil((w.since+edge-l.Start)*float64(l.PerYear))-float64(lag))
	for sum = w.wholeYears(&p); ; p.next() {
		t := l.Start + float64(p.index+lag)*share
		if t > l.End+edge {
			return sum
		}
		alive, after := atStart, l.Start
		if t >= certainUntil {
			alive, after = w.alive(t), t
		}
		if sum += w.pay(t, p.amount*share, alive, after, never); w.over(l, t, alive) {
			return sum
		}
	}
}

func (w *walk) claims(l *legs.Leg) (sum float64) {
	if l.End < w.since+instant {
		return 0
	}
	p := periodsFrom(l, math.Floor((w.since+instant-l.Start)*float64(l.PerYear)))
	sum = w.wholeYears(&p)
	after := l.Start + float64(p.index)/p.perYear
	for alive := w.alive(after); ; p.next() {
		t := l.Start + float64(p.index+1)/p.perYear
		last := t > l.End-instant || l.PerYear == 0
		if last {
			t = l.End
		}
		left := w.alive(t)
		if sum += w.pay(t, p.amount, alive-left, after, t); last || w.over(l, t, left) {
			return sum
		}
		alive, after = left, t
	}
}

// continuous integrates a leg between the dates at which its amount or the
// survival curve may have a kink.
func (w *walk) continuous(l *legs.Leg) (sum float64) {
	certainUntil := l.Start + l.Guarantee
	for a := max(l.Start, w.since); a < l.End-instant; {
		certain := a < certainUntil-instant
		alive := func(t float64) float64 {
			if certain {
				t = l.Start
			}
			return w.alive(t)
		}
		if w.over(l, a, alive(a)) {
			break
		}
		b := min(l.End, nextWhole(a, l.Start), nextWhole(a, w.since), nextWhole(a, w.from-w.life.Age))
		for _, kink := range [...]float64{certainUntil, w.from + w.life.End} {
			if kink > a+instant {
				b = min(b, kink)
			}
		}
		amount := l.AmountIn(int(a - l.Start + instant))
		quadrature.Pieces(func(t float64) float64 {
			if s := alive(t); s > 0 {
				return s * w.discount(t)
			}
			return 0
		}, a, b, func(a, b, _ float64) { sum += w.piece(l.Event, a, b, amount, alive) })
		a = b
	}
	return sum
}

// nextWhole returns the first time after t that is a whole number of years from origin.
func nextWhole(t, origin float64) float64 { return origin + math.Floor(t-origin+instant) + 1 }

// piece pays a stretch of a continuous leg at the nodes of the quadrature,
// whose weights stand in for chances.
func (w *walk) piece(event legs.Event, a, b, amount float64, alive func(float64) float64) (sum float64) {
	var shares quadrature.Values
	atStart := alive(a)
	for i := range shares {
		t, weight := quadrature.Node(i, a, b)
		if event == legs.OnLiving {
			shares[i] = weight * alive(t)
		} else {
			shares[i] = atStart - alive(t)
		}
	}
	if event == legs.OnDying {
		shares = quadrature.Masses(shares, atStart-alive(b))
	}
	for i, share := range shares {
		t, _ := quadrature.Node(i, a, b)
		sum += w.pay(t, amount, share, a, b)
	}
	return sum
}
