package valuation

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
)

// instant is the tolerance, in years, within which two times are the same.
const instant = lifetime.Instant

// walk turns legs into expected payments and discounts them. It gives one quick value,
// without lapses, and is the check on package projection. All its times are in years from issue.
type walk struct {
	survivalCurve
	discounter
	// valuationDate is the date of the value: earlier payments are left out. It is
	// later than from for a life that is not known to be alive then.
	valuationDate float64
	// visit, if set, also receives each payment.
	visit func(payment)
}

// payment is an amount that is due at a time if the life dies after diesAfter and no later than diesBy.
type payment struct {
	time, amount          float64
	diesAfter, diesBy     float64
	probability, discount float64
}

func (p payment) expected() float64 { return p.amount * p.probability }

// never is the diesBy of a payment that needs only survival.
var never = math.Inf(1)

// value returns the expected present value of legs at the walk's date.
func (w *walk) value(all []legs.Leg) (float64, error) {
	sum := 0.0
	for i := range all {
		sum += w.legValue(&all[i])
	}
	if err := check.First(w.survivalCurve.err, w.discounter.err); err != nil {
		return 0, err
	}
	return check.Result("present value", sum)
}

func (w *walk) legValue(l *legs.Leg) float64 {
	switch {
	case l.Amount == 0 || l.End < w.valuationDate-instant:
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

// pay returns the expected present value of one payment, and hands the payment to visit.
func (w *walk) pay(t, amount, probability, diesAfter, diesBy float64) float64 {
	if amount == 0 || probability == 0 {
		return 0 // without discounting, so that the curve need not reach t
	}
	discount := w.discount(t)
	if w.visit != nil {
		w.visit(payment{t, amount, diesAfter, diesBy, probability, discount})
	}
	return amount * probability * discount
}

// finished reports whether a leg's payments after time t can be left out, given the
// probability of being alive then.
func (w *walk) finished(l *legs.Leg, t, alive float64) bool {
	if alive > lifetime.Negligible && t-w.from < lifetime.MaxYears {
		return false
	}
	return alive == 0 || w.negligibleValue(l, t, alive)
}

// negligibleValue is the slow path of finished. Growth or a negative rate can outrun
// mortality, so it judges by present value and not by survival.
func (w *walk) negligibleValue(l *legs.Leg, t, alive float64) bool {
	presentValue := alive * w.discount(t) * math.Pow(1+l.Growth, t-l.Start)
	if t-w.from < lifetime.MaxYears {
		return !(presentValue > 1e-17)
	}
	if presentValue > 1e-10 {
		w.survivalCurve.fail(check.NotConverged("present value", "is still growing after %d years: "+
			"mortality is too light for this rate and growth; give the contract a term", lifetime.MaxYears))
	}
	return true
}

// periodCursor steps through the periods of a leg, and keeps the yearly amount up to date.
type periodCursor struct {
	leg     *legs.Leg
	perYear float64
	// index counts periods from the leg's start, and inYear from the start of the year.
	index, inYear int
	year          int
	amount        float64
}

func newPeriodCursor(l *legs.Leg, index float64) periodCursor {
	perYear := max(int(l.PerYear), 1)
	p := periodCursor{leg: l, perYear: float64(perYear), index: int(max(index, 0))}
	p.year, p.inYear = p.index/perYear, p.index%perYear
	p.amount = l.AmountIn(p.year)
	return p
}

func (p *periodCursor) next() {
	p.index++
	p.inYear++
	if p.inYear >= int(p.leg.PerYear) {
		p.year, p.inYear = p.year+1, 0
		p.amount = p.leg.AmountIn(p.year)
	}
}

// wholeYears values the periods from p on that are whole years of age of a table,
// and moves p past them. A table needs no checks, which saves two thirds of the
// time. The last year, where the edge cases are, is left to the caller.
func (w *walk) wholeYears(p *periodCursor) (sum float64) {
	l := p.leg
	table, isTable := w.life.Model.(*mortality.Table)
	valueOnly := w.visit == nil && w.outcome == outcomeUnknown
	plainYearly := l.PerYear == Yearly && l.Guarantee <= 0 && l.Growth == 0
	if !isTable || !valueOnly || !plainYearly {
		return 0
	}
	t := l.Start + float64(p.index)
	age := w.life.Age + t - w.from
	yearsLeft := min(l.End, w.from+w.life.End) - t
	if t < w.valuationDate || yearsLeft < 2 || age != math.Floor(age) {
		return 0
	}
	alive := w.alive(t)
	count := int(yearsLeft) - 1
	for i := range count {
		deaths := alive * table.Q(int(age)+i)
		probability, due := alive, t+float64(i)
		alive -= deaths
		if l.Event == legs.OnDying {
			probability, due = deaths, due+1
		} else if l.Arrears {
			probability, due = alive, due+1
		}
		if expected := (p.amount + l.Step*float64(i)) * probability; expected != 0 {
			sum += expected * w.discount(due)
		}
	}
	p.index += count
	p.year += count
	p.amount = l.AmountIn(p.year)
	return sum
}

// instalments values a leg that pays in each period while the life is alive.
func (w *walk) instalments(l *legs.Leg) float64 {
	// A payment on the very end of a term or a guarantee is inside it if in arrears, and
	// outside if due.
	lag, edge := 0, -instant
	if l.Arrears {
		lag, edge = 1, instant
	}
	guaranteedUntil, aliveAtStart := l.Start, 0.0
	if l.Guarantee > 0 {
		guaranteedUntil = l.Start + l.Guarantee + edge
		aliveAtStart = w.alive(l.Start)
	}
	period := 1 / float64(l.PerYear)
	p := newPeriodCursor(l, math.Ceil((w.valuationDate+edge-l.Start)*float64(l.PerYear))-float64(lag))
	sum := w.wholeYears(&p)
	for {
		t := l.Start + float64(p.index+lag)*period
		if t > l.End+edge {
			return sum
		}
		alive, diesAfter := aliveAtStart, l.Start
		if t >= guaranteedUntil {
			alive, diesAfter = w.alive(t), t
		}
		sum += w.pay(t, p.amount*period, alive, diesAfter, never)
		if w.finished(l, t, alive) {
			return sum
		}
		p.next()
	}
}

// claims values a leg that pays at the end of the period of death.
func (w *walk) claims(l *legs.Leg) float64 {
	if l.End < w.valuationDate+instant {
		return 0
	}
	p := newPeriodCursor(l, math.Floor((w.valuationDate+instant-l.Start)*float64(l.PerYear)))
	sum := w.wholeYears(&p)
	start := l.Start + float64(p.index)/p.perYear
	aliveAtStart := w.alive(start)
	for {
		end := l.Start + float64(p.index+1)/p.perYear
		isLast := end > l.End-instant || l.PerYear == 0
		if isLast {
			end = l.End
		}
		aliveAtEnd := w.alive(end)
		sum += w.pay(end, p.amount, aliveAtStart-aliveAtEnd, start, end)
		if isLast || w.finished(l, end, aliveAtEnd) {
			return sum
		}
		start, aliveAtStart = end, aliveAtEnd
		p.next()
	}
}
