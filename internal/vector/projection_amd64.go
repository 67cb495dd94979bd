//go:build !purego

package vector

// These kernels take any length. Policies are too short to gain from AVX-512.

//go:noescape
func multiplyAVX2(dst, a, b []float64)

//go:noescape
func subtractAVX2(dst, a, b []float64)

//go:noescape
func scaleAVX2(dst, a []float64, factor float64)

//go:noescape
func addScaledAVX2(dst, a []float64, factor float64)

//go:noescape
func dotAVX2(a, b []float64) float64

//go:noescape
func postAVX2(cash, present, w, v []float64, amount float64) float64

//go:noescape
func linesAVX2(dst, ends []float64, rest, factor float64)

//go:noescape
func byNodeAVX2(dst, opening, death, closing, reaching, stay, paid []float64)

//go:noescape
func decaysAVX2(dst, months, forces []float64, rest, factor float64)

//go:noescape
func yearDotsAVX2(dst, a, b []float64)

//go:noescape
func sumsToEndAVX2(dst, alive, opening, death, closing []float64)

//go:noescape
func positiveRatiosAVX2(dst, a, b, c []float64, factor float64)

//go:noescape
func decrementsAVX2(survivors, deaths, lapses, inForce, alive, persisting []float64, factor float64)

func multiply(dst, a, b []float64) {
	if hasAVX2 {
		multiplyAVX2(dst, a, b)
	} else {
		multiplyGo(dst, a, b)
	}
}

func subtract(dst, a, b []float64) {
	if hasAVX2 {
		subtractAVX2(dst, a, b)
	} else {
		subtractGo(dst, a, b)
	}
}

func scale(dst, a []float64, factor float64) {
	if hasAVX2 {
		scaleAVX2(dst, a, factor)
	} else {
		scaleGo(dst, a, factor)
	}
}

func addScaled(dst, a []float64, factor float64) {
	if hasAVX2 {
		addScaledAVX2(dst, a, factor)
	} else {
		addScaledGo(dst, a, factor)
	}
}

func dot(a, b []float64) float64 {
	if hasAVX2 {
		return dotAVX2(a, b)
	}
	return dotGo(a, b)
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
	if hasAVX2 {
		byNodeAVX2(dst, opening, death, closing, reaching, stay, paid)
	} else {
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

func yearDots(dst, a, b []float64) {
	if hasAVX2 {
		yearDotsAVX2(dst, a, b)
	} else {
		yearDotsGo(dst, a, b)
	}
}

func sumsToEnd(dst, alive, opening, death, closing []float64) {
	if hasAVX2 {
		sumsToEndAVX2(dst, alive, opening, death, closing)
	} else {
		sumsToEndGo(dst, alive, opening, death, closing)
	}
}

func positiveRatios(dst, a, b, c []float64, factor float64) {
	if hasAVX2 {
		positiveRatiosAVX2(dst, a, b, c, factor)
	} else {
		positiveRatiosGo(dst, a, b, c, factor)
	}
}

func decrements(survivors, deaths, lapses, inForce, alive, persisting []float64, factor float64) {
	if hasAVX2 {
		decrementsAVX2(survivors, deaths, lapses, inForce, alive, persisting, factor)
	} else {
		decrementsGo(survivors, deaths, lapses, inForce, alive, persisting, factor)
	}
}
