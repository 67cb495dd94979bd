package bernoulli

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/order"
)

// term is w (B - p) for a Bernoulli variable B, with 0 < p <= 1/2 and w other than 0. Within a Sum, w is in units
// of its scale.
type term struct{ w, p float64 }

func (t term) variance() float64 { return t.w * t.w * t.p * (1 - t.p) }

// termSet is some or all of a sum's terms.
type termSet struct {
	terms  []term
	varied []variedTerm
}

func (s termSet) count() int {
	count := len(s.terms)
	for _, v := range s.varied {
		count += v.count
	}
	return count
}

func (s termSet) with(other termSet) termSet {
	return termSet{slices.Concat(s.terms, other.terms), slices.Concat(s.varied, other.varied)}
}

// splitAt separates the terms whose weight can exceed some size from the others.
func (s termSet) splitAt(size float64) (large, small termSet) {
	large.terms, small.terms = splitAt(s.terms, size)
	for _, v := range s.varied {
		if v.largest() > size {
			large.varied = append(large.varied, v)
		} else {
			small.varied = append(small.varied, v)
		}
	}
	return large, small
}

func splitAt(terms []term, size float64) (large, small []term) {
	count := 0
	for _, t := range terms {
		if math.Abs(t.w) > size {
			count++
		}
	}
	if count == 0 {
		return nil, terms
	}
	large, small = make([]term, 0, count), make([]term, 0, len(terms)) // with room for large ones that come back
	for _, t := range terms {
		if math.Abs(t.w) > size {
			large = append(large, t)
		} else {
			small = append(small, t)
		}
	}
	return large, small
}

// sizeAtRank returns the size that at most so many terms exceed, like ones counting once.
func (s termSet) sizeAtRank(rank int) float64 {
	n := len(s.terms) + len(s.varied)
	if n <= rank {
		return 0
	}
	sizes := make([]float64, 0, n)
	for _, t := range s.terms {
		sizes = append(sizes, math.Abs(t.w))
	}
	for _, v := range s.varied {
		sizes = append(sizes, v.largest())
	}
	return order.Ranks(n-rank-1, n-rank, sizes)[0]
}

// Sum is the sum over some groups.
type Sum struct {
	termSet
	scale float64 // a power of two near the largest weight, so that powers cannot overflow
}

// NewSum is the sum over groups with finite weights.
func NewSum(groups []Group) Sum {
	var b Builder
	for _, g := range groups {
		b.Add(g)
	}
	return b.Sum()
}

// Moments returns the standard deviation and the skewness, which is 0 for a
// constant.
func (s Sum) Moments() (sd, skewness float64) {
	var second, third float64
	for _, t := range s.terms {
		second += t.variance()
		third += t.variance() * t.w * (1 - 2*t.p)
	}
	var o outcomes
	for _, v := range s.varied {
		o = v.outcomes(o)
		ownSecond, ownThird := o.moments()
		second += float64(v.count) * ownSecond
		third += float64(v.count) * ownThird
	}
	if second == 0 {
		return 0, 0
	}
	return s.scale * math.Sqrt(second), third / second / math.Sqrt(second)
}
