package mortality

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
)

// Close returns an open model with one more year of age, in which everyone left
// dies. A model that is closed or has no last age comes back as it is, and a
// [Table] gives a Table.
//
// Prefer [Extend]. Closing understates an annuity, and its capital far more, since no
// shock touches a year in which all die: closed at 100, a life annuity at 85 can lose
// 1% of its value, but 10% of its longevity charge and 18% of its risk margin.
func Close(m Model) Model {
	if err := check.First(check.Usable("model", m), checkNotTruncated(m)); err != nil {
		return invalid{err}
	}
	_, last := m.Ages()
	if t, ok := m.(*Table); ok {
		return buildTable(t.first, append(slices.Clip(t.q), 1), t.fractional)
	}
	if !isOpen(m) {
		return m
	}
	return Extend(m, DeMoivre{Omega: last + 1})
}

// isOpen reports whether the model has a last age that some lives reach.
func isOpen(m Model) bool {
	first, last := m.Ages()
	return !math.IsInf(last, 1) && m.Survival(max(first, last-1), min(last-first, 1)) > 0
}

// checkNotTruncated refuses to continue a cohort's table that ran out of years rather than of ages.
// Closing it at 60 would give a life expectancy that looks like a result.
func checkNotTruncated(m Model) error {
	t, ok := m.(*Table)
	if !ok || t == nil || t.truncatedIn == 0 {
		return nil
	}
	const negligibleSurvival = 1e-6
	if t.l[len(t.q)] >= negligibleSurvival {
		return check.OutOfRange("Surface.Cohort",
			"ends at age %d because its surface ends in %d; "+
				"simulate more years or, to continue it from there anyway, copy it with Tabulate",
			t.Span().Last, t.truncatedIn)
	}
	return nil
}

// Extend returns the model that follows m to its last age and tail, such as a
// fitted law, from there on. A model that is closed or has no last age comes
// back as it is; cut it first with [Tabulate]. Bad arguments are reported where
// the result is used.
func Extend(m, tail Model) Model {
	if err := check.First(check.Usable("model", m), check.Usable("tail", tail), checkNotTruncated(m)); err != nil {
		return invalid{err}
	}
	if !isOpen(m) {
		return m
	}
	_, join := m.Ages()
	if first, last := tail.Ages(); !(first <= join && join < last) {
		return invalid{check.OutOfRange("tail",
			"runs from age %v up to %v, so it cannot continue a model that ends at %v", first, last, join)}
	}
	return extended{m, tail, join}
}

// extended follows head up to the age join, and tail from there.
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
