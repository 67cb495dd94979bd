package bernoulli

import (
	"cmp"
	"math"
	"slices"
)

// Size is one of the sizes that an event can have, with its share of the events.
// For term i of a group it is PerWeight Weights[i] + PerExtra Extras[i].
type Size struct{ Share, PerWeight, PerExtra float64 }

// varied stands for count like terms whose events have several sizes.
type varied struct {
	p, weight, extra float64
	count            int
	sizes            []Size
}

// varied returns a group's terms by increasing weight, so that like ones are neighbours.
func (g Group) varied() []varied {
	all, sizes := make([]varied, len(g.Weights)), slices.Clone(g.Sizes)
	for i, weight := range g.Weights {
		if all[i] = (varied{g.Probability, weight, 0, 1, sizes}); g.Extras != nil {
			all[i].extra = g.Extras[i]
		}
	}
	slices.SortFunc(all, func(a, b varied) int { return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(a.extra, b.extra)) })
	distinct := all[:0]
	for _, v := range all {
		if last := len(distinct) - 1; last >= 0 && distinct[last].weight == v.weight && distinct[last].extra == v.extra {
			distinct[last].count++
		} else if v.p > 0 && v.largest() != 0 {
			distinct = append(distinct, v)
		}
	}
	return distinct
}

func (v varied) size(s Size) float64 { return s.PerWeight*v.weight + s.PerExtra*v.extra }

func (v varied) largest() (largest float64) {
	for _, s := range v.sizes {
		largest = max(largest, math.Abs(v.size(s)))
	}
	return largest
}

// outcomes is the distribution of one term, before it is centred.
type outcomes []atom

// outcomes overwrites a buffer with the term's distribution.
func (v varied) outcomes(buffer outcomes) outcomes {
	if buffer = buffer[:0]; v.p < 1 {
		buffer = append(buffer, atom{0, 1 - v.p})
	}
	for _, s := range v.sizes {
		buffer = append(buffer, atom{v.size(s), v.p * s.Share})
	}
	return buffer
}

func (o outcomes) mean() (mean float64) {
	for _, a := range o {
		mean += a.mass * a.value
	}
	return mean
}

// moments returns the second and the third central moment.
func (o outcomes) moments() (second, third float64) {
	mean := o.mean()
	for _, a := range o {
		d := a.value - mean
		second, third = second+a.mass*d*d, third+a.mass*d*d*d
	}
	return second, third
}

// likeliest returns the outcome with the most mass.
func (o outcomes) likeliest() atom {
	return slices.MaxFunc(o, func(a, b atom) int { return cmp.Compare(a.mass, b.mass) })
}

// addOutcomes is add for count terms of any distribution.
func (s *spread) addOutcomes(o outcomes, count int) {
	var variance, above, below float64
	mean, n := o.mean(), float64(count)
	for _, a := range o {
		d := a.value - mean
		variance, above, below = variance+a.mass*d*d, max(above, d), max(below, -d)
	}
	*s = spread{s.variance + n*variance, max(s.oneAbove, above), max(s.oneBelow, below), s.allAbove + n*above, s.allBelow + n*below}
}
