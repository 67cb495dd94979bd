//go:build !amd64 || purego

package vector

func multiply(dst, a, b []float64)               { multiplyGo(dst, a, b) }
func subtract(dst, a, b []float64)               { subtractGo(dst, a, b) }
func scale(dst, a []float64, factor float64)     { scaleGo(dst, a, factor) }
func addScaled(dst, a []float64, factor float64) { addScaledGo(dst, a, factor) }
func dot(a, b []float64) float64                 { return dotGo(a, b) }

func weightedDot(a, b, c []float64) float64 { return weightedDotGo(a, b, c) }

func addTails(columns *Columns, tails []Tail, month int, factors *Factors) {
	addTailsGo(columns, tails, month, factors)
}

func lines(dst, ends []float64, rest, factor float64) { linesGo(dst, ends, rest, factor) }

func post(cash, present, w, v []float64, amount float64) float64 {
	return postGo(cash, present, w, v, amount)
}

func byNode(dst, opening, death, closing, reaching, stay, paid []float64) {
	byNodeGo(dst, opening, death, closing, reaching, stay, paid)
}

func decays(dst, months, forces []float64, rest, factor float64) {
	decaysGo(dst, months, forces, rest, factor)
}

func reserves(dst, alive, weights []float64, t *Turns, later float64) {
	reservesGo(dst, alive, weights, t, later)
}

func sumsToEnd(dst, alive, opening, death, closing []float64) {
	sumsToEndGo(dst, alive, opening, death, closing)
}

func positiveRatios(dst, a, b, c []float64, factor float64) {
	positiveRatiosGo(dst, a, b, c, factor)
}

func decrements(survivors, deaths, lapses, inForce, alive, persisting []float64, factor float64) {
	decrementsGo(survivors, deaths, lapses, inForce, alive, persisting, factor)
}
