package bernoulli

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	fewestCells, mostCells = 1 << 16, 1 << 20
	// wrapChance is the probability left outside the lattice on each side.
	wrapChance = 1e-13
	// transformError bounds what wrapping and rounding do to a cumulative probability.
	transformError = 1e-10
)

// lattice is a distribution on evenly spaced points.
type lattice struct {
	first, step float64
	mass        []float64
}

// stepFor returns a spacing for terms that makes the rounding of all their
// weights worth about 0.1% of the standard deviation, within the limits on size.
func stepFor(terms []term) float64 {
	var s spread
	events := 0.0
	for _, t := range terms {
		s.add(t)
		events += t.p * (1 - t.p)
	}
	below, above := s.reach(wrapChance)
	step := 1.05 * (below + above) / fewestCells
	for cells := fewestCells; cells < mostCells && step*math.Sqrt(events/12) > 1e-3*math.Sqrt(s.variance); cells *= 2 {
		step /= 2
	}
	return step
}

// commonUnit returns the largest number, no less than floor, of which all
// weights are multiples, or else floor.
func commonUnit(terms []term, floor float64) float64 {
	unit := math.Abs(terms[0].w)
	for _, t := range terms {
		for rest := t.w; unit >= floor; {
			if rest = math.Abs(rest - unit*math.Round(rest/unit)); rest < 1e-4*floor {
				break
			}
			unit, rest = rest, unit
		}
	}
	return max(unit, floor)
}

// onLattice returns the distribution of the terms with their weights rounded,
// and adds what the rounding left over to residual.
func onLattice(terms []term, residual *spread) lattice {
	if len(terms) == 0 {
		return lattice{step: 1, mass: []float64{1}}
	}
	step := commonUnit(terms, max(stepFor(terms), 1e-290))
	rounded := make([]term, len(terms))
	var s spread
	var mean, cross float64
	for i, t := range terms {
		r := term{math.Round(t.w / step), t.p}
		rounded[i] = r
		s.add(r)
		mean += r.w * r.p
		cross += r.w * t.w * t.p * (1 - t.p)
	}
	// The least-squares spacing leaves a residual that is uncorrelated with the
	// lattice, so that it moves quantiles only in the second order.
	if cross > 0 && s.variance > 0 {
		step = cross / s.variance
	}
	for i, t := range terms {
		residual.add(term{t.w - step*rounded[i].w, t.p})
	}
	below, above := s.reach(wrapChance)
	first, last := math.Floor(mean-below), math.Ceil(mean+above)
	cells := 1 << max(bits.Len(uint(last-first)), 1)
	wrapped := transform(rounded, cells)
	mass := make([]float64, int(last-first)+1)
	start := wrap(first, cells)
	for i := range mass {
		if m := wrapped[(start+i)&(cells-1)]; m > 1e-16 { // the rest is rounding noise
			mass[i] = m
		}
	}
	return lattice{first: (first - mean) * step, step: step, mass: mass}
}

func wrap(whole float64, cells int) int { return int(int64(whole) & int64(cells-1)) }

// transform returns the distribution, modulo cells, of terms with whole weights.
//
// The logarithm of a term's generating function is a power series in the odds,
// so the logarithm of the whole product takes one Fourier transform. Terms with
// a probability near 1/2, where the series is slow, are multiplied in directly.
func transform(terms []term, cells int) []float64 {
	series, direct := make([]float64, cells), map[term]int{}
	for _, t := range terms {
		switch {
		case t.w == 0:
		case t.p > 0.3:
			direct[t]++
		default:
			odds, stride := t.p/(1-t.p), wrap(t.w, cells)
			for m, at, power := 1.0, stride, odds; math.Abs(power) > 1e-18; m++ {
				series[at] += power / m
				at, power = (at+stride)&(cells-1), -power*odds
			}
		}
	}
	fft := fourier.NewFFT(cells)
	spectrum := fft.Coefficients(nil, series)
	total := spectrum[0]
	for k, log := range spectrum {
		spectrum[k] = 0
		if real(log-total) > -46 { // above 1e-20
			spectrum[k] = cmplx.Exp(log - total)
		}
	}
	multiply(spectrum, direct, cells)
	mass := fft.Sequence(series, spectrum)
	for i := range mass {
		mass[i] /= float64(cells)
	}
	return mass
}

// multiply multiplies in the transforms of counted terms. A modulus can only
// fall, so a frequency that has become negligible is dropped for good, and all
// but the lowest soon are.
func multiply(spectrum []complex128, counts map[term]int, cells int) {
	if len(counts) == 0 {
		return
	}
	roots := make([]complex128, cells)
	for i := range roots {
		roots[i] = cmplx.Rect(1, -2*math.Pi*float64(i)/float64(cells))
	}
	active := make([]int, len(spectrum))
	for k := range active {
		active[k] = k
	}
	// A fixed order keeps results reproducible, and large counts first is fastest.
	for _, t := range slices.SortedFunc(maps.Keys(counts), func(a, b term) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(b.w, a.w), cmp.Compare(a.p, b.p))
	}) {
		stride, count := uint(wrap(t.w, cells)), counts[t]
		active = slices.DeleteFunc(active, func(k int) bool {
			z, factor := spectrum[k], 1+complex(t.p, 0)*(roots[stride*uint(k)&uint(cells-1)]-1)
			for n := count; n > 0; n >>= 1 {
				if n&1 == 1 {
					z *= factor
				}
				factor *= factor
			}
			if real(z)*real(z)+imag(z)*imag(z) < 1e-40 {
				z = 0
			}
			spectrum[k] = z
			return z == 0
		})
	}
}
