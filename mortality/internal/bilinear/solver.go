// Package bilinear fits the Poisson log-bilinear model, in which the count in
// row x and column t has mean exposure times exp(a[x] + b[x] k[t]).
//
// A sweep takes a Newton step in (a, b) for each row and then in k for each
// column, with one pass of exponentials. Anderson mixing speeds the sweeps up,
// and a step that lowers the likelihood is taken back.
package bilinear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/vector"
)

// Problem is a grid of counts and exposures, row by row. A cell that carries no
// weight has 0 in both. A column may be wholly without weight; its k is then
// meaningless.
type Problem struct {
	Rows, Columns     int
	Counts, Exposures []float64
	// Coupling, if set, is that of a problem much like this one.
	Coupling *Coupling
}

// Split returns the three parts of a vector of parameters.
func (p Problem) Split(theta []float64) (a, b, k []float64) {
	return theta[:p.Rows], theta[p.Rows : 2*p.Rows], theta[2*p.Rows:]
}

func (p Problem) row(x int) (counts, exposures []float64) {
	return p.Counts[x*p.Columns:][:p.Columns], p.Exposures[x*p.Columns:][:p.Columns]
}

// block returns the rows from some first on.
func (p Problem) block(first int, k, fitted []float64) vector.Block {
	cell := first * p.Columns
	return vector.Block{K: k, Counts: p.Counts[cell:], Exposures: p.Exposures[cell:], Fitted: fitted}
}

// Result says how a fit ended.
type Result struct {
	Converged bool
	Sweeps    int
	// Row is the row that moved most in the last sweep: where to look if the
	// fit did not converge.
	Row int
}

// Solver holds the memory of a fit, for use again. The zero value is ready.
type Solver struct {
	step, weights []float64
	// lastGood is the last point that raised the likelihood, and lastGoodStep the step from it.
	lastGood, lastGoodStep []float64
	fitted, score          []float64
	mixer                  mixer
	// logs and gaps are Start's: a log rate for each cell, and the cells without weight.
	logs []float64
	gaps []cell
}

const (
	maxSweeps = 3000
	// mostCoupledSweeps is twice what a Coupling that suits the problem needs.
	mostCoupledSweeps = 8
	// maxMove bounds the change of any log rate in one Newton step.
	maxMove = 2.0
	// blockRows is the number of rows that a sweep takes together. Their fitted counts stay in the nearest cache.
	blockRows = 8
)

func resize(v []float64, n int) []float64 { return slices.Grow(v[:0], n)[:n] }

// Fit moves theta to the maximum of the likelihood. It stops when a sweep
// changes no log rate by more than tolerance.
func (s *Solver) Fit(p Problem, theta []float64, tolerance float64) Result {
	n := len(theta)
	s.step, s.weights = resize(s.step, n), resize(s.weights, n)
	s.lastGood, s.lastGoodStep = resize(s.lastGood, n), resize(s.lastGoodStep, n)
	s.fitted, s.score = resize(s.fitted, blockRows*p.Columns), resize(s.score, p.Columns)
	s.mixer.reset(n)

	var result Result
	best, length := math.Inf(-1), 1.0
	coupledStep := false // says how lastGoodStep was found
	for result.Sweeps < maxSweeps {
		result.Sweeps++
		if result.Sweeps > mostCoupledSweeps {
			p.Coupling = nil // the problems were not alike after all
		}
		at := s.sweep(p, theta)
		if !(at.likelihood >= best-at.rounding) {
			p.Coupling = nil
			if coupledStep { // which need not climb at any length, so the last good point is swept again
				coupledStep = false
				copy(theta, s.lastGood)
				continue
			}
			// Back to the last good point. Its own step climbs if short enough.
			if !s.mixer.mixed() {
				length /= 2
			}
			if length < 1e-9 || math.IsInf(best, -1) {
				break
			}
			s.mixer.reset(n)
			floats.AddScaledTo(theta, s.lastGood, length, s.lastGoodStep)
			continue
		}
		best, length = at.likelihood, 1
		result.Row = at.row
		if at.move < tolerance {
			vector.AddScaled(theta, s.step, 1)
			result.Converged = true
			break
		}
		copy(s.lastGood, theta)
		copy(s.lastGoodStep, s.step)
		coupledStep = p.Coupling != nil
		vector.AddScaled(theta, s.step, 1)
		if at.move < maxMove/4 && p.Coupling == nil {
			s.mixer.mix(theta, s.step, s.weights)
		} else {
			s.mixer.reset(n) // far from the maximum, old steps say nothing about the next
		}
	}
	return result
}
