//go:build !purego

package vector

import "golang.org/x/sys/cpu"

var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F
)

// The AVX-512 kernels take any length. The AVX2 kernels take a multiple of 4,
// and the Go twins finish the rest.

//go:noescape
func rowsAVX512(block *Block, sums []RowSums, a, b []float64)

//go:noescape
func rowAVX2(sums *RowSums, m, d, e, k []float64, a, b float64)

//go:noescape
func columnsAVX512(block *Block, score, info []float64, steps []RowStep)

//go:noescape
func columnsAVX2(score, info, m, d, k []float64, b, c0, c1 float64)

//go:noescape
func expAVX512(dst, x []float64)

//go:noescape
func expAVX2(dst, x []float64)

func fitRows(c *Block, sums []RowSums, a, b []float64) {
	if hasAVX512 {
		rowsAVX512(c, sums, a, b)
	} else {
		fitEachRow(c, sums, a, b)
	}
}

func addColumns(c *Block, score, info []float64, steps []RowStep) {
	if hasAVX512 {
		columnsAVX512(c, score, info, steps)
	} else {
		addEachRow(c, score, info, steps)
	}
}

func row(m, d, e, k []float64, a, b float64) (sums RowSums) {
	done := 0
	if hasAVX2 {
		done = len(m) &^ 3
		rowAVX2(&sums, m[:done], d, e, k, a, b)
	}
	return rowGo(sums, m[done:], d[done:], e[done:], k[done:], a, b)
}

func columns(score, info, m, d, k []float64, b, c0, c1 float64) {
	done := 0
	if hasAVX2 {
		done = len(score) &^ 3
		columnsAVX2(score[:done], info, m, d, k, b, c0, c1)
	}
	columnsGo(score[done:], info[done:], m[done:], d[done:], k[done:], b, c0, c1)
}

func exp(dst, x []float64) {
	done := 0
	switch {
	case hasAVX512:
		expAVX512(dst, x)
		return
	case hasAVX2:
		done = len(dst) &^ 3
		expAVX2(dst[:done], x)
	}
	expGo(dst[done:], x[done:])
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

func follow(p *Path, survival, first, second []float64) (rise, value float64) {
	if hasAVX512 {
		return followAVX512(p, survival, first, second)
	}
	return followGo(p, survival, first, second)
}
