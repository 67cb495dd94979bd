package apc

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/halley/halley/internal/random"
	"github.com/halley/halley/internal/vector"
)

// solver takes Newton steps. The period terms of different years share no cell,
// so each year's are eliminated, leaving a system in the age and cohort terms.
type solver struct {
	Problem
	// The last evaluation: weighted residuals and variances, cell by cell.
	residuals, variances []float64

	matrix, right, diagonal []float64 // the reduced system, upper triangle
	cross                   []float64 // a row for each year and period term
	blocks, periodRight     []float64 // each year's own system, factorised
}

func newSolver(p Problem, t *Terms) *solver {
	n, size := len(t.Age), p.Rows*(2+len(t.Age))+len(t.Cohort)
	return &solver{
		Problem:     p,
		residuals:   make([]float64, len(p.Counts)),
		variances:   make([]float64, len(p.Counts)),
		matrix:      make([]float64, size*size),
		right:       make([]float64, size),
		diagonal:    make([]float64, size),
		cross:       make([]float64, p.Columns*n*size),
		blocks:      make([]float64, p.Columns*n*n),
		periodRight: make([]float64, p.Columns*n),
	}
}

// evaluate sets the residuals and variances, and returns the deviance.
func (s *solver) evaluate(t *Terms) (deviance float64) {
	for x := range s.Rows {
		for column := range s.Columns {
			s.variances[x*s.Columns+column] = t.Predictor(x, column)
		}
	}
	vector.Exp(s.variances, s.variances)
	for i, w := range s.Weights {
		mean := s.Exposures[i] * s.variances[i]
		survival, trials := 1.0, 0.0
		if s.Logit {
			survival, trials = 1/(1+s.variances[i]), s.Exposures[i]
			mean *= survival
		}
		s.residuals[i], s.variances[i] = 0, 0
		if w > 0 {
			s.residuals[i], s.variances[i] = w*(s.Counts[i]-mean), w*mean*survival
			deviance += w * random.UnitDeviance(s.Counts[i], mean, trials)
		}
	}
	return deviance
}

// method says which step to take.
type method int

const (
	linear  method = iota // with the estimated age terms held
	scoring               // Fisher's, which always points uphill
	newton
)

// byAge is a term by age that a step moves, with the derivative of a cell's predictor in it.
type byAge struct {
	values     []float64
	period     int // the term that it multiplies, or -1
	derivative func(x, column int) float64
}

// moving returns the terms by age that a method moves.
func (s *solver) moving(t *Terms, m method) (terms []byAge) {
	if t.Static != nil {
		terms = append(terms, byAge{t.Static, -1, func(int, int) float64 { return 1 }})
	}
	for i, free := range s.FreeAge {
		if free && m != linear {
			terms = append(terms, byAge{t.Age[i], i, func(_, column int) float64 { return t.Period[i][column] }})
		}
	}
	if s.FreeLoading && m != linear {
		terms = append(terms, byAge{t.Loading, -1, func(x, column int) float64 { return t.Cohort[column-x+s.Rows-1] }})
	}
	return terms
}

// step moves t by one damped step from the last evaluation. It returns the fall
// in deviance that it expects, and false if the system is not positive definite.
func (s *solver) step(t *Terms, m method, damping float64) (gain float64, ok bool) {
	terms := s.moving(t, m)
	ages := len(terms) * s.Rows
	size := ages + len(t.Cohort)
	s.accumulate(t, terms, size, m == newton)
	for j := range size {
		s.diagonal[j] = s.matrix[j*size+j]
	}
	for column := range s.Columns {
		if !s.eliminate(t, column, ages, size, damping) {
			return 0, false
		}
	}
	s.damp(size, damping)
	s.identify(t, terms, ages, size)

	move := s.diagonal[:size] // the diagonal is no longer needed
	if gain, ok = s.solveReduced(move); !ok {
		return 0, false
	}
	gain = s.movePeriods(t, move, gain)
	for k, term := range terms {
		floats.Add(term.values, move[k*s.Rows:][:s.Rows])
	}
	floats.Add(t.Cohort, move[ages:])
	if s.Trendless && t.Cohort != nil { // the penalty lets a trace of a trend through
		line := s.line()
		floats.AddScaled(t.Cohort, -floats.Dot(t.Cohort, line), line)
	}
	return gain, !math.IsNaN(gain)
}

// damp adds a share of its diagonal to the reduced system, and holds the parameters that no cell has.
func (s *solver) damp(size int, damping float64) {
	for j, d := range s.diagonal[:size] {
		s.matrix[j*size+j] += damping * d
		if d == 0 {
			s.matrix[j*size+j] = 1
		}
	}
}

// identify penalises the moves that change no predictor, and any trend that the cohort term may not have.
func (s *solver) identify(t *Terms, terms []byAge, ages, size int) {
	for k, term := range terms {
		isStatic := k == 0 && t.Static != nil
		if term.period >= 0 {
			s.forbid(k*s.Rows, size, 1, t.Age...)
		} else if !isStatic {
			s.forbid(k*s.Rows, size, 1, t.Loading)
		}
	}
	if s.Trendless && t.Cohort != nil {
		s.forbid(ages, size, 1e6, s.line())
	}
	if s.FreeLoading && t.Static != nil { // holding one cohort fixes the level
		middle := ages + len(t.Cohort)/2
		s.matrix[middle*size+middle] += s.diagonal[middle]
	}
}

