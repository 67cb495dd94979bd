// Package apc fits age-period-cohort models, in which the predictor of row x and
// column t is
//
//	Static[x] + Σ Age[i][x] Period[i][t] + Loading[x] Cohort[t - x + rows - 1]
package apc

import "slices"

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
		c.Age = append(c.Age, slices.Clone(t.Age[i]))
		c.Period = append(c.Period, slices.Clone(t.Period[i]))
	}
	return c
}

// Predictor returns the predictor of a cell.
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
		if w > 0 {
			x, t := i/p.Columns, i%p.Columns
			columns[t], cohorts[t-x+p.Rows-1] = true, true
		}
	}
	return columns, cohorts
}
