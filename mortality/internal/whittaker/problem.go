// Package whittaker smooths Poisson rates on a grid by penalised likelihood.
//
// The log rates θ minimise the deviance plus θ'Pθ, where P adds, for each axis, its smoothing λ
// times the squared differences along it. With W the diagonal of expected deaths, W + P is banded.
package whittaker

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
)

// Axis is one direction of the grid.
type Axis struct {
	Len int
	// Order is that of the differences, below Len. It is 0 for an axis of one cell, which has no penalty.
	Order int
}

// Smoothing holds the λ of each axis.
type Smoothing [2]float64

// Problem is deaths and exposures on a grid. A cell without exposure has no deaths and no weight.
type Problem struct {
	axes [2]axis
	// deaths and exposure are in the order that makes the band narrowest.
	deaths, exposure []float64
	bandwidth        int
	// observed counts the cells with exposure.
	observed int
}

type axis struct {
	Axis
	// stride is the distance between neighbours along the axis.
	stride int
	// weights turn Order + 1 neighbours into their difference.
	weights []float64
	// starts lists the first cell of every difference.
	starts []int
	// eigenvalues are those of D'D, for the matrix D of differences.
	eigenvalues []float64
}

// New returns the problem whose cells a function gives.
func New(axes [2]Axis, cell func(i, j int) (deaths, exposure float64)) *Problem {
	strides := [2]int{axes[1].Len, 1}
	if Bandwidth(axes) < axes[0].Order*axes[1].Len {
		strides = [2]int{1, axes[0].Len}
	}
	cells := axes[0].Len * axes[1].Len
	p := &Problem{deaths: make([]float64, cells), exposure: make([]float64, cells), bandwidth: Bandwidth(axes)}
	for a := range axes {
		p.axes[a] = newAxis(axes[a], strides[a], cells)
	}
	for i := range axes[0].Len {
		for j := range axes[1].Len {
			if deaths, exposure := cell(i, j); exposure > 0 {
				p.deaths[p.Index(i, j)], p.exposure[p.Index(i, j)] = deaths, exposure
				p.observed++
			}
		}
	}
	return p
}

// Bandwidth returns the number of diagonals of W + P above the main one.
func Bandwidth(axes [2]Axis) int {
	byRows := max(axes[0].Order*axes[1].Len, axes[1].Order)
	byColumns := max(axes[1].Order*axes[0].Len, axes[0].Order)
	return min(byRows, byColumns)
}

// Index returns the position of a cell in the slices of a [Fit].
func (p *Problem) Index(i, j int) int { return i*p.axes[0].stride + j*p.axes[1].stride }

func newAxis(shape Axis, stride, cells int) axis {
	a := axis{Axis: shape, stride: stride, eigenvalues: make([]float64, shape.Len)}
	if a.Order == 0 {
		return a
	}
	for k := range a.Order + 1 {
		a.weights = append(a.weights, math.Pow(-1, float64(k))*float64(combin.Binomial(a.Order, k)))
	}
	for cell := range cells {
		if cell/stride%a.Len < a.Len-a.Order {
			a.starts = append(a.starts, cell)
		}
	}

	// The singular values of D keep the digits that the small eigenvalues of D'D would lose.
	differences := mat.NewDense(a.Len-a.Order, a.Len, nil)
	for row := range a.Len - a.Order {
		copy(differences.RawRowView(row)[row:], a.weights)
	}
	var svd mat.SVD
	svd.Factorize(differences, mat.SVDNone)
	for k, value := range svd.Values(nil) {
		a.eigenvalues[k] = value * value
	}
	return a
}

// unpenalised returns the dimension of the polynomials that P leaves free.
func (p *Problem) unpenalised() int { return max(p.axes[0].Order, 1) * max(p.axes[1].Order, 1) }

// Determined reports whether the cells with deaths fix the polynomials that P leaves free. If so,
// the likelihood has one maximum.
func (p *Problem) Determined() bool {
	var powers []float64
	for cell, deaths := range p.deaths {
		if deaths == 0 {
			continue
		}
		x, y := p.axes[0].centred(cell), p.axes[1].centred(cell)
		for i := range max(p.axes[0].Order, 1) {
			for j := range max(p.axes[1].Order, 1) {
				powers = append(powers, math.Pow(x, float64(i))*math.Pow(y, float64(j)))
			}
		}
	}
	columns := p.unpenalised()
	if len(powers) < columns*columns {
		return false
	}
	var svd mat.SVD
	return svd.Factorize(mat.NewDense(len(powers)/columns, columns, powers), mat.SVDNone) && svd.Rank(1e-11) == columns
}

// centred returns a cell's place on the axis, from -1 to 1.
func (a *axis) centred(cell int) float64 { return 2*float64(cell/a.stride%a.Len)/float64(a.Len) - 1 }

// penalty returns θ'Pθ, and subtracts Pθ from the score unless that is nil.
func (p *Problem) penalty(lambda Smoothing, logRates, score []float64) (sum float64) {
	for i := range p.axes {
		a := &p.axes[i]
		for _, start := range a.starts {
			difference := 0.0
			for k, weight := range a.weights {
				difference += weight * logRates[start+k*a.stride]
			}
			sum += lambda[i] * difference * difference
			for k := 0; score != nil && k <= a.Order; k++ {
				score[start+k*a.stride] -= lambda[i] * a.weights[k] * difference
			}
		}
	}
	return sum
}

// information overwrites the upper band of W + P, by rows.
func (p *Problem) information(lambda Smoothing, expected, band []float64) {
	width := p.bandwidth + 1
	clear(band)
	for cell, mean := range expected {
		band[cell*width] = mean
	}
	for i := range p.axes {
		a := &p.axes[i]
		for _, start := range a.starts {
			for k, first := range a.weights {
				row := band[(start+k*a.stride)*width:]
				for l, second := range a.weights[k:] {
					row[l*a.stride] += lambda[i] * first * second
				}
			}
		}
	}
}

// logPenalty returns the logarithm of the product of P's positive eigenvalues.
func (p *Problem) logPenalty(lambda Smoothing) (sum float64) {
	for _, first := range p.axes[0].eigenvalues {
		for _, second := range p.axes[1].eigenvalues {
			if eigenvalue := lambda[0]*first + lambda[1]*second; eigenvalue > 0 {
				sum += math.Log(eigenvalue)
			}
		}
	}
	return sum
}

// start returns log rates to iterate from: the crude ones, drawn toward their mean where deaths are few.
func (p *Problem) start() []float64 {
	deaths, exposure := 0.0, 0.0
	for cell := range p.deaths {
		deaths, exposure = deaths+p.deaths[cell], exposure+p.exposure[cell]
	}
	logRates := slices.Clone(p.deaths)
	for cell := range logRates {
		logRates[cell] = math.Log((p.deaths[cell] + 0.5) / (p.exposure[cell] + 0.5*exposure/deaths))
	}
	return logRates
}