// solveReduced sets the move of the age and cohort terms, and returns the fall in deviance due to it.
func (s *solver) solveReduced(move []float64) (gain float64, ok bool) {
	size := len(move)
	if size == 0 {
		return 0, true
	}
	factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: size, Stride: size, Data: s.matrix})
	if !ok {
		return 0, false
	}
	copy(move, s.right)
	blas64.Trsv(blas.Trans, factor, blas64.Vector{N: size, Inc: 1, Data: move})
	gain = floats.Dot(move, move)
	blas64.Trsv(blas.NoTrans, factor, blas64.Vector{N: size, Inc: 1, Data: move})
	return gain, true
}

// movePeriods moves each year's period terms by back-substitution, given the move of the other
// terms and its gain. It returns the gain of the whole step.
func (s *solver) movePeriods(t *Terms, move []float64, gain float64) float64 {
	n, size := len(t.Age), len(move)
	for column := range s.Columns {
		block, own := s.blocks[column*n*n:], s.periodRight[column*n:][:n]
		gain += floats.Dot(own, own)
		for i := n - 1; i >= 0; i-- {
			byOthers := floats.Dot(s.cross[(column*n+i)*size:][:size], move)
			byLaterPeriods := floats.Dot(block[i*n+i+1:i*n+n], own[i+1:])
			own[i] = (own[i] - byOthers - byLaterPeriods) / block[i*n+i]
			t.Period[i][column] += own[i]
		}
	}
	return gain
}

// forbid keeps the term at some offset from moving along some shapes. An estimated
// age term could otherwise trade a multiple of any age term against the indices,
// changing nothing.
func (s *solver) forbid(from, size int, strength float64, shapes ...[]float64) {
	for _, shape := range shapes {
		n := len(shape)
		scale := strength * floats.Sum(s.diagonal[from:][:n]) / float64(n) / floats.Dot(shape, shape)
		for x, v := range shape {
			floats.AddScaled(s.matrix[(from+x)*size+from+x:][:n-x], scale*v, shape[x:])
		}
	}
}

// accumulate sums the gradient and the information over the cells. Newton's
// method adds the residual where two estimated terms multiply.
func (s *solver) accumulate(t *Terms, terms []byAge, size int, withResiduals bool) {
	n := len(t.Age)
	clear(s.matrix[:size*size])
	clear(s.right)
	clear(s.cross[:s.Columns*n*size])
	clear(s.blocks)
	clear(s.periodRight)
	at, slopes := make([]int, len(terms)+1), make([]float64, len(terms)+1)
	if t.Cohort == nil {
		at = at[:len(terms)]
	}
	for cell, v := range s.variances {
		if v == 0 {
			continue
		}
		x, column := cell/s.Columns, cell%s.Columns
		r := s.residuals[cell]
		for k, term := range terms {
			at[k], slopes[k] = k*s.Rows+x, term.derivative(x, column)
		}
		if t.Cohort != nil {
			k := len(terms)
			at[k], slopes[k] = k*s.Rows+column-x+s.Rows-1, t.Loading[x]
			if withResiduals && s.FreeLoading {
				s.matrix[at[k-1]*size+at[k]] -= r
			}
		}
		for k, j := range at {
			s.right[j] += r * slopes[k]
			for l := k; l < len(at); l++ {
				s.matrix[j*size+at[l]] += v * slopes[k] * slopes[l]
			}
		}
		for i, age := range t.Age {
			s.periodRight[column*n+i] += r * age[x]
			for l := i; l < n; l++ {
				s.blocks[(column*n+i)*n+l] += v * age[x] * t.Age[l][x]
			}
			cross := s.cross[(column*n+i)*size:]
			for k, j := range at {
				cross[j] = v * age[x] * slopes[k]
				if withResiduals && k < len(terms) && terms[k].period == i {
					cross[j] -= r
				}
			}
		}
	}
}

// eliminate factorises one year's block and takes it out of the reduced system.
func (s *solver) eliminate(t *Terms, column, ages, size int, damping float64) bool {
	n := len(t.Age)
	block, own := s.blocks[column*n*n:], s.periodRight[column*n:][:n]
	// The year's cells touch all terms by age, but only a band of cohorts.
	from, to := size, size
	if t.Cohort != nil {
		from, to = ages+column, ages+column+s.Rows
	}
	for i := range n {
		row := s.cross[(column*n+i)*size:][:size]
		block[i*n+i] *= 1 + damping
		if block[i*n+i] == 0 {
			block[i*n+i] = 1
		} else if t.Static != nil && column == s.Columns-1 { // holding one year fixes the level
			block[i*n+i] *= 1e6
		}
		for l := range i {
			above := block[l*n+i]
			floats.AddScaled(block[i*n+i:i*n+n], -above, block[l*n+i:l*n+n])
			floats.AddScaled(row, -above, s.cross[(column*n+l)*size:][:size])
			own[i] -= above * own[l]
		}
		if !(block[i*n+i] > 0) {
			return false
		}
		scale := 1 / math.Sqrt(block[i*n+i])
		floats.Scale(scale, block[i*n+i:i*n+n])
		floats.Scale(scale, row)
		own[i] *= scale
		floats.AddScaled(s.right[:size], -own[i], row)
		for j, z := range row[:ages] {
			floats.AddScaled(s.matrix[j*size+j:j*size+ages], -z, row[j:ages])
			floats.AddScaled(s.matrix[j*size+from:j*size+to], -z, row[from:to])
		}
		for j := from; j < to; j++ {
			floats.AddScaled(s.matrix[j*size+j:j*size+to], -row[j], row[j:to])
		}
	}
	return true
}
