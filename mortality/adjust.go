package mortality

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
)

// Scale returns m with the death probability at every whole age multiplied by
// factor and capped at 1. A closed model stays closed, and a [Table] gives a
// Table. Bad arguments are reported where the result is used.
func Scale(m Model, factor float64) Model {
	if err := check.First(check.Usable("model", m), check.NonNegative("mortality.Scale: factor", factor)); err != nil {
		return invalid{err}
	}
	if t, ok := m.(*Table); ok {
		return t.mapped(func(_ int, q float64) float64 { return q * factor })
	}
	return scaled{m, factor}
}

// scaled spreads each year's deaths over the year as its base does.
type scaled struct {
	Model
	factor float64
}

func (s scaled) Survival(x, t float64) float64 {
	first, last := s.Ages()
	if !(x >= first && x < last) {
		return math.NaN()
	}
	return yearByYear(x, t, func(age, from, to float64) float64 {
		start := max(age, first) // a model may start or end within a year of age
		end := min(age+1, last)
		q := 1 - s.Model.Survival(start, end-start)
		if q == 1 {
			return s.Model.Survival(max(age+from, start), to-from)
		}
		factor := min(s.factor, 1/q)
		alive := func(fraction float64) float64 {
			return max(1-factor*(1-s.Model.Survival(start, max(age+fraction-start, 0))), 0)
		}
		if to == 1 && age+1 <= last && s.factor*q >= 1 {
			return 0
		}
		return alive(to) / alive(from)
	})
}

// Close returns an open model with one more year of age, in which everyone left
// dies. A model that is closed or has no last age comes back as it is, and a
// [Table] gives a Table.
//
// Prefer [Extend]. Closing understates an annuity, and its capital far more, since no
// shock touches a year in which all die: closed at 100, a life annuity at 85 can lose
// 1% of its value, but 10% of its longevity charge and 18% of its risk margin.
func Close(m Model) Model {
	if err := check.First(check.Usable("model", m), cutShort(m)); err != nil {
		return invalid{err}
	}
	_, last := m.Ages()
	if t, ok := m.(*Table); ok {
		return buildTable(t.first, append(t.q[:len(t.q):len(t.q)], 1), t.fractional)
	}
	if !isOpen(m) {
		return m
	}
	return Extend(m, DeMoivre{Omega: last + 1})
}

func isOpen(m Model) bool {
	first, last := m.Ages()
	return !math.IsInf(last, 1) && m.Survival(max(first, last-1), min(last-first, 1)) > 0
}

// Extend returns the model that follows m to its last age and tail, such as a
// fitted law, from there on. A model that is closed or has no last age comes
// back as it is; cut it first with [Tabulate]. Bad arguments are reported where
// the result is used.
func Extend(m, tail Model) Model {
	if err := check.First(check.Usable("model", m), check.Usable("tail", tail), cutShort(m)); err != nil {
		return invalid{err}
	}
	if !isOpen(m) {
		return m
	}
	_, join := m.Ages()
	if first, last := tail.Ages(); !(first <= join && join < last) {
		return invalid{check.OutOfRange("tail", "runs from age %v up to %v, so it cannot continue a model that ends at %v", first, last, join)}
	}
	return extended{m, tail, join}
}

type extended struct {
	head, tail Model
	join       float64
}

func (e extended) Ages() (first, last float64) {
	first, _ = e.head.Ages()
	_, last = e.tail.Ages()
	return first, last
}

func (e extended) Hazard(x float64) float64 {
	if x >= e.join {
		return Hazard(e.tail, x)
	}
	return Hazard(e.head, x)
}

func (e extended) Survival(x, t float64) float64 {
	switch {
	case x >= e.join:
		return e.tail.Survival(x, t)
	case x+t <= e.join:
		return e.head.Survival(x, t)
	}
	return e.head.Survival(x, e.join-x) * e.tail.Survival(e.join, x+t-e.join)
}

// Rated returns m under the numerical rating system: q times 1 plus the sum of
// the debits, where a credit is negative and 0.25 is 25% (Pitacco, Survival
// models in actuarial mathematics, 3.12). Otherwise it is [Scale].
func Rated(m Model, debits ...float64) Model {
	total := floats.Sum(debits)
	if !(total >= -1) {
		return invalid{check.Invalid("mortality.Rated: debits", "sum to %v, must be at least -1", total)}
	}
	return Scale(m, 1+total)
}

// ShiftAge returns the model in which a life aged x has the mortality that m
// gives at x + years (Pitacco, 3.14). Bad arguments are reported where the
// result is used.
func ShiftAge(m Model, years float64) Model {
	if err := check.First(check.Usable("model", m), check.Finite("mortality.ShiftAge: years", years)); err != nil {
		return invalid{err}
	}
	if _, last := m.Ages(); years >= last {
		return invalid{check.OutOfRange("mortality.ShiftAge: years", "is %v, which passes the end of the model at %v", years, last)}
	}
	return shifted{m, years}
}

type shifted struct {
	base  Model
	years float64
}

func (s shifted) Ages() (first, last float64) {
	first, last = s.base.Ages()
	return max(first-s.years, 0), last - s.years
}

// at returns the age in the base, which rounding must not put below its first.
func (s shifted) at(x float64) float64 {
	if first, _ := s.Ages(); !(x >= first) {
		return math.NaN()
	}
	first, _ := s.base.Ages()
	return max(x+s.years, first)
}

func (s shifted) Survival(x, t float64) float64 { return s.base.Survival(s.at(x), t) }
func (s shifted) Hazard(x float64) float64      { return Hazard(s.base, s.at(x)) }
