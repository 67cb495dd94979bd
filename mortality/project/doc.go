// Package project holds the classical, deterministic ways to project mortality
// (Pitacco, Survival models in actuarial mathematics, 4.3).
//
// Each is a [Projection]: a struct of parameters that a Fit function estimates
// from deaths and exposures by single years of age, or that you fill in. Its
// Forecast gives period and cohort tables for 200 years on. Start with
// [FitExponential], or [Improvement.Apply] for a published improvement scale.
//
// Equation numbers are Pitacco's. Projections store as JSON with a format version.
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
func (a Axis) at(age, year int) int { return year - int(a)*age }
