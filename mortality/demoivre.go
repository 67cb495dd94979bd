package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// DeMoivre is the law under which deaths are uniform up to the age Omega:
//
//	μ(x) = 1 / (Omega - x)
//
// (Pitacco, Survival models in actuarial mathematics, 3.4).
type DeMoivre struct {
	Omega float64
}

// Validate checks the parameter.
func (d DeMoivre) Validate() error { return check.Positive("DeMoivre.Omega", d.Omega) }

// Ages returns 0 and Omega.
func (d DeMoivre) Ages() (first, last float64) { return 0, d.Omega }

// Hazard returns μ(x).
func (d DeMoivre) Hazard(x float64) float64 {
	if x >= d.Omega {
		return math.NaN()
	}
	return hazardOrNaN(d.Validate(), x, 1/(d.Omega-x))
}

// Survival returns t_p_x.
func (d DeMoivre) Survival(x, t float64) float64 {
	if math.IsNaN(d.Hazard(x)) || t < 0 {
		return math.NaN()
	}
	return max(1-t/(d.Omega-x), 0)
}

func (d DeMoivre) cumulativeHazard(x, t float64) float64 {
	return -math.Log1p(-min(t/max(d.Omega-x, 0), 1))
}

func (DeMoivre) plan(h lawHint) lawPlan {
	return lawPlan{
		ranges: []searchRange{{low: h.endAge + 1e-6, high: 1e6}},
		starts: []Law{DeMoivre{h.endAge + 1}, DeMoivre{2 * h.endAge}},
	}
}
