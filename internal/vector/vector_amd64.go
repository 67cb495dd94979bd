//go:build !purego

package vector

import "golang.org/x/sys/cpu"

var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F
)

//go:noescape
func rowsAVX512(block *Block, sums []RowSums, a, b []float64)

//go:noescape
func rowsAVX2(block *Block, sums []RowSums, a, b []float64)

//go:noescape
func columnsAVX512(block *Block, score, info []float64, steps []RowStep)

//go:noescape
func columnsAVX2(block *Block, score, info []float64, steps []RowStep)

//go:noescape
func expAVX512(dst, x []float64)

//go:noescape
func expAVX2(dst, x []float64)

func fitRows(c *Block, sums []RowSums, a, b []float64) {
	switch {
	case hasAVX512:
		rowsAVX512(c, sums, a, b)
	case hasAVX2:
		rowsAVX2(c, sums, a, b)
	default:
		rowsGo(c, sums, a, b)
	}
}

func addColumns(c *Block, score, info []float64, steps []RowStep) {
	switch {
	case hasAVX512:
		columnsAVX512(c, score, info, steps)
	case hasAVX2:
		columnsAVX2(c, score, info, steps)
	default:
		columnsGo(c, score, info, steps)
	}
}

func exp(dst, x []float64) {
	switch {
	case hasAVX512:
		expAVX512(dst, x)
	case hasAVX2:
		expAVX2(dst, x)
	default:
		expGo(dst, x)
	}
}

// addProductsAVX2 takes a multiple of 4 rows, of any length.
//
//go:noescape
func addProductsAVX2(dst, matrix, x []float64, factor float64)

// addProductsByFours returns how many rows it has done.
func addProductsByFours(dst, matrix, x []float64, factor float64) (done int) {
	if hasAVX2 {
		done = len(dst) &^ 3
		addProductsAVX2(dst[:done], matrix, x, factor)
	}
	return done
}

//go:noescape
func followAVX512(p *Path, survival, first, second []float64) (rise, value float64)

//go:noescape
func followAVX2(p *Path, survival, first, second []float64) (rise, value float64)

func follow(p *Path, survival, first, second []float64) (rise, value float64) {
	switch {
	case hasAVX512:
		return followAVX512(p, survival, first, second)
	case hasAVX2:
		return followAVX2(p, survival, first, second)
	}
	return followGo(p, survival, first, second)
}
