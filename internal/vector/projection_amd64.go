//go:build !purego

package vector

// These kernels take any length. Those that work a year at a time have no AVX-512 form.

//go:noescape
func multiplyAVX512(dst, a, b []float64)

//go:noescape
func multiplyAVX2(dst, a, b []float64)

//go:noescape
func subtractAVX512(dst, a, b []float64)

//go:noescape
func subtractAVX2(dst, a, b []float64)

//go:noescape
func scaleAVX512(dst, a []float64, factor float64)

//go:noescape
func scaleAVX2(dst, a []float64, factor float64)

//go:noescape
func addScaledAVX512(dst, a []float64, factor float64)

//go:noescape
func addScaledAVX2(dst, a []float64, factor float64)

//go:noescape
func addTailsAVX512(columns *Columns, tails []Tail, month int, factors *Factors)

//go:noescape
func addTailsAVX2(columns *Columns, tails []Tail, month int, factors *Factors)

//go:noescape
func dotAVX512(a, b []float64) float64

//go:noescape
func dotAVX2(a, b []float64) float64

//go:noescape
func weightedDotAVX512(a, b, c []float64) float64

//go:noescape
func weightedDotAVX2(a, b, c []float64) float64

//go:noescape
func postAVX2(cash, present, w, v []float64, amount float64) float64

//go:noescape
func linesAVX2(dst, ends []float64, rest, factor float64)

//go:noescape
func byNodeAVX512(dst, opening, death, closing, reaching, stay, paid []float64)

//go:noescape
func byNodeAVX2(dst, opening, death, closing, reaching, stay, paid []float64)

//go:noescape
func decaysAVX2(dst, months, forces []float64, rest, factor float64)

//go:noescape
func reservesAVX2(dst, alive, weights []float64, t *Turns, later float64)

//go:noescape
func sumsToEndAVX512(dst, alive, opening, death, closing []float64)

//go:noescape
func sumsToEndAVX2(dst, alive, opening, death, closing []float64)

//go:noescape
func positiveRatiosAVX512(dst, a, b, c []float64, factor float64)

//go:noescape
func positiveRatiosAVX2(dst, a, b, c []float64, factor float64)

//go:noescape
func decrementsAVX512(survivors, deaths, lapses, inForce, alive, persisting []float64, factor float64)

//go:noescape
func decrementsAVX2(survivors, deaths, lapses, inForce, alive, persisting []float64, factor float64)

func multiply(dst, a, b []float64) {
	switch {
	case hasAVX512:
		multiplyAVX512(dst, a, b)
	case hasAVX2:
		multiplyAVX2(dst, a, b)
	default:
		multiplyGo(dst, a, b)
	}
}

func subtract(dst, a, b []float64) {
	switch {
	case hasAVX512:
		subtractAVX512(dst, a, b)
	case hasAVX2:
		subtractAVX2(dst, a, b)
	default:
		subtractGo(dst, a, b)
	}
}

func scale(dst, a []float64, factor float64) {
	switch {
	case hasAVX512:
		scaleAVX512(dst, a, factor)
	case hasAVX2:
		scaleAVX2(dst, a, factor)
	default:
		scaleGo(dst, a, factor)
	}
}

func addScaled(dst, a []float64, factor float64) {
	switch {
	case hasAVX512:
		addScaledAVX512(dst, a, factor)
	case hasAVX2:
		addScaledAVX2(dst, a, factor)
	default:
		addScaledGo(dst, a, factor)
	}
}

func addTails(columns *Columns, tails []Tail, month int, factors *Factors) {
	switch {
	case hasAVX512:
		addTailsAVX512(columns, tails, month, factors)
	case hasAVX2:
		addTailsAVX2(columns, tails, month, factors)
	default:
		addTailsGo(columns, tails, month, factors)
	}
}

func dot(a, b []float64) float64 {
	switch {
	case hasAVX512:
		return dotAVX512(a, b)
	case hasAVX2:
		return dotAVX2(a, b)
	}
	return dotGo(a, b)
}

func weightedDot(a, b, c []float64) float64 {
	switch {
	case hasAVX512:
		return weightedDotAVX512(a, b, c)
	case hasAVX2:
		return weightedDotAVX2(a, b, c)
	}
	return weightedDotGo(a, b, c)
}

func post(cash, present, w, v []float64, amount float64) float64 {
	if hasAVX2 {
		return postAVX2(cash, present, w, v, amount)
	}
	return postGo(cash, present, w, v, amount)
}

func lines(dst, ends []float64, rest, factor float64) {
	if hasAVX2 {
		linesAVX2(dst, ends, rest, factor)
	} else {
		linesGo(dst, ends, rest, factor)
	}
}

func byNode(dst, opening, death, closing, reaching, stay, paid []float64) {
	switch {
	case hasAVX512:
		byNodeAVX512(dst, opening, death, closing, reaching, stay, paid)
	case hasAVX2:
		byNodeAVX2(dst, opening, death, closing, reaching, stay, paid)
	default:
		byNodeGo(dst, opening, death, closing, reaching, stay, paid)
	}
}

func decays(dst, months, forces []float64, rest, factor float64) {
	if hasAVX2 {
		decaysAVX2(dst, months, forces, rest, factor)
	} else {
		decaysGo(dst, months, forces, rest, factor)
	}
}

func reserves(dst, alive, weights []float64, t *Turns, later float64) {
	if hasAVX2 {
		reservesAVX2(dst, alive, weights, t, later)
	} else {
		reservesGo(dst, alive, weights, t, later)
	}
}

func sumsToEnd(dst, alive, opening, death, closing []float64) {
	switch {
	case hasAVX512:
		sumsToEndAVX512(dst, alive, opening, death, closing)
	case hasAVX2:
		sumsToEndAVX2(dst, alive, opening, death, closing)
	default:
		sumsToEndGo(dst, alive, opening, death, closing)
	}
}

func positiveRatios(dst, a, b, c []float64, factor float64) {
	switch {
	case hasAVX512:
		positiveRatiosAVX512(dst, a, b, c, factor)
	case hasAVX2:
		positiveRatiosAVX2(dst, a, b, c, factor)
	default:
		positiveRatiosGo(dst, a, b, c, factor)
	}
}

func decrements(survivors, deaths, lapses, inForce, alive, persisting []float64, factor float64) {
	switch {
	case hasAVX512:
		decrementsAVX512(survivors, deaths, lapses, inForce, alive, persisting, factor)
	case hasAVX2:
		decrementsAVX2(survivors, deaths, lapses, inForce, alive, persisting, factor)
	default:
		decrementsGo(survivors, deaths, lapses, inForce, alive, persisting, factor)
	}
}
