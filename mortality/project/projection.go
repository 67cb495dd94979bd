package project

import "github.com/halley/halley/mortality"

// Projection is an [Exponential], [Sachs], [LawTrend], [AgeCohort], [Brass],
// [BrassChain], [Resistance] or [ModelTables].
type Projection interface {
	// Forecast checks the parameters and returns the projected probabilities.
	Forecast() (*mortality.Surface, error)
}

// horizon is how many years a projection runs past its last estimate.
const horizon = 200

// These limits keep a stray age or year from driving an allocation.
const (
	maxAge  = 1000
	minYear = -1000
	maxYear = 9000
)

// Axis says whether parameters follow the calendar or the year of birth.
type Axis int

// The axes.
const (
	// ByPeriod is the vertical approach.
	ByPeriod Axis = iota
	// ByCohort is the diagonal approach. Those aged x in year y were born in y - x.
	ByCohort
)

// at returns the calendar year or the birth year of a cell.
func (a Axis) at(age, year int) int { return year - a.yearsOver(age) }

// yearsOver returns the calendar years that pass along the axis over some years of age:
// none in a period, and as many in a cohort.
func (a Axis) yearsOver(ages int) int { return int(a) * ages }
