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
		return t.mapQ(func(_ int, q float64) float64 { return q * factor })
	}
	return scaled{m, factor}
}

// scaled is the result of Scale for a model that is not a Table. It spreads each year's deaths
// over the year as the unscaled model does.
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
		return invalid{check.OutOfRange("mortality.ShiftAge: years",
			"is %v, which passes the end of the model at %v", years, last)}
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

// baseAge returns the age in the base model, which rounding must not put below that model's first.
func (s shifted) baseAge(x float64) float64 {
	if first, _ := s.Ages(); !(x >= first) {
		return math.NaN()
	}
	first, _ := s.base.Ages()
	return max(x+s.years, first)
}

func (s shifted) Survival(x, t float64) float64 { return s.base.Survival(s.baseAge(x), t) }
func (s shifted) Hazard(x float64) float64      { return Hazard(s.base, s.baseAge(x)) }
