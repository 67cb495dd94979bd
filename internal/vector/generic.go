//go:build !amd64 || purego

package vector

func fitRows(c *Block, sums []RowSums, a, b []float64) { fitEachRow(c, sums, a, b) }

func addColumns(c *Block, score, info []float64, steps []RowStep) { addEachRow(c, score, info, steps) }

func row(m, d, e, k []float64, a, b float64) RowSums { return rowGo(RowSums{}, m, d, e, k, a, b) }

func columns(score, info, m, d, k []float64, b, c0, c1 float64) {
	columnsGo(score, info, m, d, k, b, c0, c1)
}

func exp(dst, x []float64) { expGo(dst, x) }

func addProductsByFours(_, _, _ []float64, _ float64) (done int) { return 0 }

func follow(p *Path, survival, first, second []float64) (rise, value float64) {
	return followGo(p, survival, first, second)
}
