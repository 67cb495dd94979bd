package mortality

import (
	"fmt"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
)

// Table is a life table by single years of age. It is closed if its last q is
// 1. Within a year it assumes uniform deaths, unless [Table.WithFractional]
// says otherwise.
type Table struct {
	first      int
	q          []float64
	l          []float64 // survivors out of 1, one longer than q
	fractional Fractional
	// truncatedIn is the last year of the surface, for the table of a cohort that outlives it. Otherwise it is 0.
	truncatedIn int
}

// NewTable returns the table with the death probabilities q_x from firstAge on.
// It ends at the first q of 1, since nobody reaches the ages after that.
func NewTable(firstAge int, q []float64) (*Table, error) {
	if err := checkColumn("q", firstAge, q, 1, check.Probability); err != nil {
		return nil, err
	}
	return buildTable(firstAge, slices.Clone(q), UniformDeaths), nil
}

// NewTableFromSurvivors returns the table with the survivors l_x, on any radix,
// from firstAge on. It is closed if they reach 0.
func NewTableFromSurvivors(firstAge int, survivors []float64) (*Table, error) {
	if err := checkColumn("survivors", firstAge, survivors, 2, check.NonNegative); err != nil {
		return nil, err
	}
	if survivors[0] == 0 {
		return nil, check.Positive(atAge("survivors", firstAge), 0)
	}
	var q []float64
	for i, next := range survivors[1:] {
		if next > survivors[i] {
			return nil, check.Invalid(atAge("survivors", firstAge+i+1), "increase from %v to %v", survivors[i], next)
		}
		if survivors[i] > 0 {
			q = append(q, (survivors[i]-next)/survivors[i])
		}
	}
	return buildTable(firstAge, q, UniformDeaths), nil
}

// atAge names a value in an error, as "q at age 65".
func atAge(name string, age int) string { return fmt.Sprintf("%s at age %d", name, age) }

// checkColumn checks values by age from firstAge on: their number, and each by the rule.
func checkColumn(name string, firstAge int, values []float64, minLen int, rule func(string, float64) error) error {
	if err := check.Count("firstAge", firstAge, 0, maxAge); err != nil {
		return err
	}
	if len(values) < minLen {
		return check.Invalid(name, "has %d values, needs at least %d", len(values), minLen)
	}
	if firstAge+len(values) > maxAge+1 {
		return check.TooLarge(name, "runs past age %d", maxAge)
	}
	for i, v := range values {
		if rule(name, v) != nil {
			return rule(atAge(name, firstAge+i), v)
		}
	}
	return nil
}

// buildTable takes ownership of valid probabilities.
func buildTable(first int, q []float64, fractional Fractional) *Table {
	l := append(make([]float64, 0, len(q)+1), 1)
	for i := range q {
		if l[i]*(1-q[i]) < 1e-300 { // closed, or about to underflow
			q[i] = 1
			return &Table{first: first, q: q[:i+1], l: append(l, 0), fractional: fractional}
		}
		l = append(l, l[i]*(1-q[i]))
	}
	return &Table{first: first, q: q, l: l, fractional: fractional}
}

// Tabulate returns the table of a model's one-year death probabilities at the
// given ages. It ends early if the model closes. Deaths are uniform within each
// year, unless m is a Table with another assumption.
func Tabulate(m Model, ages Span) (*Table, error) {
	if err := ages.validate("ages", maxAge); err != nil {
		return nil, err
	}
	life, err := newLife(m, float64(ages.First))
	if err != nil {
		return nil, err
	}
	q, err := life.Rates(float64(ages.Len()))
	if err != nil {
		return nil, err
	}
	return buildTable(ages.First, q, fractionalOf(m)), nil
}

func fractionalOf(m Model) Fractional {
	if t, ok := m.(*Table); ok && t != nil {
		return t.fractional
	}
	return UniformDeaths
}

func (t *Table) empty() bool { return t == nil || len(t.q) == 0 }

// Validate requires a table made by a constructor.
func (t *Table) Validate() error {
	if t.empty() {
		return check.Unbuilt("mortality.Table", "NewTable")
	}
	return nil
}

// WithFractional returns the same table under another assumption for
// fractional ages.
func (t *Table) WithFractional(f Fractional) (*Table, error) {
	if err := check.First(t.Validate(), check.Choice("Fractional", f, Balducci)); err != nil {
		return nil, err
	}
	changed := *t
	changed.fractional = f
	return &changed, nil
}

// Fractional returns the table's assumption for fractional ages.
func (t *Table) Fractional() Fractional { return fractionalOf(t) }

// Ages returns the first age, and the age at which the last year of the table
// ends: a table with q at ages 0 to 100 covers 0 to 101.
func (t *Table) Ages() (first, last float64) {
	if t.empty() {
		return math.NaN(), math.NaN()
	}
	return float64(t.first), float64(t.first + len(t.q))
}

// Span returns the ages that have a q.
func (t *Table) Span() Span {
	if t.empty() {
		return Span{0, -1}
	}
	return Span{t.first, t.first + len(t.q) - 1}
}

// Closed reports whether the last q is 1.
func (t *Table) Closed() bool { return !t.empty() && t.q[len(t.q)-1] == 1 }

// Q returns q_x, the probability of dying within a year of a whole age.
func (t *Table) Q(age int) float64 {
	if !t.Span().Contains(age) {
		return math.NaN()
	}
	return t.q[age-t.first]
}

// Hazard returns the force of mortality μ(x) under the table's assumption for
// fractional ages. At a whole age it is the value just after the birthday.
func (t *Table) Hazard(x float64) float64 {
	age, fraction := splitAge(x)
	if first, last := t.Ages(); !(x >= first && age < last) {
		return math.NaN()
	}
	return t.fractional.hazard(t.Q(int(age)), fraction)
}

// Survival returns t_p_x. Past the end it is 0 for a closed table and NaN for
// an open one.
func (t *Table) Survival(x, years float64) float64 {
	if t.empty() {
		return math.NaN()
	}
	start, size := x-float64(t.first), float64(len(t.q))
	if !(start >= 0 && start < size && years >= 0) {
		return math.NaN()
	}
	end := start + years
	if end > size {
		if end > size+lifetime.Instant && !t.Closed() {
			return math.NaN()
		}
		end = size
	}
	if i, j := int(start), int(end); float64(i) == start && float64(j) == end {
		return t.l[j] / t.l[i]
	}
	return t.between(start, end)
}

// between returns survival between two offsets from the first age.
func (t *Table) between(start, end float64) float64 {
	firstYear, from := splitAge(start)
	lastYear, to := splitAge(end)
	i, j := int(firstYear), int(lastYear)
	if i == j {
		if from == to {
			return 1
		}
		return t.fractional.survival(t.q[i], from, to)
	}
	survival := t.fractional.survival(t.q[i], from, 1)
	if survival > 0 {
		survival *= t.l[j] / t.l[i+1]
	}
	if to > 0 {
		survival *= t.fractional.survival(t.q[j], 0, to)
	}
	return survival
}

// mapQ returns the table with each q changed and held within [0, 1]. A
// closed table stays closed.
func (t *Table) mapQ(change func(age int, q float64) float64) *Table {
	q := slices.Clone(t.q)
	for i := range q {
		if q[i] < 1 {
			q[i] = max(0, min(change(t.first+i, q[i]), 1))
		}
	}
	changed := buildTable(t.first, q, t.fractional)
	changed.truncatedIn = t.truncatedIn
	return changed
}
