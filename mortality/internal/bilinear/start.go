package bilinear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/vector"
)

// Start returns rough parameters: one power iteration on the log rates. A cell without exposure
// is taken to lie at its row's mean.
func (s *Solver) Start(p Problem) []float64 {
	theta := make([]float64, 2*p.Rows+p.Columns)
	a, b, k := p.Split(theta)
	s.logs, s.gaps = resize(s.logs, p.Rows*p.Columns), s.gaps[:0]
	for x := range a {
		logs := s.logs[x*p.Columns:][:p.Columns]
		a[x] = s.setLogs(logs, p, x)
		vector.AddScaled(k, logs, 1)
	}
	gapsIn := make([]int, p.Columns)
	for _, gap := range s.gaps {
		gapsIn[gap.column]++
	}
	level := floats.Sum(a)
	for t := range k {
		k[t] = (k[t] - level) / float64(max(p.Rows-gapsIn[t], 1))
	}

	squares := slices.Repeat([]float64{vector.Dot(k, k)}, p.Rows)
	for _, gap := range s.gaps {
		squares[gap.row] -= k[gap.column] * k[gap.column]
	}
	vector.AddProducts(b, s.logs, k, 1)
	vector.AddScaled(b, a, -floats.Sum(k))
	for x, square := range squares {
		// A little of the common slope keeps b away from 0 when k is flat.
		b[x] = (b[x] + 1e-3) / (square + 1e-3)
	}
	return theta
}

// cell is a place in a problem.
type cell struct{ row, column int }

// setLogs sets a row's rough log rates, notes its gaps, and returns the mean.
func (s *Solver) setLogs(logs []float64, p Problem, row int) (mean float64) {
	counts, exposures := p.row(row)
	total, complete := roughLogs(logs, counts, exposures)
	if complete {
		return total / float64(len(logs))
	}
	first := len(s.gaps)
	for t, exposure := range exposures {
		if exposure == 0 {
			s.gaps = append(s.gaps, cell{row, t})
			total -= logs[t]
		}
	}
	mean = total / float64(len(logs)-len(s.gaps[first:]))
	for _, gap := range s.gaps[first:] {
		logs[gap.column] = mean
	}
	return mean
}

// roughLogs sets logs to those of the rates, with half a count more in each cell, and returns their sum.
// The bits of a float64 are its logarithm to within 0.06, which is enough here.
func roughLogs(logs, counts, exposures []float64) (total float64, complete bool) {
	const unit = math.Ln2 / (1 << 20)
	counts, exposures = counts[:len(logs)], exposures[:len(logs)]
	sum, least := int64(0), uint64(math.MaxUint64)
	for t := range logs {
		exposure := math.Float64bits(exposures[t])
		units := int64(math.Float64bits(counts[t]+0.5)-exposure) >> 32
		logs[t] = unit * float64(units)
		sum += units
		least = min(least, exposure<<1)
	}
	return unit * float64(sum), least > 0
}
