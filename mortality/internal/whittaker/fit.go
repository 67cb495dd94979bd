package whittaker

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// ErrNoFit says that the log rates were not found to the precision of float64.
var ErrNoFit = errors.New("the penalised likelihood has no maximum that float64 can find")

// Fit is the solution of a problem at one smoothing. It can be moved to another, starting from
// where it is.
type Fit struct {
	*Problem
	Lambda Smoothing
	// LogRates and Expected hold θ, and the deaths that it expects.
	LogRates, Expected []float64
	Deviance, Penalty  float64

	// factor is the Cholesky factor of W + P, if factored.
	factor   blas64.TriangularBand
	factored bool
	// step, before and inverse are scratch space.
	step, before, inverse []float64
}

// NewFit returns a fit that is yet to be solved.
func (p *Problem) NewFit() *Fit {
	n, width := len(p.deaths), p.bandwidth+1
	return &Fit{
		Problem: p, LogRates: p.start(), Expected: make([]float64, n), step: make([]float64, n), before: make([]float64, n),
		factor: blas64.TriangularBand{
			Uplo: blas.Upper, Diag: blas.NonUnit, N: n, K: p.bandwidth, Stride: width, Data: make([]float64, n*width),
		},
	}
}

// Solve finds the log rates by Newton's method. A factor costs as much as dozens of steps, so an
// old one is kept for as long as the steps shrink fast.
func (f *Fit) Solve(lambda Smoothing) error {
	const mostSteps, tolerance, slow = 300, 1e-8, 0.5
	for a := range lambda {
		if lambda[a] > 2*f.Lambda[a] || f.Lambda[a] > 2*lambda[a] {
			f.factored = false
		}
	}
	f.Lambda = lambda
	f.evaluate()
	last := math.Inf(1)
	for range mostSteps {
		fresh := !f.factored
		if fresh && !f.factorise() {
			break
		}
		size := f.direction()
		switch {
		case fresh && size <= tolerance:
			return nil
		case !fresh && (size <= tolerance/100 || size > slow*last):
			f.factored = false
		default:
			f.factored, last = f.descend(size), size
		}
	}
	f.LogRates, f.factored = f.start(), false
	return ErrNoFit
}

// evaluate sets the expected deaths, the deviance and the penalty.
func (f *Fit) evaluate() {
	f.Deviance = 0
	for cell, exposure := range f.exposure {
		if exposure == 0 {
			continue
		}
		deaths, expected := f.deaths[cell], exposure*math.Exp(f.LogRates[cell])
		f.Expected[cell] = expected
		f.Deviance += 2 * (expected - deaths)
		if deaths > 0 {
			f.Deviance += 2 * deaths * math.Log(deaths/expected)
		}
	}
	f.Penalty = f.penalty(f.Lambda, f.LogRates, nil)
}

func (f *Fit) factorise() bool {
	band := blas64.SymmetricBand{
		Uplo: blas.Upper, N: f.factor.N, K: f.factor.K, Stride: f.factor.Stride, Data: f.factor.Data,
	}
	f.information(f.Lambda, f.Expected, band.Data)
	_, f.factored = lapack64.Pbtrf(band)
	return f.factored
}

// direction sets the step to the score solved by the factor, and returns its largest element.
func (f *Fit) direction() float64 {
	floats.SubTo(f.step, f.deaths, f.Expected)
	f.penalty(f.Lambda, f.LogRates, f.step)

	// These are the two triangular solves of blas64.Tbsv, whose own loops take three times as long.
	for i := range f.step {
		pivot, row := f.factorRow(i)
		f.step[i] /= pivot
		floats.AddScaled(f.step[i+1:][:len(row)], -f.step[i], row)
	}
	for i := range slices.Backward(f.step) {
		pivot, row := f.factorRow(i)
		f.step[i] = (f.step[i] - floats.Dot(row, f.step[i+1:][:len(row)])) / pivot
	}
	return floats.Norm(f.step, math.Inf(1))
}

// factorRow returns the factor's element on the diagonal, and those to its right.
func (f *Fit) factorRow(i int) (pivot float64, row []float64) {
	band := f.factor.Data[i*f.factor.Stride:]
	return band[0], band[1:][:min(f.factor.K, f.factor.N-1-i)]
}

// descend takes the step, halved until it lowers the objective, and reports whether it took all of it.
func (f *Fit) descend(size float64) bool {
	const belowRounding = 1e-6
	objective := f.Deviance + f.Penalty
	copy(f.before, f.LogRates)
	for share := 1.0; ; share /= 2 {
		floats.AddScaledTo(f.LogRates, f.before, share, f.step)
		f.evaluate()
		if f.Deviance+f.Penalty <= objective || !(share*size > belowRounding) || share == 0 {
			return share == 1
		}
	}
}

// Variances returns the diagonal of (W + P)⁻¹. By Takahashi's recursion, each row of the inverse's
// band follows from the factor and the rows below.
func (f *Fit) Variances() []float64 {
	n, bandwidth, width := f.factor.N, f.factor.K, f.factor.Stride
	if f.inverse == nil {
		f.inverse = make([]float64, n*width)
	}
	variances := make([]float64, n)
	for i := n - 1; i >= 0; i-- {
		pivot, factorRow := f.factorRow(i)
		reach := len(factorRow)
		row := f.inverse[i*width+1:][:reach]
		if reach > 0 {
			// A triangle within a band is a dense one whose stride is one less.
			below := blas64.Symmetric{Uplo: blas.Upper, N: reach, Stride: bandwidth, Data: f.inverse[(i+1)*width:]}
			x, y := blas64.Vector{N: reach, Inc: 1, Data: factorRow}, blas64.Vector{N: reach, Inc: 1, Data: row}
			blas64.Symv(-1/pivot, below, x, 0, y)
		}
		variances[i] = (1/pivot - floats.Dot(factorRow, row)) / pivot
		f.inverse[i*width] = variances[i]
	}
	return variances
}

// EDF returns the effective number of parameters, the trace of (W + P)⁻¹ W.
func (f *Fit) EDF(variances []float64) float64 { return floats.Dot(variances, f.Expected) }

// REML returns minus the logarithm of the marginal likelihood, by Laplace's approximation and
// relative to the saturated model.
func (f *Fit) REML() float64 {
	logDeterminant := 0.0
	for i := range f.factor.N {
		logDeterminant += 2 * math.Log(f.factor.Data[i*f.factor.Stride])
	}
	constant := float64(f.unpenalised()) * math.Log(2*math.Pi)
	return (f.Deviance + f.Penalty + logDeterminant - f.logPenalty(f.Lambda) - constant) / 2
}

// AIC returns Akaike's criterion, given the effective number of parameters.
func (f *Fit) AIC(edf float64) float64 { return f.Deviance + 2*edf }

// BIC returns the Bayesian criterion, given the effective number of parameters.
func (f *Fit) BIC(edf float64) float64 { return f.Deviance + math.Log(float64(f.observed))*edf }
