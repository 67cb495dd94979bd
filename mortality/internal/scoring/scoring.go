// Package scoring fits a few parameters to Poisson counts, by Fisher scoring
// with Levenberg-Marquardt damping inside a box. gonum's optimisers have no
// bounds and do not use the structure of the likelihood.
package scoring

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/random"
)

// Problem is a Poisson model. Parameters should be scaled so that a step of 1
// is large.
type Problem struct {
	Counts    []float64
	Low, High []float64
	// Means sets the expected counts. NaN marks parameters that are not allowed.
	Means func(theta, means []float64)
}

// Result is where a search ended.
type Result struct {
	Theta     []float64
	Deviance  float64
	Converged bool
}

func (p Problem) deviance(theta, means []float64) (sum float64) {
	p.Means(theta, means)
	for i, mean := range means {
		if !check.IsPositive(mean) {
			return math.Inf(1)
		}
		sum += 2 * random.HalfDeviance(p.Counts[i], mean)
	}
	return sum
}

// score returns the gradient of the log-likelihood and Fisher's information.
func (p Problem) score(theta, means []float64) ([]float64, *mat.SymDense) {
	n, moved := len(theta), slices.Clone(theta)
	gradient, slopes := make([]float64, n), mat.NewDense(n, len(means), nil)
	for j, at := range theta {
		step, row := 1e-6, slopes.RawRowView(j)
		if at+step > p.High[j] {
			step = -step
		}
		moved[j] = at + step
		p.Means(moved, row)
		moved[j] = at
		for i, mean := range means {
			slope := 2 * (row[i] - mean) / (row[i] + mean) / step // of the log, to the second order
			if math.IsNaN(slope) {
				slope = 0
			}
			gradient[j] += slope * (p.Counts[i] - mean)
			row[i] = slope * math.Sqrt(mean)
		}
	}
	information := mat.NewSymDense(n, nil)
	for j := range n {
		for k := j; k < n; k++ {
			information.SetSym(j, k, floats.Dot(slopes.RawRowView(j), slopes.RawRowView(k)))
		}
	}
	return gradient, information
}

func (p Problem) clamp(theta []float64) {
	for j := range theta {
		theta[j] = max(p.Low[j], min(theta[j], p.High[j]))
	}
}

// Solve searches from start for at most so many steps.
func (p Problem) Solve(start []float64, steps int) Result {
	const mostDamping, mostStalls = 1e9, 4
	n := len(start)
	r := Result{Theta: slices.Clone(start)}
	p.clamp(r.Theta)
	means, trial, scale := make([]float64, len(p.Counts)), make([]float64, n), make([]float64, n)
	r.Deviance = p.deviance(r.Theta, means)
	damping := 1e-3
	stalls := 0 // steps in a row that gained next to nothing
	for ; steps > 0 && !r.Converged && check.IsFinite(r.Deviance); steps-- {
		gradient, information := p.score(r.Theta, means)
		for j := range scale {
			// A scale that shrinks slowly keeps a vanishing term from leaping to its bound.
			scale[j] = max(scale[j]/2, information.At(j, j), 1e-9)
		}
		p.holdAtBounds(r.Theta, gradient, information)
		for ; damping < mostDamping; damping *= 4 {
			if !dampedStep(trial, information, gradient, scale, damping) {
				continue
			}
			floats.Add(trial, r.Theta)
			p.clamp(trial)
			if deviance := p.deviance(trial, means); deviance <= r.Deviance {
				stalls++
				if r.Deviance-deviance > 1e-7+1e-9*deviance {
					stalls = 0
				}
				r.Deviance = deviance
				copy(r.Theta, trial)
				break
			}
		}
		r.Converged = damping >= mostDamping || stalls >= mostStalls
		damping = max(damping/5, leastDamping)
	}
	return r
}

const leastDamping = 1e-13

// holdAtBounds takes out of the system each parameter that the gradient pushes against its bound.
func (p Problem) holdAtBounds(theta, gradient []float64, information *mat.SymDense) {
	for j, g := range gradient {
		if theta[j] == p.Low[j] && g <= 0 || theta[j] == p.High[j] && g >= 0 {
			hold(information, j)
			gradient[j] = 0
		}
	}
}

// hold takes a parameter out of a system.
func hold(information *mat.SymDense, j int) {
	for k := range information.SymmetricDim() {
		information.SetSym(j, k, 0)
	}
	information.SetSym(j, j, 1)
}

// dampedStep solves the damped system into step, moving no parameter by more than 2, and
// reports whether it could.
func dampedStep(step []float64, information *mat.SymDense, gradient, scale []float64, damping float64) bool {
	n := len(step)
	scaled, right := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for j := range n {
		right.SetVec(j, gradient[j]/math.Sqrt(scale[j]))
		for k := j; k < n; k++ {
			scaled.SetSym(j, k, information.At(j, k)/math.Sqrt(scale[j]*scale[k]))
		}
		scaled.SetSym(j, j, scaled.At(j, j)+damping)
	}
	var factors mat.Cholesky
	if !factors.Factorize(scaled) || factors.SolveVecTo(mat.NewVecDense(n, step), right) != nil {
		return false
	}
	for j := range step {
		step[j] = max(-2, min(step[j]/math.Sqrt(scale[j]), 2))
	}
	return !floats.HasNaN(step)
}

// AtBound reports whether a parameter lies on the edge of the box.
func (p Problem) AtBound(theta []float64, j int) bool {
	return theta[j] <= p.Low[j] || theta[j] >= p.High[j]
}

// StdErrs returns standard errors from Fisher's information, with parameters on
// a bound held there. Those, and any that the data do not fix, get +Inf.
func (p Problem) StdErrs(theta []float64) []float64 {
	n, means := len(theta), make([]float64, len(p.Counts))
	p.Means(theta, means)
	_, information := p.score(theta, means)
	scale, unit := make([]float64, n), make([]float64, n)
	for j := range n {
		if p.AtBound(theta, j) {
			hold(information, j)
		}
		scale[j] = max(information.At(j, j), 1e-30)
	}
	errs := slices.Repeat([]float64{math.Inf(1)}, n)
	for j := range n {
		// A tiny right-hand side keeps the step clear of its limit.
		const tiny = 1e-8
		clear(unit)
		unit[j] = tiny
		step := make([]float64, n)
		solved := !p.AtBound(theta, j) && dampedStep(step, information, unit, scale, leastDamping)
		if solved && step[j] < 1e6*tiny {
			errs[j] = math.Sqrt(step[j] / tiny)
		}
	}
	return errs
}
