package mortality

import (
	"math"

	"github.com/halley/halley/internal/check"
)

// Weibull is the law with survival from birth exp(-(x/Scale)^Shape), and so
//
//	μ(x) = (Shape / Scale) (x / Scale)^(Shape - 1)
//
// Both are positive.
type Weibull struct {
	Shape, Scale float64
}

// Validate checks the parameters.
func (w Weibull) Validate() error {
	return check.First(check.Positive("Weibull.Shape", w.Shape), check.Positive("Weibull.Scale", w.Scale))
}

// Ages returns 0 and +Inf.
func (Weibull) Ages() (first, last float64) { return 0, math.Inf(1) }

// Hazard returns μ(x).
func (w Weibull) Hazard(x float64) float64 {
	return hazardOrNaN(w.Validate(), x, w.Shape/w.Scale*math.Pow(x/w.Scale, w.Shape-1))
}

// Survival returns t_p_x.
func (w Weibull) Survival(x, t float64) float64 { return lawSurvival(w, x, t) }

func (w Weibull) cumulativeHazard(x, t float64) float64 {
	return -math.Pow((x+t)/w.Scale, w.Shape) * math.Expm1(-w.Shape*math.Log1p(t/x))
}

func (Weibull) plan(lawHint) lawPlan {
	return lawPlan{
		ranges: []searchRange{{low: 0.01, high: 100}, {low: 0.01, high: 1e30}},
		starts: []Law{Weibull{Shape: 8, Scale: 85}, Weibull{Shape: 0.5, Scale: 1000}},
	}
}
