package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Gompertz is the law with force of mortality
//
//	μ(x) = Alpha exp(Beta x)
//
// (Pitacco, Survival models in actuarial mathematics, 3.5). Both are positive.
type Gompertz struct {
	Alpha, Beta float64
}

// Validate checks the parameters.
func (g Gompertz) Validate() error {
	return check.First(check.Positive("Gompertz.Alpha", g.Alpha), check.Positive("Gompertz.Beta", g.Beta))
}

// Ages returns 0 and +Inf.
func (Gompertz) Ages() (first, last float64) { return 0, math.Inf(1) }

// Hazard returns μ(x).
func (g Gompertz) Hazard(x float64) float64 {
	return hazardOrNaN(g.Validate(), x, g.Alpha*math.Exp(g.Beta*x))
}

// Survival returns t_p_x.
func (g Gompertz) Survival(x, t float64) float64 { return lawSurvival(g, x, t) }

func (g Gompertz) cumulativeHazard(x, t float64) float64 {
	return exponentialIntegral(g.Alpha, g.Beta, x, t)
}

func (Gompertz) plan(h lawHint) lawPlan {
	return lawPlan{ranges: []searchRange{oldAgeLevel, oldAgeSlope}, starts: []Law{h.oldAge}}
}
