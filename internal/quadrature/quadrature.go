// Package quadrature integrates by adaptive Gauss-Legendre rules. It hands out
// the pieces and nodes themselves, so that an integral can become cash flows.
package quadrature

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

// Order is the number of nodes in a piece.
const Order = 8

const (
	precision = 1e-11
	// mostPieces bounds the work on a function that is rough everywhere, and mostHalvings that at one point.
	mostPieces   = 400
	mostHalvings = 36
)

// Values holds one number for each node.
type Values [Order]float64

// The rule on [0, 1], by increasing node.
var nodes, weights = func() (x, w Values) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	if x[0] > x[1] {
		slices.Reverse(x[:])
	}
	return x, w
}()

// Node returns node i of the piece from a to b, and its weight.
func Node(i int, a, b float64) (at, weight float64) {
	return a + (b-a)*nodes[i], (b - a) * weights[i]
}

func rule(f func(float64) float64, a, b float64) (sum float64) {
	for i := range Order {
		at, weight := Node(i, a, b)
		sum += weight * f(at)
	}
	return sum
}

// Pieces halves the range from a to b until the rule integrates f to about
// 1e-11 of its size on each piece, and visits the pieces in order with their
// integrals. It stops halving at NaN.
func Pieces(f func(float64) float64, a, b float64, visit func(a, b, integral float64)) {
	whole := rule(f, a, b)
	start := math.Abs(f(a))
	if math.IsInf(start, 0) || math.IsNaN(start) {
		start = 0
	}
	budget := mostPieces
	split(f, visit, piece{a: a, b: b, integral: whole, tolerance: precision * math.Abs(whole), start: start}, &budget)
}

// piece is a range, with its integral by one rule and the error allowed in that.
type piece struct {
	a, b, integral, tolerance float64
	// start is the size of the function at a if that is the start of the whole range, and otherwise 0.
	start float64
	depth int
}

// split visits a piece if its halves confirm its integral, and otherwise splits each half.
func split(f func(float64) float64, visit func(a, b, integral float64), p piece, budget *int) {
	middle := (p.a + p.b) / 2
	left, right := rule(f, p.a, middle), rule(f, middle, p.b)
	// A function that falls before the first node looks like 0 to both rules.
	hidden := math.Abs(left) < 1e-3*p.start*(middle-p.a)
	inexact := math.Abs(left+right-p.integral) > p.tolerance
	*budget--
	exhausted := *budget <= 0 || p.depth == mostHalvings
	if exhausted || !hidden && !inexact {
		visit(p.a, p.b, p.integral)
		return
	}
	tolerance := max(p.tolerance, precision*math.Abs(left+right))
	split(f, visit, piece{p.a, middle, left, tolerance, p.start, p.depth + 1}, budget)
	split(f, visit, piece{middle, p.b, right, tolerance, 0, p.depth + 1}, budget)
}

// Integrate returns the integral of f from a to b.
func Integrate(f func(float64) float64, a, b float64) (sum float64) {
	Pieces(f, a, b, func(_, _, integral float64) { sum += integral })
	return sum
}

// atEnd[j] is the Lagrange polynomial of node j at 1, and slopes[j][i] its
// derivative at node i times that node's weight.
var atEnd, slopes = func() (end Values, slope [Order]Values) {
	lagrange := func(j, skip int, x float64) float64 {
		product := 1.0
		for k, node := range nodes {
			if k != j && k != skip {
				product *= (x - node) / (nodes[j] - node)
			}
		}
		return product
	}
	for j := range Order {
		end[j] = lagrange(j, j, 1)
		for i := range Order {
			for k := range Order {
				if k != j {
					slope[j][i] += weights[i] * lagrange(j, k, nodes[i]) / (nodes[j] - nodes[k])
				}
			}
		}
	}
	return end, slope
}()

// Masses returns weights at the nodes that integrate a smooth function against
// dF on a piece, given how far F has risen at each node and at the end. It
// integrates by parts, so it needs no density and F may jump at the start.
func Masses(risen Values, total float64) (masses Values) {
	for j := range masses {
		masses[j] = atEnd[j] * total
		for i, f := range risen {
			masses[j] -= slopes[j][i] * f
		}
	}
	return masses
}
