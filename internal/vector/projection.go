package vector

import "math"

// Multiply sets dst = a b. It may be either of them.
func Multiply(dst, a, b []float64) { multiply(dst, a[:len(dst)], b[:len(dst)]) }

// Subtract sets dst = a - b.
func Subtract(dst, a, b []float64) { subtract(dst, a[:len(dst)], b[:len(dst)]) }

// Scale sets dst = factor a. The two may be one slice.
func Scale(dst, a []float64, factor float64) { scale(dst, a[:len(dst)], factor) }

// AddScaled adds factor a to dst.
func AddScaled(dst, a []float64, factor float64) { addScaled(dst, a[:len(dst)], factor) }

// Dot returns the sum of a b.
func Dot(a, b []float64) float64 { return dot(a, b[:len(a)]) }

// WeightedDot returns the sum of a b c.
func WeightedDot(a, b, c []float64) float64 { return weightedDot(a, b[:len(a)], c[:len(a)]) }

// Post adds amount w to cash and amount w v to present, and returns the sum of w v.
func Post(cash, present, w, v []float64, amount float64) float64 {
	n := len(cash)
	return post(cash, present[:n], w[:n], v[:n], amount)
}

// Lines fills each twelve values of dst from the straight line between two neighbouring
// ends, times a factor. They lie at rest + j/12 of the way, for j from 0 to 11.
func Lines(dst, ends []float64, rest, factor float64) { lines(dst, ends[:len(dst)/12+1], rest, factor) }

// Decays sets each twelve values of dst to those of months, times factor exp(-force rest).
// No force is larger than largest.
func Decays(dst, months, forces []float64, rest, factor, largest float64) {
	months, forces = months[:len(dst)], forces[:len(dst)/12]
	if largest*rest < smallDecay {
		decays(dst, months, forces, rest, factor)
		return
	}
	for year, force := range forces {
		scale(dst[12*year:][:12], months[12*year:][:12], factor*math.Exp(-force*rest))
	}
}

// smallDecay is the x up to which seven terms give exp(-x) to within rounding.
const smallDecay = 0.01

// Decay returns exp(-x), quickly where x is small.
func Decay(x float64) float64 {
	if !(math.Abs(x) < smallDecay) {
		return math.Exp(-x)
	}
	return decaySeries(x)
}

func decaySeries(x float64) float64 {
	square := x * x
	return 1 - x + square*(1.0/2-x*(1.0/6)+square*(1.0/24-x*(1.0/120)+square*(1.0/720)))
}

// RunningProduct sets each value of dst to the product of a up to it.
func RunningProduct(dst, a []float64) {
	a = a[:len(dst)]
	product, i := 1.0, 0
	for ; i+4 <= len(a); i += 4 { // four at a time, so that each waits for one multiplication
		two := a[i] * a[i+1]
		three := two * a[i+2]
		dst[i], dst[i+1], dst[i+2] = product*a[i], product*two, product*three
		product *= three * a[i+3]
		dst[i+3] = product
	}
	for ; i < len(a); i++ {
		product *= a[i]
		dst[i] = product
	}
}

func multiplyGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

func subtractGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
}

func scaleGo(dst, a []float64, factor float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = factor * a[i]
	}
}

func addScaledGo(dst, a []float64, factor float64) {
	a = a[:len(dst)]
	i := 0
	for ; i < len(dst)-3; i += 4 {
		dst[i] += factor * a[i]
		dst[i+1] += factor * a[i+1]
		dst[i+2] += factor * a[i+2]
		dst[i+3] += factor * a[i+3]
	}
	for ; i < len(dst); i++ {
		dst[i] += factor * a[i]
	}
}

func decaysGo(dst, months, forces []float64, rest, factor float64) {
	for year, force := range forces {
		to, from := (*[12]float64)(dst[12*year:]), (*[12]float64)(months[12*year:])
		f := factor * decaySeries(force*rest)
		for j := 0; j < 12; j += 4 {
			to[j], to[j+1], to[j+2], to[j+3] = f*from[j], f*from[j+1], f*from[j+2], f*from[j+3]
		}
	}
}

func dotGo(a, b []float64) float64 {
	b = b[:len(a)]
	var even, odd float64
	i := 0
	for ; i < len(a)-3; i += 4 {
		even += a[i]*b[i] + a[i+2]*b[i+2]
		odd += a[i+1]*b[i+1] + a[i+3]*b[i+3]
	}
	for ; i < len(a); i++ {
		even += a[i] * b[i]
	}
	return even + odd
}

func weightedDotGo(a, b, c []float64) float64 {
	b, c = b[:len(a)], c[:len(a)]
	var even, odd float64
	i := 0
	for ; i < len(a)-3; i += 4 {
		even += a[i]*b[i]*c[i] + a[i+2]*b[i+2]*c[i+2]
		odd += a[i+1]*b[i+1]*c[i+1] + a[i+3]*b[i+3]*c[i+3]
	}
	for ; i < len(a); i++ {
		even += a[i] * b[i] * c[i]
	}
	return even + odd
}

func postGo(cash, present, w, v []float64, amount float64) (sum float64) {
	present, w, v = present[:len(cash)], w[:len(cash)], v[:len(cash)]
	for i := range cash {
		value := w[i] * v[i]
		cash[i] += amount * w[i]
		present[i] += amount * value
		sum += value
	}
	return sum
}

var twelfths = [12]float64{
	0, 1.0 / 12, 2.0 / 12, 3.0 / 12, 4.0 / 12, 5.0 / 12,
	6.0 / 12, 7.0 / 12, 8.0 / 12, 9.0 / 12, 10.0 / 12, 11.0 / 12,
}

func linesGo(dst, ends []float64, rest, factor float64) {
	for year := range len(dst) / 12 {
		fall := factor * (ends[year] - ends[year+1])
		start := factor*ends[year] - rest*fall
		months := (*[12]float64)(dst[12*year:])
		for j := 0; j < 12; j += 3 {
			months[j] = start - twelfths[j]*fall
			months[j+1] = start - twelfths[j+1]*fall
			months[j+2] = start - twelfths[j+2]*fall
		}
	}
}
