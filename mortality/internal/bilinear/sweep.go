package bilinear

import (
	"math"

	"github.com/halley/halley/internal/vector"
)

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
	rangeK, highB := rangeOf(k), rangeOf(b).largestSize()
	flat := (rangeK.high-rangeK.low)*highB < 1e-12
	var sums [blockRows]vector.RowSums
	var steps [blockRows]vector.RowStep
	for first := 0; first < p.Rows; first += blockRows {
		rows, block := min(blockRows, p.Rows-first), p.block(first, k, s.fitted)
		block.Fit(sums[:rows], a[first:], b[first:])
		for i := range rows {
			x, own := first+i, &sums[i]
			out.addLikelihood(own, a[x], b[x])
			level, slope, move := stepRow(own, rangeK, flat)
			if !(move <= out.move) {
				out.move, out.row = move, x
			}
			da[x], db[x] = level, slope
			infoA[x], infoB[x] = own.Fitted, own.FittedK2
			// The columns see the row's step to first order, which saves a second pass.
			steps[i] = vector.RowStep{B: b[x] + slope, Level: 1 + level, Slope: slope}
		}
		block.AddColumns(s.score, infoK, steps[:rows])
	}
	if p.Coupling != nil && out.move < maxMove {
		p.Coupling.step(da, db, dk, s.score, infoK)
		out.move = max(out.move, rangeOf(dk).largestSize()*highB)
		return out
	}
	out.move = stepColumns(dk, s.score, infoK, highB, out.move)
	return out
}

func (r *sweepResult) addLikelihood(sums *vector.RowSums, a, b float64) {
	levelTerm, slopeTerm := a*(sums.Residual+sums.Fitted), b*(sums.ResidualK+sums.FittedK)
	r.likelihood += levelTerm + slopeTerm - sums.Fitted
	r.rounding += 1e-14 * (math.Abs(levelTerm) + math.Abs(slopeTerm) + sums.Fitted)
}

// stepRow returns a row's own Newton step in a and b, and the largest change of a log rate that it asked for.
func stepRow(sums *vector.RowSums, k interval, flat bool) (level, slope, move float64) {
	centre := sums.FittedK / sums.Fitted
	spread := sums.FittedK2 - centre*sums.FittedK
	if spread > 1e-13*sums.FittedK2 && !flat {
		slope = (sums.ResidualK - centre*sums.Residual) / spread
	}
	level = sums.Residual/sums.Fitted - slope*centre
	move = math.Abs(level+slope*(k.low+k.high)/2) + math.Abs(slope)*(k.high-k.low)/2
	if move > maxMove {
		return level * maxMove / move, slope * maxMove / move, move
	}
	return level, slope, move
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

type interval struct{ low, high float64 }

// rangeOf returns the least and the largest of some values. Both are NaN if any value is. The builtins and
// gonum's functions take several times as long, which shows in a refit.
func rangeOf(values []float64) interval {
	low, high := values[0], values[0]
	for _, v := range values {
		switch {
		case v < low:
			low = v
		case v > high:
			high = v
		case math.IsNaN(v):
			return interval{v, v}
		}
	}
	return interval{low, high}
}

func (i interval) largestSize() float64 { return max(-i.low, i.high) }
