package bernoulli

import (
	"cmp"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// latticeFactor stands for count terms with outcomes in whole steps, of which the first is 0. Each is a factor of the
// sum's generating function.
type latticeFactor struct {
	outcomes
	count int
}

// mostSeriesProbability is the highest at which a term's power series is short enough to use.
const mostSeriesProbability = 0.3

// expands reports whether the logarithm of the factor's generating function has a
// short power series.
func (f latticeFactor) expands() bool { return len(f.outcomes) == 3 && f.outcomes[0].mass >= 0.7 }

// expand adds that series: log(1 + a x + b y), in powers of the odds a and b.
func (f latticeFactor) expand(series []float64) {
	cells, count := len(series), float64(f.count)
	first, second := f.outcomes[1], f.outcomes[2]
	a, b := first.mass/f.outcomes[0].mass, second.mass/f.outcomes[0].mass
	strideA, strideB := wrap(first.value, cells), wrap(second.value, cells)
	shrink := 1 - b // a row adds up to at most its first coefficient over this
	// Row i holds the terms in a^i. Its coefficients are C(i+j, i) (-a)^i (-b)^j.
	for i, start, leading := 0.0, 0, 1.0; math.Abs(leading) > 1e-18*shrink; i++ {
		for j, at, power := 0.0, start, leading; math.Abs(power) > 1e-18 || (i+j+1)*b > j+1; j++ {
			if i+j > 0 {
				series[at] -= count * power / (i + j)
			}
			at = (at + strideB) & (cells - 1)
			power = -power * b * (i + j + 1) / (j + 1)
		}
		start = (start + strideA) & (cells - 1)
		leading = -leading * a
		shrink *= 1 - b
	}
}

// wrap returns a whole number modulo cells, which is a power of two.
func wrap(whole float64, cells int) int { return int(int64(whole) & int64(cells-1)) }

// transform returns the distribution, modulo cells, of terms with whole weights
// and of factors.
//
// The logarithm of a term's generating function is a power series in the odds,
// so the logarithm of the whole product takes one Fourier transform. Terms with
// a probability near 1/2, where the series is slow, are multiplied in directly,
// as factors with many outcomes are.
func transform(terms []term, factors []latticeFactor, cells int) []float64 {
	series := make([]float64, cells)
	direct := map[term]int{} // the number of each term that is multiplied in
	for _, t := range terms {
		switch {
		case t.w == 0:
		case t.p > mostSeriesProbability:
			direct[t]++
		default:
			// Add the series of log(1 + odds x^w).
			odds := t.p / (1 - t.p)
			stride := wrap(t.w, cells)
			for m, at, power := 1.0, stride, odds; math.Abs(power) > 1e-18; m++ {
				series[at] += power / m
				at = (at + stride) & (cells - 1)
				power = -power * odds
			}
		}
	}
	factors = slices.DeleteFunc(factors, func(f latticeFactor) bool {
		if f.expands() {
			f.expand(series)
		}
		return f.expands()
	})
	fft := fourier.NewFFT(cells)
	spectrum := fft.Coefficients(nil, series)
	logTotal := spectrum[0] // taking it away makes the probabilities add up to 1
	damped := damping(fft, factors, spectrum)
	for k, log := range spectrum {
		spectrum[k] = 0
		if real(log-logTotal)+damped(k) > negligibleLog {
			spectrum[k] = cmplx.Exp(log - logTotal)
		}
	}
	// A fixed order keeps results reproducible, and large counts first is fastest.
	byCount := func(a, b term) int {
		return cmp.Or(cmp.Compare(direct[b], direct[a]), cmp.Compare(b.w, a.w), cmp.Compare(a.p, b.p))
	}
	for _, t := range slices.SortedFunc(maps.Keys(direct), byCount) {
		factors = append(factors, latticeFactor{outcomes{{0, 1 - t.p}, {t.w, t.p}}, direct[t]})
	}
	multiply(spectrum, factors, cells)
	mass := fft.Sequence(series, spectrum)
	for i := range mass {
		mass[i] /= float64(cells)
	}
	return mass
}

// negligibleLog is the logarithm of about 1e-20.
const negligibleLog = -46

// damping returns a bound on the log modulus of the factors' product at each
// frequency. A squared modulus is a sum over pairs of outcomes, and the pairs with
// the likeliest one are enough to rule out most frequencies. It gives the bound 0 if the
// logarithms of the other terms' transform leave so few that multiplying is quicker.
func damping(fft *fourier.FFT, factors []latticeFactor, logs []complex128) func(k int) float64 {
	const productsPerCell = 10 // about what a Fourier transform costs
	var frequencies, outcomes float64
	for _, log := range logs {
		if real(log-logs[0]) > negligibleLog {
			frequencies++
		}
	}
	for _, f := range factors {
		outcomes += float64(len(f.outcomes))
	}
	if frequencies*outcomes < productsPerCell*float64(fft.Len()) {
		return func(int) float64 { return 0 }
	}
	pairs := make([]float64, fft.Len())
	for _, f := range factors {
		pivot := f.likeliest()
		for _, a := range f.outcomes {
			pairs[wrap(a.value-pivot.value, len(pairs))] += float64(f.count) * pivot.mass * a.mass
		}
	}
	bound := fft.Coefficients(nil, pairs)
	return func(k int) float64 { return real(bound[k] - bound[0]) }
}

// multiply multiplies in the transforms of factors. A modulus can only fall, so a
// frequency that has become negligible is dropped for good, and all but the lowest
// soon are.
func multiply(spectrum []complex128, factors []latticeFactor, cells int) {
	if len(factors) == 0 {
		return
	}
	roots := make([]complex128, cells) // the roots of unity, less 1
	for i := range roots {
		roots[i] = cmplx.Rect(1, -2*math.Pi*float64(i)/float64(cells)) - 1
	}
	var active []int
	for k, z := range spectrum {
		if z != 0 {
			active = append(active, k)
		}
	}
	changes := make([]complex128, len(active))
	for _, f := range factors {
		changes = changes[:len(active)]
		clear(changes)
		for _, a := range f.outcomes[1:] {
			stride := uint(wrap(a.value, cells))
			for i, k := range active {
				root := roots[stride*uint(k)&uint(cells-1)]
				changes[i] += complex(a.mass*real(root), a.mass*imag(root))
			}
		}
		kept := active[:0]
		for i, k := range active {
			z, power := spectrum[k], 1+changes[i]
			for n := f.count; n > 0; n >>= 1 { // raise to the count by squaring
				if n&1 == 1 {
					z *= power
				}
				power *= power
			}
			spectrum[k] = 0
			if real(z)*real(z)+imag(z)*imag(z) >= 1e-40 {
				spectrum[k] = z
				kept = append(kept, k)
			}
		}
		active = kept
	}
}
