// Package vector holds the inner loops of the mortality fits and of the projection. On amd64 they
// run as AVX-512 or AVX2 assembly, chosen at start-up; elsewhere, and under the
// purego build tag, as their Go twins. All agree to rounding.
//
// The first slice sets the length. The others must be at least as long.
package vector

import "math"

// maxExponent bounds the argument of every exponential, so that a wild trial
// step times a zero exposure is 0 and not NaN.
const maxExponent = 700

// RowSums are the score and information of a Poisson regression on k.
type RowSums struct {
	Residual, ResidualK       float64 // sums of (d - m) and (d - m) k
	Fitted, FittedK, FittedK2 float64 // sums of m, m k and m k²
}

// RowStep holds a row's b after a step, which multiplies its fitted counts by Level + Slope k.
type RowStep struct{ B, Level, Slope float64 }

// Block is some rows of a Poisson regression on K. Each of the other slices holds a value for each cell, by rows.
type Block struct{ K, Counts, Exposures, Fitted []float64 }

// Fit sets Fitted to Exposures exp(a + b K), and sums to those of each row.
func (c *Block) Fit(sums []RowSums, a, b []float64) {
	c.require(len(sums))
	fitRows(c, sums, a[:len(sums)], b[:len(sums)])
}

// AddColumns adds, over the rows, B (Counts - Fitted (Level + Slope K)) to score and B² Fitted to info.
func (c *Block) AddColumns(score, info []float64, steps []RowStep) {
	c.require(len(steps))
	addColumns(c, score[:len(c.K)], info[:len(c.K)], steps)
}

// require panics unless there are so many rows, since the kernels check no bounds.
func (c *Block) require(rows int) {
	cells := rows * len(c.K)
	_, _, _ = c.Counts[:cells], c.Exposures[:cells], c.Fitted[:cells]
}

// AddProducts adds factor times the product of a matrix, stored by rows, and x to dst.
func AddProducts(dst, matrix, x []float64, factor float64) {
	matrix = matrix[:len(dst)*len(x)]
	for i := addProductsByFours(dst, matrix, x, factor); i < len(dst); i++ {
		dst[i] += factor * Dot(x, matrix[i*len(x):])
	}
}

// Exp sets dst = exp(x), with x held within ±700. The two may be one slice.
func Exp(dst, x []float64) { exp(dst, x[:len(dst)]) }

func rowsGo(c *Block, sums []RowSums, a, b []float64) {
	for x := range sums {
		first := x * len(c.K)
		sums[x] = rowGo(c.Fitted[first:][:len(c.K)], c.Counts[first:], c.Exposures[first:], c.K, a[x], b[x])
	}
}

func rowGo(m, d, e, k []float64, a, b float64) RowSums {
	d, e, k = d[:len(m)], e[:len(m)], k[:len(m)]
	for i := range m {
		m[i] = a + b*k[i]
	}
	expGo(m, m)
	var r0, r1, m0, m1, m2 float64
	for i := range m {
		fitted, ki := e[i]*m[i], k[i]
		m[i] = fitted
		r0 += d[i] - fitted
		r1 += (d[i] - fitted) * ki
		m0 += fitted
		m1 += fitted * ki
		m2 += fitted * ki * ki
	}
	return RowSums{r0, r1, m0, m1, m2}
}

func columnsGo(c *Block, score, info []float64, steps []RowStep) {
	info, k := info[:len(score)], c.K[:len(score)]
	for x, step := range steps {
		fitted, counts := c.Fitted[x*len(k):][:len(k)], c.Counts[x*len(k):][:len(k)]
		for i := range score {
			score[i] += step.B * (counts[i] - fitted[i]*(step.Level+step.Slope*k[i]))
			info[i] += step.B * step.B * fitted[i]
		}
	}
}

// powers[j] holds the bits of 2^(j/256).
var powers = func() (table [256]uint64) {
	for j := range table {
		table[j] = math.Float64bits(math.Exp2(float64(j) / 256))
	}
	return table
}()

// expGo is about three times as fast as a loop over math.Exp, because it
// makes no call and has no special cases.
func expGo(dst, x []float64) {
	const (
		ln2High = 0x1.62e42feep-1 // few enough bits that multiples are exact
		ln2Low  = math.Ln2 - ln2High
		rounder = 0x1.8p52 // adding it leaves the nearest integer in the low bits
	)
	x = x[:len(dst)]
	for i, v := range x {
		if v > maxExponent {
			v = maxExponent
		} else if v < -maxExponent {
			v = -maxExponent
		}
		shifted := v*(256/math.Ln2) + rounder
		steps, n := math.Float64bits(shifted), shifted-rounder
		r := v - n*(ln2High/256) - n*(ln2Low/256)
		scale := math.Float64frombits(powers[steps&255] + steps>>8<<52)
		square := r * r
		dst[i] = scale + scale*(r+square*(0.5+r*(1.0/6)+square*(1.0/24)))
	}
}
