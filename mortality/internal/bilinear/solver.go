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

// Start returns rough parameters: one power iteration on the log rates.
func (p Problem) Start() []float64 {
	theta := make([]float64, 2*p.Rows+p.Columns)
	a, b, k := p.Split(theta)
	// The bits of a float64 are its logarithm to within 0.06, which is enough here.
	logRate := func(count, exposure float64) float64 {
		return float64(int64(math.Float64bits(count+0.5))-int64(math.Float64bits(exposure))) * (math.Ln2 / (1 << 52))
	}
	cells, logs := make([]float64, p.Columns), make([]float64, p.Columns)
	for x := range a {
		counts, exposures := p.row(x)
		sum, n := 0.0, 0
		for t, e := range exposures {
			if e > 0 {
				logs[t] = logRate(counts[t], e)
				sum += logs[t]
				n++
			}
		}
		a[x] = sum / float64(n)
		for t, e := range exposures {
			if e > 0 {
				k[t] += logs[t] - a[x]
				cells[t]++
			}
		}
	}
	for t := range k {
		k[t] /= max(cells[t], 1)
	}
	for x := range b {
		counts, exposures := p.row(x)
		cross, square := 0.0, 0.0
		for t, e := range exposures {
			if e > 0 {
				cross += k[t] * (logRate(counts[t], e) - a[x])
				square += k[t] * k[t]
			}
		}
		// A little of the common slope keeps b away from 0 when k is flat.
		b[x] = (cross + 1e-3) / (square + 1e-3)
	}
	return theta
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
}

const (
	maxSweeps = 3000
	// mostCoupledSweeps is twice what a Coupling that suits the problem needs.
	mostCoupledSweeps = 8
	// maxMove bounds the change of any log rate in one Newton step.
	maxMove = 2.0
)

func resize(v []float64, n int) []float64 { return slices.Grow(v[:0], n)[:n] }

// Fit moves theta to the maximum of the likelihood. It stops when a sweep
// changes no log rate by more than tolerance.
func (s *Solver) Fit(p Problem, theta []float64, tolerance float64) Result {
	n := len(theta)
	s.step, s.weights = resize(s.step, n), resize(s.weights, n)
	s.lastGood, s.lastGoodStep = resize(s.lastGood, n), resize(s.lastGoodStep, n)
	s.fitted, s.score = resize(s.fitted, p.Columns), resize(s.score, p.Columns)
	s.mixer.reset(n)

	var result Result
	best, length := math.Inf(-1), 1.0
	for result.Sweeps < maxSweeps {
		result.Sweeps++
		if result.Sweeps > mostCoupledSweeps {
			p.Coupling = nil // the problems were not alike after all
		}
		at := s.sweep(p, theta)
		if !(at.likelihood >= best-at.rounding) {
			// Back to the last good point. Its own step climbs if short enough.
			p.Coupling = nil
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
			floats.Add(theta, s.step)
			result.Converged = true
			break
		}
		copy(s.lastGood, theta)
		copy(s.lastGoodStep, s.step)
		floats.Add(theta, s.step)
		if at.move < maxMove/4 && p.Coupling == nil {
			s.mixer.mix(theta, s.step, s.weights)
		} else {
			s.mixer.reset(n) // far from the maximum, old steps say nothing about the next
		}
	}
	return result
}

type sweepResult struct {
	// likelihood is that at the start of the sweep, less a constant, and rounding is its rounding error.
	likelihood, rounding float64
	// move is the largest change of a log rate, and row the row that moved most.
	move float64
	row  int
}

// sweep leaves the step from theta in s.step, and in s.weights the information
// of each parameter.
func (s *Solver) sweep(p Problem, theta []float64) (out sweepResult) {
	a, b, k := p.Split(theta)
	da, db, dk := p.Split(s.step)
	infoA, infoB, infoK := p.Split(s.weights)
	clear(s.score)
	clear(infoK)
	lowK, highK, highB := floats.Min(k), floats.Max(k), largestSize(b)
	flat := (highK-lowK)*highB < 1e-12
	for x := range a {
		counts, exposures := p.row(x)
		sums := vector.Row(s.fitted, counts, exposures, k, a[x], b[x])
		levelTerm, slopeTerm := a[x]*(sums.Residual+sums.Fitted), b[x]*(sums.ResidualK+sums.FittedK)
		out.likelihood += levelTerm + slopeTerm - sums.Fitted
		out.rounding += 1e-14 * (math.Abs(levelTerm) + math.Abs(slopeTerm) + sums.Fitted)

		centre := sums.FittedK / sums.Fitted
		spread := sums.FittedK2 - centre*sums.FittedK
		slope := 0.0
		if spread > 1e-13*sums.FittedK2 && !flat {
			slope = (sums.ResidualK - centre*sums.Residual) / spread
		}
		level := sums.Residual/sums.Fitted - slope*centre
		move := math.Abs(level+slope*(lowK+highK)/2) + math.Abs(slope)*(highK-lowK)/2
		if !(move <= out.move) {
			out.move, out.row = move, x
		}
		if move > maxMove {
			level, slope = level*maxMove/move, slope*maxMove/move
		}
		da[x], db[x] = level, slope
		infoA[x], infoB[x] = sums.Fitted, sums.FittedK2
		// The columns see the row's step to first order, which saves a second pass.
		vector.Columns(s.score, infoK, s.fitted, counts, k, b[x]+slope, 1+level, slope)
	}
	if p.Coupling != nil && out.move < maxMove {
		p.Coupling.step(da, db, dk, s.score, infoK)
		out.move = max(out.move, largestSize(dk)*highB)
		return out
	}
	out.move = stepColumns(dk, s.score, infoK, highB, out.move)
	return out
}

// largestSize is the maximum norm. floats.Norm makes a call for each value, which shows in a refit.
func largestSize(values []float64) (largest float64) {
	for _, v := range values {
		largest = max(largest, math.Abs(v))
	}
	return largest
}

// stepColumns sets each column's own Newton step. It returns the largest change of a log rate,
// counting the largest so far.
func stepColumns(dk, score, information []float64, highB, largest float64) float64 {
	for t, info := range information {
		dk[t] = 0
		if info > 0 {
			dk[t] = score[t] / info
		}
		move := math.Abs(dk[t]) * highB
		if move > maxMove {
			dk[t] *= maxMove / move
		}
		if move > largest {
			largest = move
		}
	}
	return largest
}
