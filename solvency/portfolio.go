package solvency

import (
	"fmt"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
)

// Portfolio is a set of cohorts of any ages and contracts. A cohort that has
// run off before a year adds nothing to it.
type Portfolio []Cohort

// each calls visit with every cohort that is still running in a year.
func (p Portfolio) each(year int, visit func(index int, b *book) error) error {
	if len(p) == 0 {
		return check.Invalid("Portfolio", "has no cohorts")
	}
	if year < 1 {
		return check.Invalid("year", "is %d, but the first year is 1", year)
	}
	longest, running := 0.0, false
	for i, c := range p {
		b, err := c.open()
		if err == nil {
			_, last := c.BestEstimate.Mortality.Ages()
			longest = max(longest, min(b.left, last-b.age))
			// A cohort outside its model, or past the end of an open one, goes on to its error.
			if float64(year-1) < b.left-lifetime.Instant && b.inForce(year) != 0 {
				running, err = true, visit(i, b)
			}
		}
		if err != nil && len(p) > 1 {
			return fmt.Errorf("cohort %d: %w", i, err)
		} else if err != nil {
			return err
		}
	}
	if !running {
		return check.OutOfRange("year", "%d is past the term: no policy has more than %.6g years to run", year, longest)
	}
	return nil
}
