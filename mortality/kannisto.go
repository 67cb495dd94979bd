package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Kannisto is the logistic law for the oldest ages, whose force of mortality
// levels off at 1:
//
//	μ(x) = Alpha exp(Beta x) / (1 + Alpha exp(Beta x))
//
// (Thatcher, Kannisto and Vaupel, The force of mortality at ages 80 to 120).
// Both are positive.
type Kannisto struct {
	Alpha, Beta float64
}

// Validate checks the parameters.
func (k Kannisto) Validate() error {
	return check.First(check.Positive("Kannisto.Alpha", k.Alpha), check.Positive("Kannisto.Beta", k.Beta))
}

// Ages returns 0 and +Inf.
func (Kannisto) Ages() (first, last float64) { return 0, math.Inf(1) }

func (k Kannisto) hazard(x float64) float64 { return 1 / (1 + math.Exp(-k.Beta*x)/k.Alpha) }

// Hazard returns μ(x).
func (k Kannisto) Hazard(x float64) float64 { return hazardOrNaN(k.Validate(), x, k.hazard(x)) }

// Survival returns t_p_x.
func (k Kannisto) Survival(x, t float64) float64 { return lawSurvival(k, x, t) }

func (k Kannisto) cumulativeHazard(x, t float64) float64 {
	return logMix(k.hazard(x), k.Beta*t) / k.Beta
}

func (Kannisto) plan(h lawHint) lawPlan {
	return lawPlan{ranges: []searchRange{oldAgeLevel, oldAgeSlope}, starts: []Law{Kannisto(h.oldAge)}}
}
