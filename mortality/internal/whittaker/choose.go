package whittaker

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/check"
)

// Choose solves the fit at the smoothing that minimises a criterion, keeping any λ that is given
// as positive. It reports for each axis whether the choice is at an end of its range.
//
// It scans a grid of ln λ as fine as the problem's size allows, since AIC and BIC can have
// several dips, and descends from the best point by Newton's method.
func (f *Fit) Choose(ctx context.Context, given Smoothing, criterion func(*Fit) float64) (atBound [2]bool, err error) {
	// Beyond the upper end the fit is a polynomial, and rounding in W + P would drown W.
	meanDeaths := floats.Sum(f.deaths) / float64(len(f.deaths))
	s := &search{ctx: ctx, fit: f, given: given, criterion: criterion, low: math.Log(1e-3)}
	s.high = max(math.Log(1e9*meanDeaths), s.low+1)
	for a := range f.axes {
		if f.axes[a].Order > 0 && given[a] == 0 {
			s.free = append(s.free, a)
		}
	}
	if len(s.free) > 0 {
		s.scan()
		for range 100 {
			if !s.improve() {
				break
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return atBound, err
	}
	for _, a := range s.free {
		atBound[a] = s.best[a] <= s.low || s.best[a] >= s.high
	}
	return atBound, f.Solve(s.smoothing(s.best))
}

// point holds the ln λ of the free axes.
type point [2]float64

type search struct {
	ctx       context.Context
	fit       *Fit
	given     Smoothing
	criterion func(*Fit) float64
	free      []int
	low, high float64

	best  point
	least float64
}

func (s *search) smoothing(at point) Smoothing {
	lambda := s.given
	for _, a := range s.free {
		lambda[a] = math.Exp(at[a])
	}
	return lambda
}

// value returns the criterion, or +Inf where there is no fit.
func (s *search) value(at point) float64 {
	if s.ctx.Err() != nil || s.fit.Solve(s.smoothing(at)) != nil {
		return math.Inf(1)
	}
	return s.criterion(s.fit)
}

// try moves to a point, brought within the range, if it is better.
func (s *search) try(at point) bool {
	for _, a := range s.free {
		at[a] = min(max(at[a], s.low), s.high)
	}
	value := s.value(at)
	if value >= s.least {
		return false
	}
	s.best, s.least = at, value
	return true
}

func (s *search) scan() {
	const operations, mostPoints = 2e8, 60
	perFit := float64(len(s.fit.deaths)) * math.Pow(float64(s.fit.bandwidth+30), 2)
	points := min(int(math.Pow(operations/perFit, 1/float64(len(s.free)))), mostPoints)
	s.best, s.least = point{s.low, s.low}, math.Inf(1)
	if points < 3 {
		usual := math.Log(1000)
		s.try(point{usual, usual})
		return
	}
	grid := floats.Span(make([]float64, points), s.low, s.high)
	for _, first := range grid {
		if len(s.free) == 1 {
			s.try(point{first, first})
			continue
		}
		for _, second := range grid {
			s.try(point{first, second})
		}
	}
}

// improve takes one step, and reports whether another is worth taking.
func (s *search) improve() bool {
	const settled = 0.02 // after so short a Newton step, what is left is of the order of its square
	step, ok := s.newtonStep()
	from, before := s.best, s.least
	for ok && !s.try(point{from[0] + step[0], from[1] + step[1]}) {
		floats.Scale(0.25, step[:])
		ok = floats.Norm(step[:], 2) > settled/10
	}
	if !ok || floats.Distance(s.best[:], from[:], 2) < settled {
		return false
	}

	// Toward a polynomial the criterion flattens like 1/λ, where Newton's steps are all of 1.
	for _, a := range s.free {
		if end := s.best; step[a] > 0.8 && before-s.least < 0.05 {
			end[a] = s.high
			s.try(end)
		}
	}
	return before-s.least > 1e-7
}

// newtonStep returns the step to the minimum of a quadratic through some points near the best.
// Where the criterion curves down or hardly at all, it is a long step downhill.
func (s *search) newtonStep() (step point, ok bool) {
	const h, longest = 0.02, 3.0
	var moving []int
	var slopes, curvatures, above []float64
	for _, a := range s.free {
		up, down := s.best, s.best
		up[a] += h
		down[a] -= h
		upper, lower := s.value(up), s.value(down)
		slope := (upper - lower) / (2 * h)
		held := s.best[a] >= s.high && slope < 0 || s.best[a] <= s.low && slope > 0
		if held || !check.IsFinite(slope) {
			continue
		}
		moving, slopes, above = append(moving, a), append(slopes, slope), append(above, upper)
		curvatures = append(curvatures, (upper-2*s.least+lower)/(h*h))
	}
	if len(moving) == 0 {
		return step, false
	}
	hessian := mat.NewSymDense(len(moving), nil)
	for i, curvature := range curvatures {
		hessian.SetSym(i, i, curvature)
	}
	if len(moving) == 2 {
		corner := s.value(point{s.best[0] + h, s.best[1] + h})
		hessian.SetSym(0, 1, (corner-above[0]-above[1]+s.least)/(h*h))
	}
	var eigen mat.EigenSym
	if math.IsInf(hessian.At(0, len(moving)-1), 0) || !eigen.Factorize(hessian, true) {
		return step, false
	}
	var directions mat.Dense
	eigen.VectorsTo(&directions)
	for k, curvature := range eigen.Values(nil) {
		direction := mat.Col(nil, k, &directions)
		slope := floats.Dot(direction, slopes)
		length := -slope / max(curvature, math.Abs(slope)/longest, 1e-12)
		for i, a := range moving {
			step[a] += length * direction[i]
		}
	}
	return step, true
}
