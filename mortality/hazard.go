package mortality

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/halley/halley/internal/lifetime"
)

// Hazard returns the force of mortality μ(x) of any model: by its own Hazard
// method if it has one, and otherwise to about eight digits from its survival
// just after x. It is NaN outside the model.
func Hazard(m Model, x float64) float64 {
	l, err := life(m, x)
	if err != nil {
		return math.NaN()
	}
	if exact, ok := m.(interface{ Hazard(x float64) float64 }); ok {
		return exact.Hazard(l.Age)
	}
	// Stay within the year of age, since the hazard may jump on a birthday.
	_, fraction := splitAge(l.Age)
	step := min(1e-4, l.End/1000)
	if first, _ := m.Ages(); 1-fraction < 2*step && x-4*step >= first { // too near the next, so carry on a line from just before
		near, far := Hazard(m, x-2*step), Hazard(m, x-4*step)
		if math.IsInf(near, 1) {
			return near
		}
		return max(2*near-far, 0)
	}
	upward := fd.Formula{Stencil: []fd.Point{{Loc: 1, Coeff: 2}, {Loc: 2, Coeff: -0.5}}, Derivative: 1, Step: step}
	if l.Survival(2*step) == 0 {
		return math.Inf(1)
	}
	return max(fd.Derivative(func(t float64) float64 { return -math.Log(l.Survival(t)) }, 0, &fd.Settings{Formula: upward}), 0)
}

// integral returns the integral of any model's hazard over t years from x, also
// where survival is too small for a float64.
func integral(m Model, x, t float64) float64 {
	switch m := m.(type) {
	case Law:
		if t > 0 {
			return m.integral(x, t)
		}
	case shifted:
		return integral(m.base, m.at(x), t)
	case extended:
		if x >= m.join {
			return integral(m.tail, x, t)
		} else if x+t > m.join {
			return integral(m.head, x, m.join-x) + integral(m.tail, m.join, x+t-m.join)
		}
	}
	return piecewiseIntegral(m, x, t)
}

func piecewiseIntegral(m Model, x, t float64) float64 {
	survival := m.Survival(x, t)
	if !(survival < 1e-200) || t < 1e-3 || t > lifetime.MaxYears*2 {
		return -math.Log(survival)
	}
	head := piecewiseIntegral(m, x, t/2)
	if math.IsInf(head, 1) {
		return head
	}
	return head + piecewiseIntegral(m, x+t/2, t/2)
}
