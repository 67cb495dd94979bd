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
	life, err := newLife(m, x)
	if err != nil {
		return math.NaN()
	}
	if exact, ok := m.(interface{ Hazard(x float64) float64 }); ok {
		return exact.Hazard(life.Age)
	}
	// The hazard may jump on a birthday, so a difference must not reach past the next one.
	step := min(1e-4, life.End/1000)
	_, fraction := splitAge(life.Age)
	first, _ := m.Ages()
	nearBirthday := 1-fraction < 2*step
	if nearBirthday && x-4*step >= first {
		return extrapolatedHazard(m, x, 2*step)
	}
	return forwardHazard(life, step)
}

// extrapolatedHazard continues to x the line through the hazards one and two steps before it.
func extrapolatedHazard(m Model, x, step float64) float64 {
	near, far := Hazard(m, x-step), Hazard(m, x-2*step)
	if math.IsInf(near, 1) {
		return near
	}
	return max(2*near-far, 0)
}

// forwardHazard differentiates -ln of a life's survival, by a second-order forward difference.
func forwardHazard(life lifetime.Life, step float64) float64 {
	if life.Survival(2*step) == 0 {
		return math.Inf(1)
	}
	// The stencil needs no point at 0, where the function is 0.
	stencil := []fd.Point{{Loc: 1, Coeff: 2}, {Loc: 2, Coeff: -0.5}}
	settings := &fd.Settings{Formula: fd.Formula{Stencil: stencil, Derivative: 1, Step: step}}
	cumulative := func(t float64) float64 { return -math.Log(life.Survival(t)) }
	return max(fd.Derivative(cumulative, 0, settings), 0)
}

// cumulativeHazard returns the integral of any model's hazard over t years from x, also
// where survival is too small for a float64.
func cumulativeHazard(m Model, x, t float64) float64 {
	switch m := m.(type) {
	case Law:
		if t > 0 {
			return m.cumulativeHazard(x, t)
		}
	case shifted:
		return cumulativeHazard(m.base, m.baseAge(x), t)
	case extended:
		if x >= m.join {
			return cumulativeHazard(m.tail, x, t)
		}
		if x+t > m.join {
			return cumulativeHazard(m.head, x, m.join-x) + cumulativeHazard(m.tail, m.join, x+t-m.join)
		}
	}
	return cumulativeHazardByHalves(m, x, t)
}

// cumulativeHazardByHalves returns -ln t_p_x, and halves the term for as long as survival is close to underflow.
func cumulativeHazardByHalves(m Model, x, t float64) float64 {
	const shortest, longest = 1e-3, 2 * lifetime.MaxYears
	survival := m.Survival(x, t)
	nearUnderflow := survival < 1e-200
	if !nearUnderflow || t < shortest || t > longest {
		return -math.Log(survival)
	}
	head := cumulativeHazardByHalves(m, x, t/2)
	if math.IsInf(head, 1) {
		return head
	}
	return head + cumulativeHazardByHalves(m, x+t/2, t/2)
}
