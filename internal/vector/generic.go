//go:build !amd64 || purego

package vector

func fitRows(c *Block, sums []RowSums, a, b []float64) { rowsGo(c, sums, a, b) }

func addColumns(c *Block, score, info []float64, steps []RowStep) { columnsGo(c, score, info, steps) }

func exp(dst, x []float64) { expGo(dst, x) }

func addProductsByFours(_, _, _ []float64, _ float64) (done int) { return 0 }

func follow(p *Path, survival, first, second []float64) (rise, value float64) {
	return followGo(p, survival, first, second)
}
