package multistate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/lifetime"
)

// The Runge-Kutta pair of orders 5 and 4 of Dormand and Prince (1980). The last
// stage is at the new point.
var (
	stageTimes   = [...]float64{0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1}
	stageWeights = [...][]float64{
		{},
		{1. / 5},
		{3. / 40, 9. / 40},
		{44. / 45, -56. / 15, 32. / 9},
		{19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
		{9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
		{35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
	}
	errorWeights = [...]float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}
)

const maxSteps = 1_000_000

// solver advances y in place, with steps that adapt to the tolerance.
type solver struct {
	y                []float64
	tolerance, scale float64
	// derivative adds the derivative at t to slope, which starts at 0.
	derivative func(t float64, y, slope []float64) error

	slopes [len(stageTimes)][]float64
	// next is y after the step that is being tried, and localError the estimate of its error.
	next, localError []float64
	steps            int
}

func newSolver(y []float64, tolerance, scale float64, derivative func(t float64, y, slope []float64) error) *solver {
	s := &solver{
		y:          y,
		tolerance:  cmp.Or(tolerance, 1e-11),
		scale:      scale,
		derivative: derivative,
		next:       slices.Clone(y),
		localError: slices.Clone(y),
	}
	for i := range s.slopes {
		s.slopes[i] = slices.Clone(y)
	}
	return s
}

// advance goes from one time to another, in either direction. The derivative is
// smooth between them, and is asked for only just inside.
func (s *solver) advance(from, to float64) error {
	const margin = 1e-11
	low, high := min(from, to)+margin, max(from, to)-margin
	for t, step := from, to-from; math.Abs(to-t) > margin; {
		s.steps++
		if s.steps > maxSteps {
			return check.NotConverged("multistate solver",
				"needs more than %d steps, at %.6g years; an intensity is too large or too rough", maxSteps, t)
		}
		if math.Abs(step) > math.Abs(to-t) {
			step = to - t
		}
		if err := s.tryStep(t, step, low, high); err != nil {
			return err
		}
		allowed := s.tolerance * max(s.scale, floats.Norm(s.y, math.Inf(1)))
		errorRatio := floats.Norm(s.localError, 1) / allowed
		if errorRatio <= 1 {
			t += step
			copy(s.y, s.next)
		} else if math.IsNaN(errorRatio) {
			errorRatio = math.Inf(1)
		}
		step *= max(0.1, min(0.9*math.Pow(errorRatio, -0.2), 5))
	}
	return nil
}

// tryStep fills next and localError for a step from t. It asks for the derivative only from low to high.
func (s *solver) tryStep(t, step, low, high float64) error {
	clear(s.localError)
	for i, weights := range stageWeights {
		copy(s.next, s.y)
		for j, weight := range weights {
			floats.AddScaled(s.next, step*weight, s.slopes[j])
		}
		clear(s.slopes[i])
		stageTime := max(low, min(t+step*stageTimes[i], high))
		if err := s.derivative(stageTime, s.next, s.slopes[i]); err != nil {
			return err
		}
		floats.AddScaled(s.localError, step*errorWeights[i], s.slopes[i])
	}
	return nil
}

// breakpoints returns, in order, two times and the birthdays and other dates between them.
func breakpoints(age, from, to float64, others ...float64) []float64 {
	dates := []float64{from, to}
	for birthday := math.Ceil(age + from); birthday < age+to; birthday++ {
		others = append(others, birthday-age)
	}
	for _, date := range others {
		if date > from && date < to {
			dates = append(dates, date)
		}
	}
	slices.Sort(dates)
	return slices.CompactFunc(dates, func(a, b float64) bool { return math.Abs(a-b) < lifetime.Instant })
}
