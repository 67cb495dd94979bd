package gapc

import (
	"fmt"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality/gapc/internal/apc"
)

// problem returns the grid with its cohorts clipped, having checked that every
// parameter can be estimated.
func (m *Model) problem() (apc.Problem, error) {
	p := m.grid
	cohorts := p.Rows + p.Columns - 1
	if err := check.Count("Options.Clip", m.clip, 0, cohorts/2); err != nil {
		return p, err
	}
	if m.clip > 0 && p.Rows != m.ages.Len() {
		return p, check.Invalid("Options.Clip", "is %d, but grouped ages have no cohorts to clip", m.clip)
	}
	p.Weights = slices.Clone(p.Weights)
	byAge, byYear, byCohort := make([]tally, p.Rows), make([]tally, p.Columns), make([]tally, cohorts)
	for i, deaths := range p.Counts {
		x, t := i/p.Columns, i%p.Columns
		c := t - x + p.Rows - 1
		if c < m.clip || c >= cohorts-m.clip || p.Weights[i] == 0 {
			p.Weights[i] = 0
			continue
		}
		if p.Logit && deaths > p.Exposures[i] {
			const problem = "has %v deaths, above the initial exposure of %v that a logit model needs; " +
				"leave this age out with Data.Subset"
			field := fmt.Sprintf("data at age %d in %d", m.groups[x].First, m.years.First+t)
			return p, check.Invalid(field, problem, deaths, p.Exposures[i])
		}
		byAge[x].add(deaths)
		byYear[t].add(deaths)
		byCohort[c].add(deaths)
	}
	return p, check.First(
		m.checkSize(byYear, byCohort), m.checkYears(byYear), m.checkAges(byAge), m.checkCohorts(byCohort),
	)
}

// tally counts the cells with weight, and their deaths, at one age, in one year or in one cohort.
type tally struct {
	cells  int
	deaths float64
}

func (t *tally) add(deaths float64) {
	t.cells++
	t.deaths += deaths
}

func countSeen(tallies []tally) (seen int) {
	for _, t := range tallies {
		if t.cells > 0 {
			seen++
		}
	}
	return seen
}

// checkSize requires enough years and cohorts for the time series.
func (m *Model) checkSize(byYear, byCohort []tally) error {
	years, cohorts := countSeen(byYear), countSeen(byCohort)
	if years < 3 || m.terms.Cohort != nil && cohorts < 5 {
		const problem = "has too few years for %s: %d with weight and %d cohorts, " +
			"and it needs 3 years, and 5 cohorts for a cohort term"
		return check.Invalid("data", problem, m.name, years, cohorts)
	}
	return nil
}

// checkYears requires a cell for each period index in every year, except for gaps between the first and the last.
func (m *Model) checkYears(byYear []tally) error {
	periods := len(m.terms.Period)
	if periods == 0 {
		return nil
	}
	for t, year := range byYear {
		isGap := year.cells == 0 && t > 0 && t < len(byYear)-1
		if !isGap && (year.cells < periods || year.deaths == 0) {
			const problem = "has too few ages with deaths and weight in %d for %s; use more ages, other years or a lower Clip"
			return check.Invalid("data", problem, m.years.First+t, m.name)
		}
	}
	return nil
}

// checkAges requires two cells at every age, if a static term or the age term of a period index is estimated.
func (m *Model) checkAges(byAge []tally) error {
	if m.terms.Static == nil && !slices.Contains(m.grid.FreeAge, true) {
		return nil
	}
	for x, age := range byAge {
		if age.cells < 2 || age.deaths == 0 {
			const problem = "has too few years with deaths and weight at age %d for %s; " +
				"use more years, other ages or a lower Clip"
			return check.Invalid("data", problem, m.groups[x].First, m.name)
		}
	}
	return nil
}

// checkCohorts requires deaths in every cohort with weight, if there is a cohort term.
func (m *Model) checkCohorts(byCohort []tally) error {
	if m.terms.Cohort == nil {
		return nil
	}
	for c, cohort := range byCohort {
		if cohort.cells > 0 && cohort.deaths == 0 {
			const problem = "has no deaths among those born in %d, so their term has no estimate; " +
				"raise Options.Clip, or use other ages"
			return check.Invalid("data", problem, m.firstCohort()+c)
		}
	}
	return nil
}
