package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality/internal/surfaces"
)

// Surface gives one-year death probabilities by age and calendar year: a
// projection, a forecast or one simulated future.
type Surface struct {
	ages, years Span
	q           func(age, year int) float64
	// forces, if set, fills in a year's forces by age, more quickly than q can.
	forces func(byAge []float64, year int)
	// partial says that NaN marks a cell without a value, and is no fault.
	partial bool
}

// The other stochastic models set a surface's forces through this hook, which keeps the field out of the API.
func init() {
	surfaces.SetForces = func(s *Surface, forces func(byAge []float64, year int)) { s.forces = forces }
}

// NewSurface returns the surface on which a life aged age at the start of year
// dies within it with probability q(age, year). The function is called as
// values are needed, possibly from several goroutines.
func NewSurface(ages, years Span, q func(age, year int) float64) (*Surface, error) {
	if err := check.First(
		ages.validate("ages", maxAge),
		years.validate("years", maxYear),
		check.Present("q", q),
	); err != nil {
		return nil, err
	}
	return &Surface{ages: ages, years: years, q: q}, nil
}

// NewPartialSurface is [NewSurface] where q returns NaN for a cell without a value, as in
// the corners of a generation table. Period and Cohort leave out such ages at either end
// of their table, and refuse a gap within it.
func NewPartialSurface(ages, years Span, q func(age, year int) float64) (*Surface, error) {
	s, err := NewSurface(ages, years, q)
	if err != nil {
		return nil, err
	}
	s.partial = true
	return s, nil
}

// Validate requires a surface made by a model or [NewSurface].
func (s *Surface) Validate() error {
	if s == nil || s.q == nil {
		return check.Unbuilt("mortality.Surface", "a fitted model or NewSurface")
	}
	return nil
}

// Ages returns the ages covered.
func (s *Surface) Ages() Span {
	if s.Validate() != nil {
		return Span{0, -1}
	}
	return s.ages
}

// Years returns the calendar years covered.
func (s *Surface) Years() Span {
	if s.Validate() != nil {
		return Span{0, -1}
	}
	return s.years
}

// Q returns the death probability q_x(t), or NaN where the surface has none.
func (s *Surface) Q(age, year int) float64 {
	if !s.Ages().Contains(age) || !s.years.Contains(year) {
		return math.NaN()
	}
	return s.q(age, year)
}

// AppendForces appends -ln(1 - q), the force of mortality over a year, for each of the surface's
// ages. For a year outside the surface it appends nothing.
func (s *Surface) AppendForces(forces []float64, year int) []float64 {
	if !s.Years().Contains(year) {
		return forces
	}
	first := len(forces)
	forces = append(forces, make([]float64, s.ages.Len())...)
	if s.forces != nil {
		s.forces(forces[first:], year)
		return forces
	}
	for i := range s.ages.Len() {
		forces[first+i] = -math.Log1p(-s.q(s.ages.First+i, year))
	}
	return forces
}

// Period returns the table of one calendar year.
func (s *Surface) Period(year int) (*Table, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if !s.years.Contains(year) {
		return nil, check.OutOfRange("year", "%d is outside the surface, which covers %v", year, s.years)
	}
	return s.table(s.ages, func(int) int { return year })
}

// Cohort returns the table of those aged x in the year birthYear + x. It holds
// the ages at which they are on the surface. If its years end before they reach its
// last age, [Close] and [Extend] refuse the table.
func (s *Surface) Cohort(birthYear int) (*Table, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	born := Span{s.years.First - s.ages.Last, s.years.Last - s.ages.First}
	if !born.Contains(birthYear) {
		return nil, check.OutOfRange("birthYear",
			"%d is outside the surface, which covers those born from %d to %d", birthYear, born.First, born.Last)
	}
	ages := Span{max(s.ages.First, s.years.First-birthYear), min(s.ages.Last, s.years.Last-birthYear)}
	table, err := s.table(ages, func(age int) int { return birthYear + age })
	if err != nil {
		return nil, err
	}
	lastAge := table.Span().Last
	switch {
	case s.partial && lastAge < ages.Last && !table.Closed(): // the cohort ran into cells without a value
		table.truncatedIn = birthYear + lastAge
	case ages.Last < s.ages.Last: // it outlived the surface's years
		table.truncatedIn = s.years.Last
	}
	return table, nil
}

// agesWithValues trims from both ends of some ages those that have no value, and any after a q of 1.
// A gap among the rest is an error.
func (s *Surface) agesWithValues(ages Span, yearAt func(age int) int) (Span, error) {
	known := Span{-1, -1}
	for age := ages.First; age <= ages.Last; age++ {
		q := s.q(age, yearAt(age))
		switch {
		case math.IsNaN(q):
			continue
		case known.First < 0:
			known.First = age
		case age > known.Last+1:
			gap := known.Last + 1
			return Span{}, check.OutOfRange(inCell("q", gap, yearAt(gap)), "is not on the surface")
		}
		known.Last = age
		if q == 1 {
			break
		}
	}
	if known.First < 0 {
		return Span{}, check.OutOfRange(inCell("q", ages.First, yearAt(ages.First)),
			"is not on the surface, nor is any other age of that table")
	}
	return known, nil
}

// table returns the table that takes each of some ages from the calendar year yearAt(age).
func (s *Surface) table(ages Span, yearAt func(age int) int) (*Table, error) {
	if s.partial {
		var err error
		if ages, err = s.agesWithValues(ages, yearAt); err != nil {
			return nil, err
		}
	}
	q := make([]float64, ages.Len())
	for i := range q {
		age := ages.First + i
		q[i] = s.q(age, yearAt(age))
		if !check.IsProbability(q[i]) {
			return nil, check.Probability(inCell("q", age, yearAt(age)), q[i])
		}
	}
	return buildTable(ages.First, q, UniformDeaths), nil
}
