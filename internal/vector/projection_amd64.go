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
