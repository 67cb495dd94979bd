// Package apc fits age-period-cohort models, in which the predictor of row x and
// column t is
//
//	Static[x] + Σ Age[i][x] Period[i][t] + Loading[x] Cohort[t - x + rows - 1]
package apc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Terms are the parameters. Static, and Loading with Cohort, may be nil.
type Terms struct {
	Static      []float64
	Age, Period [][]float64
	Loading     []float64
	Cohort      []float64
}

// Clone returns a copy.
func (t Terms) Clone() Terms {
	c := Terms{Static: slices.Clone(t.Static), Loading: slices.Clone(t.Loading), Cohort: slices.Clone(t.Cohort)}
	for i := range t.Age {
		c.Age, c.Period = append(c.Age, slices.Clone(t.Age[i])), append(c.Period, slices.Clone(t.Period[i]))
	}
	return c
}

// Predictor returns that of a cell.
func (t *Terms) Predictor(x, column int) (sum float64) {
	if t.Static != nil {
		sum = t.Static[x]
	}
	for i, age := range t.Age {
		sum += age[x] * t.Period[i][column]
	}
	if t.Cohort != nil {
		sum += t.Loading[x] * t.Cohort[column-x+len(t.Loading)-1]
	}
	return sum
}

// Problem is a grid, row by row, and which age terms are estimated.
type Problem struct {
	Rows, Columns int
	// Exposures are the trials, if Logit. A cell without weight has 0 in all three.
	Counts, Exposures, Weights []float64
	Logit                      bool
	FreeAge                    []bool
	FreeLoading                bool
	// Trendless keeps the cohort term orthogonal to a straight line.
	Trendless bool
	// Anchors, if set, marks the cohorts that the constraints count. By default they
	// count all that are seen. It may be shorter than the cohort term.
	Anchors []bool
}

// anchors returns which cohorts the constraints count.
func (p Problem) anchors() []bool {
	_, cohorts := p.Seen()
	if p.Anchors != nil {
		clear(cohorts)
		copy(cohorts, p.Anchors)
	}
	return cohorts
}

// Seen returns which columns and which cohorts have a cell with weight.
func (p Problem) Seen() (columns, cohorts []bool) {
	columns, cohorts = make([]bool, p.Columns), make([]bool, p.Rows+p.Columns-1)
	for i, w := range p.Weights {
		if x, t := i/p.Columns, i%p.Columns; w > 0 {
			columns[t], cohorts[t-x+p.Rows-1] = true, true
		}
	}
	return columns, cohorts
}

// Constrain picks, among terms with the same predictors, those in which each
// estimated age term sums to 1, each period term sums to 0 if there is a static
// one, and the cohort term has no polynomial trend that the others can hold. It
// returns the number of free parameters.
func (p Problem) Constrain(t *Terms) int {
	columns, cohorts := p.Seen()
	n, count := len(t.Age), len(t.Static)+len(t.Age)*trues(columns)
	normalise := func(age, index []float64) {
		if total := floats.Sum(age); math.Abs(total) > 1e-9*floats.Norm(age, 1) {
			floats.Scale(1/total, age)
			floats.Scale(total, index)
		}
	}
	for i, free := range p.FreeAge {
		if free {
			normalise(t.Age[i], t.Period[i])
			count += p.Rows - n
		}
	}
	if p.FreeLoading {
		normalise(t.Loading, t.Cohort)
		count += p.Rows - 1
	}
	if t.Cohort != nil {
		moved := p.detrend(t, p.anchors())
		if count += trues(cohorts) - moved; p.Trendless && moved < 2 {
			count--
		}
	}
	for i := 0; t.Static != nil && i < n; i++ {
		mean := 0.0
		for column, seen := range columns {
			if seen {
				mean += t.Period[i][column] / float64(trues(columns))
			}
		}
		floats.AddConst(-mean, t.Period[i])
		floats.AddScaled(t.Static, mean, t.Age[i])
		count--
	}
	return count
}

// line returns the straight line over the anchors, centred and of length 1.
func (p Problem) line() []float64 {
	seen := p.anchors()
	line, mean, count := make([]float64, len(seen)), 0.0, float64(trues(seen))
	for c := range line {
		if seen[c] {
			mean += float64(c) / count
		}
	}
	for c := range line {
		if seen[c] {
			line[c] = float64(c) - mean
		}
	}
	floats.Scale(1/floats.Norm(line, 2), line)
	return line
}

func trues(flags []bool) (n int) {
	for _, flag := range flags {
		if flag {
			n++
		}
	}
	return n
}

// detrend moves polynomials of rising degree out of the cohort term, for as long
// as the other terms can take them exactly, and returns how many it moved.
func (p Problem) detrend(t *Terms, seen []bool) (moved int) {
	var basis [][]float64 // orthonormal over the cohorts seen
	dot := func(a, b []float64) (sum float64) {
		for c := range a {
			if seen[c] {
				sum += a[c] * b[c]
			}
		}
		return sum
	}
	for ; moved < min(len(t.Age)+2, trues(seen)); moved++ {
		polynomial := make([]float64, len(t.Cohort))
		for c := range polynomial {
			polynomial[c] = math.Pow(2*float64(c)/float64(len(polynomial))-1, float64(moved))
		}
		for _, earlier := range basis {
			floats.AddScaled(polynomial, -dot(polynomial, earlier), earlier)
		}
		floats.Scale(1/math.Sqrt(dot(polynomial, polynomial)), polynomial)
		if basis = append(basis, polynomial); !p.absorb(t, polynomial, dot(t.Cohort, polynomial)) {
			break
		}
	}
	return moved
}

// absorb moves so much of a shape from the cohort term to the others, if they can
// hold it. Estimated age terms are not used: that they could would be an accident.
func (p Problem) absorb(t *Terms, shape []float64, amount float64) bool {
	target, static := mat.NewDense(p.Rows, p.Columns, nil), make([]float64, p.Rows)
	for x := range p.Rows {
		row := floats.ScaleTo(target.RawRowView(x), t.Loading[x], shape[p.Rows-1-x:][:p.Columns])
		if t.Static != nil {
			static[x] = floats.Sum(row) / float64(p.Columns)
			floats.AddConst(-static[x], row)
		}
	}
	var fixed []int
	var ages []float64
	for i, free := range p.FreeAge {
		if !free {
			fixed, ages = append(fixed, i), append(ages, t.Age[i]...)
		}
	}
	var periods, held mat.Dense
	if len(fixed) > 0 {
		transposed := mat.NewDense(len(fixed), p.Rows, ages).T()
		if periods.Solve(transposed, target) != nil {
			return false
		}
		held.Mul(transposed, &periods)
		target.Sub(target, &held)
	}
	if !(mat.Norm(target, 2) < 1e-9*floats.Norm(t.Loading, 2)) {
		return false
	}
	floats.AddScaled(t.Cohort, -amount, shape)
	floats.AddScaled(t.Static, amount, static[:len(t.Static)])
	for j, i := range fixed {
		floats.AddScaled(t.Period[i], amount, periods.RawRowView(j))
	}
	return true
}
