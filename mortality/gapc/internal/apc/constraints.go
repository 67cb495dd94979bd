package apc

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Constrain picks, among terms with the same predictors, those in which each
// estimated age term sums to 1, each period term sums to 0 if there is a static
// one, and the cohort term has no polynomial trend that the others can hold. It
// returns the number of free parameters.
func (p Problem) Constrain(t *Terms) (parameters int) {
	columns, cohorts := p.Seen()
	parameters = len(t.Static) + len(t.Age)*countTrue(columns)
	for i, free := range p.FreeAge {
		if free {
			normalise(t.Age[i], t.Period[i])
			parameters += p.Rows - len(t.Age)
		}
	}
	if p.FreeLoading {
		normalise(t.Loading, t.Cohort)
		parameters += p.Rows - 1
	}
	if t.Cohort != nil {
		moved := p.detrend(t, p.anchors())
		parameters += countTrue(cohorts) - moved
		if p.Trendless && moved < 2 {
			parameters--
		}
	}
	if t.Static != nil {
		t.centrePeriods(columns)
		parameters -= len(t.Age)
	}
	return parameters
}

// normalise makes an age term sum to 1, unless its sum is about 0, and keeps its product with its index.
func normalise(age, index []float64) {
	if total := floats.Sum(age); math.Abs(total) > 1e-9*floats.Norm(age, 1) {
		floats.Scale(1/total, age)
		floats.Scale(total, index)
	}
}

// centrePeriods moves each period term's mean, over the columns seen, to the static term.
func (t *Terms) centrePeriods(seen []bool) {
	count := float64(countTrue(seen))
	for i, period := range t.Period {
		mean := 0.0
		for column, value := range period {
			if seen[column] {
				mean += value / count
			}
		}
		floats.AddConst(-mean, period)
		floats.AddScaled(t.Static, mean, t.Age[i])
	}
}

// line returns the straight line over the anchors, centred and of length 1.
func (p Problem) line() []float64 {
	seen := p.anchors()
	line := make([]float64, len(seen))
	mean, count := 0.0, float64(countTrue(seen))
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

func countTrue(flags []bool) (n int) {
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
	for ; moved < min(len(t.Age)+2, countTrue(seen)); moved++ {
		polynomial := make([]float64, len(t.Cohort))
		for c := range polynomial {
			polynomial[c] = math.Pow(2*float64(c)/float64(len(polynomial))-1, float64(moved))
		}
		for _, earlier := range basis {
			floats.AddScaled(polynomial, -dot(polynomial, earlier), earlier)
		}
		floats.Scale(1/math.Sqrt(dot(polynomial, polynomial)), polynomial)
		basis = append(basis, polynomial)
		if !p.absorb(t, polynomial, dot(t.Cohort, polynomial)) {
			break
		}
	}
	return moved
}

// absorb moves so much of a shape from the cohort term to the others, and reports whether they can
// hold it. Estimated age terms are left out, since they could hold it only by accident.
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
			fixed = append(fixed, i)
			ages = append(ages, t.Age[i]...)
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
