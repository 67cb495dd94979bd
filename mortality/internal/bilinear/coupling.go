package bilinear

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/vector"
)

// Coupling holds the second derivatives of the likelihood between a problem's rows and its columns, near
// some parameters. With it a sweep is nearly a full Newton step, so that many problems with about
// those parameters and exposures are each solved in three or four. It changes no solution.
type Coupling struct {
	// inverse is the inverse of the information on k that is left once the rows' parameters are eliminated.
	inverse *mat.Dense
	// level and slope hold how far each row's a and b fall when a column's k rises by 1.
	level, slope *mat.Dense
	// own holds the information on each k, were all else known.
	own []float64
	// rows holds the sums of each row.
	rows []vector.RowSums
}

// mostCoupled is the number of columns beyond which a Coupling costs more than it saves.
const mostCoupled = 400

// NewCoupling returns nil for a problem that is too large or too near degenerate for one.
func NewCoupling(p Problem, theta []float64) *Coupling {
	if p.Columns > mostCoupled {
		return nil
	}
	a, b, k := p.Split(theta)
	c := &Coupling{level: mat.NewDense(p.Rows, p.Columns, nil), slope: mat.NewDense(p.Rows, p.Columns, nil)}
	own, allSums := make([]float64, p.Columns), make([]vector.RowSums, p.Rows)
	all := p.block(0, k, make([]float64, p.Rows*p.Columns))
	all.Fit(allSums, a, b)
	// explained, transposed and times itself, is the information that the rows take from k.
	explained := mat.NewDense(2*p.Rows, p.Columns, nil)
	for x, sums := range allSums {
		counts, fitted := all.Counts[x*p.Columns:], all.Fitted[x*p.Columns:][:p.Columns]
		centre := sums.FittedK / sums.Fitted
		spread := sums.FittedK2 - centre*sums.FittedK
		if !(spread > 1e-13*sums.FittedK2) {
			return nil
		}
		for t, mean := range fitted {
			meanByK := mean * b[x]
			slope := (meanByK*(k[t]-centre) - (counts[t] - mean)) / spread
			c.level.Set(x, t, meanByK/sums.Fitted-slope*centre)
			c.slope.Set(x, t, slope)
			explained.Set(2*x, t, meanByK/math.Sqrt(sums.Fitted))
			explained.Set(2*x+1, t, slope*math.Sqrt(spread))
			own[t] += meanByK * b[x]
		}
	}
	c.inverse, c.own, c.rows = inverseLeft(own, explained, k), own, allSums
	if c.inverse == nil {
		return nil
	}
	return c
}

// inverseLeft inverts the columns' own information less what the rows explain, or returns nil.
func inverseLeft(own []float64, explained *mat.Dense, k []float64) *mat.Dense {
	left := mat.NewSymDense(len(own), nil)
	left.SymOuterK(-1, explained.T())
	// Shifting or stretching k changes no rate, so those two directions are given some information.
	centre := floats.Dot(own, k) / floats.Sum(own)
	stretch, spread := make([]float64, len(own)), 0.0
	for t, info := range own {
		stretch[t] = info * (k[t] - centre)
		spread += stretch[t] * (k[t] - centre)
		if info == 0 { // a column without weight
			info = 1
		}
		left.SetSym(t, t, left.At(t, t)+info)
	}
	left.SymRankOne(left, 1/floats.Sum(own), mat.NewVecDense(len(own), own))
	left.SymRankOne(left, 1/spread, mat.NewVecDense(len(own), stretch))
	var cholesky mat.Cholesky
	var inverse mat.SymDense
	if !cholesky.Factorize(left) || cholesky.InverseTo(&inverse) != nil {
		return nil
	}
	return mat.DenseCopyOf(&inverse)
}

// step sets the columns' step from their score, and corrects the rows' steps for it. own is the information
// that each column has now.
//
// A column whose k has moved has more or fewer fitted counts than the coupling was made for, and all its second
// derivatives have changed in about that ratio. So its step is shorter or longer, with the same effect on the rows.
func (c *Coupling) step(da, db, dk, score, own []float64) {
	clear(dk)
	vector.AddProducts(dk, c.inverse.RawMatrix().Data, score, 1)
	vector.AddProducts(da, c.level.RawMatrix().Data, dk, -1)
	vector.AddProducts(db, c.slope.RawMatrix().Data, dk, -1)
	for t, info := range own {
		if info > 0 {
			dk[t] *= c.own[t] / info
		}
	}
}

// FollowLastColumn moves theta toward the maximum of a problem that differs from its coupling's only in the counts
// of the last column. It visits no other column, and mostly saves the fit a sweep.
func (s *Solver) FollowLastColumn(p Problem, theta []float64) {
	a, b, k := p.Split(theta)
	last := p.Columns - 1
	s.fitted = append(s.fitted[:0], a...)
	fitted := s.fitted
	vector.AddScaled(fitted, b, k[last])
	vector.Exp(fitted, fitted)
	var dk, score, information [1]float64
	for x := range fitted {
		counts, exposures := p.row(x)
		fitted[x] *= exposures[last]
		score[0] += b[x] * (counts[last] - fitted[x])
		information[0] += b[x] * b[x] * fitted[x]
	}
	stepColumns(dk[:], score[:], information[:], rangeOf(b).largestSize(), 0)
	k[last] += dk[0]
	rangeK := rangeOf(k)
	for x, sums := range p.Coupling.rows {
		sums.Residual = p.Counts[x*p.Columns+last] - fitted[x]*(1+b[x]*dk[0])
		sums.ResidualK = sums.Residual * k[last]
		level, slope, _ := stepRow(&sums, rangeK, false)
		a[x] += level
		b[x] += slope
	}
}
