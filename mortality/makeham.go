package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Makeham is the law with force of mortality
//
//	μ(x) = Gamma + Alpha exp(Beta x)
//
// (Pitacco, Survival models in actuarial mathematics, 3.5'). In the notation
// A + B c^x, Gamma is A, Alpha is B and Beta is ln c. Alpha and Beta are
// positive, and Gamma is not negative.
type Makeham struct {
	Alpha, Beta, Gamma float64
}

// Validate checks the parameters.
func (m Makeham) Validate() error {
	return check.First(
		check.Positive("Makeham.Alpha", m.Alpha),
		check.Positive("Makeham.Beta", m.Beta),
		check.NonNegative("Makeham.Gamma", m.Gamma),
	)
}

// Ages returns 0 and +Inf.
func (Makeham) Ages() (first, last float64) { return 0, math.Inf(1) }

// Hazard returns μ(x).
func (m Makeham) Hazard(x float64) float64 {
	return hazardOrNaN(m.Validate(), x, m.Gamma+m.Alpha*math.Exp(m.Beta*x))
}

// Survival returns t_p_x.
func (m Makeham) Survival(x, t float64) float64 { return lawSurvival(m, x, t) }

func (m Makeham) cumulativeHazard(x, t float64) float64 {
	return exponentialIntegral(m.Gamma, 0, x, t) + exponentialIntegral(m.Alpha, m.Beta, x, t)
}

func (Makeham) plan(h lawHint) lawPlan {
	return lawPlan{
		ranges: []searchRange{oldAgeLevel, oldAgeSlope, constantLevel},
		starts: []Law{
			Makeham{Alpha: h.oldAge.Alpha, Beta: h.oldAge.Beta, Gamma: h.lowestRate / 2},
			Makeham{Alpha: h.oldAge.Alpha / 100, Beta: h.oldAge.Beta + 0.05, Gamma: h.lowestRate},
		},
	}
}
