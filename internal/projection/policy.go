package projection

import (
	"math"

	"github.com/halley/halley/internal/legs"
	"github.com/halley/halley/internal/lifetime"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/rates"
)

const instant = lifetime.Instant

// Policy is a checked policy with its assumptions. All its times are years from issue.
type Policy struct {
	legs.Policy
	// Now is the time today. It is negative before issue.
	Now       float64
	Lapses    Lapses
	Surrender Surrender
	// Inflation is that of the legs which inflate, from now.
	Inflation float64
}

// Reduce is a func(*valuation.Policy, *valuation.Assumptions, *Policy) error that checks
// a policy and, with valid assumptions or nil, fills in the last. Package valuation sets it, so that solvency can
// reach a policy's legs without their being part of the API. Its type cannot be named
// here, since valuation imports this package.
var Reduce any

// Basis is a checked model and curve.
type Basis struct {
	Mortality mortality.Model
	Curve     rates.Curve
	// FromIssue says that the curve starts at issue, and not now.
	FromIssue bool
}

// Options says what a line will be asked for, beyond its present values.
type Options struct {
	// Ahead starts the line so many years from now, for a policy that is then in force.
	Ahead int
	// Years prepares for reserves and sums at risk at each year from the start.
	Years bool
	// Months prepares for [Line.AddTo].
	Months bool
	// Days is the number of years in which the date of a death is resolved to a day,
	// if any payment is continuous.
	Days int

	// until is a time that the line must reach, though nobody be alive.
	until float64
	// onMonths prefers a monthly grid. Any other has dates among its nodes.
	onMonths bool
	dates    []float64
}

// inYear returns the value for the policy year that ends at or after a time. The last
// value goes on.
func inYear(byYear []float64, t float64) float64 {
	year := max(int(math.Ceil(t-instant))-1, 0)
	return byYear[min(year, len(byYear)-1)]
}
