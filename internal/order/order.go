// Package order finds order statistics by selection instead of a full sort.
// Values must not be NaN.
package order

import (
	"math"
	"math/bits"
	"slices"
)

// Ranks returns what the values, given in pieces, would hold at [from:to] if sorted,
// leaving them as they are. For ranks near either end it needs little memory.
func Ranks(from, to int, pieces ...[]float64) []float64 {
	n := 0
	for _, piece := range pieces {
		n += len(piece)
	}
	end := Lowest
	if from > n-to {
		end = Highest
		from, to = n-to, n-from
	}
	extreme := NewExtreme(to, end)
	for _, piece := range pieces {
		extreme.Add(piece)
	}
	return extreme.between(from, to)
}

// End is one end of a set of values.
type End float64

// The two ends. Each is the factor that makes its values the smallest.
const (
	Lowest  End = 1
	Highest End = -1
)

// Extreme keeps the values at one end of a stream.
type Extreme struct {
	size  int
	sign  float64
	bound float64 // values at or above it, after the sign, cannot be among those kept; NaN until there is one
	kept  []float64
}

// NewExtreme returns a keeper of size values, at least 1.
func NewExtreme(size int, end End) *Extreme {
	return &Extreme{size: size, sign: float64(end), bound: math.NaN()}
}

// Add offers values to the keeper.
func (e *Extreme) Add(values []float64) {
	if e.kept == nil {
		e.kept = make([]float64, 0, min(len(values), 2*e.size))
	}
	for _, v := range values {
		v *= e.sign
		if v >= e.bound {
			continue
		}
		e.kept = append(e.kept, v)
		if len(e.kept) == 2*e.size {
			e.shrink()
		}
	}
}

func (e *Extreme) shrink() {
	if len(e.kept) > e.size {
		partition(e.kept, e.size-1)
		e.kept = e.kept[:e.size]
		e.bound = e.kept[e.size-1]
	}
}

// Sorted returns the values kept, in increasing order.
func (e *Extreme) Sorted() []float64 { return e.between(0, min(e.size, len(e.kept))) }

// between returns, in increasing order, the values whose ranks from the kept end are in [from:to].
func (e *Extreme) between(from, to int) []float64 {
	e.shrink()
	if from > 0 {
		partition(e.kept, from)
	}
	out := slices.Clone(e.kept[from:to])
	for i := range out {
		out[i] = out[i]*e.sign + 0 // adding 0 makes -0 and 0 one value, whichever was kept
	}
	slices.Sort(out)
	return out
}

// partition puts the value of rank k at v[k], with none larger before it and
// none smaller after it.
func partition(v []float64, k int) {
	low, high := 0, len(v)-1
	for budget := 4 * bits.Len(uint(len(v))); budget > 0 && high-low > 16; budget-- {
		a, b, c := v[low], v[low+(high-low)/2], v[high]
		pivot := max(min(a, b), min(max(a, b), c))
		i, j := low, high
		for i <= j {
			for v[i] < pivot {
				i++
			}
			for v[j] > pivot {
				j--
			}
			if i <= j {
				v[i], v[j] = v[j], v[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case k <= j:
			high = j
		case k >= i:
			low = i
		default:
			return
		}
	}
	slices.Sort(v[low : high+1]) // a short range, or input that defeats the pivots
}
