package bilinear

import "github.com/halley/halley/internal/vector"

// depth is the number of earlier steps that a mixer remembers.
const depth = 5

// mixer is Anderson acceleration (Walker and Ni, 2011): it moves to the
// combination of recent iterates whose steps cancel best.
type mixer struct {
	seen                int
	metric              []float64
	lastPoint, lastStep []float64
	// Differences of successive points and steps, and the latter times metric.
	points, steps, weighted [depth][]float64
	gram                    [depth][depth]float64
}

func (m *mixer) reset(n int) {
	m.seen = 0
	m.metric, m.lastPoint, m.lastStep = resize(m.metric, n), resize(m.lastPoint, n), resize(m.lastStep, n)
	if len(m.points[0]) == n {
		return
	}
	memory := make([]float64, 3*depth*n)
	for i := range depth {
		own := memory[3*n*i:]
		m.points[i], m.steps[i], m.weighted[i] = own[:n], own[n:2*n], own[2*n:3*n]
	}
}

// mixed reports whether the last call of mix changed its point.
func (m *mixer) mixed() bool { return m.seen > 1 }

// mix improves point, which step led to. The weights of the first call after a
// reset measure all steps until the next.
func (m *mixer) mix(point, step, weights []float64) {
	used := min(m.seen, depth)
	if used == 0 {
		copy(m.metric, weights)
	} else {
		slot := (m.seen - 1) % depth
		vector.Subtract(m.points[slot], point, m.lastPoint)
		vector.Subtract(m.steps[slot], step, m.lastStep)
		vector.Multiply(m.weighted[slot], m.steps[slot], m.metric)
		for i := range used {
			m.gram[i][slot] = vector.Dot(m.weighted[slot], m.steps[i])
			m.gram[slot][i] = m.gram[i][slot]
		}
	}
	copy(m.lastPoint, point)
	copy(m.lastStep, step)
	m.seen++

	var target [depth]float64
	for i := range used {
		target[i] = vector.Dot(m.weighted[i], step)
	}
	for i, share := range solve(m.gram, target, used) {
		if share != 0 {
			vector.AddScaled(point, m.points[i], -share)
		}
	}
}

// solve returns the solution of a small positive semi-definite system, with 0
// for any unknown that depends on those before it. It does not allocate, which
// gonum's solvers do.
func solve(g [depth][depth]float64, r [depth]float64, n int) (x [depth]float64) {
	var floor [depth]float64
	for i := range n {
		floor[i] = 1e-12 * g[i][i]
	}
	for i := range n {
		for j := i + 1; j < n && g[i][i] > floor[i]; j++ {
			ratio := g[j][i] / g[i][i]
			for c := i; c < n; c++ {
				g[j][c] -= ratio * g[i][c]
			}
			r[j] -= ratio * r[i]
		}
	}
	for i := n - 1; i >= 0; i-- {
		if g[i][i] > floor[i] {
			x[i] = (r[i] - vector.Dot(g[i][i+1:n], x[i+1:n])) / g[i][i]
		}
	}
	return x
}
