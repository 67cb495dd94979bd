package bernoulli

import (
	"cmp"
	"math"
	"slices"
)

// Size is one of the sizes that an event can have, with its share of the events.
// For term i of a group it is PerWeight Weights[i] + PerExtra Extras[i].
type Size struct{ Share, PerWeight, PerExtra float64 }

// variedTerm stands for count like terms. Each has an event with the chance p, which then has one of several sizes.
type variedTerm struct {
	p, weight, extra float64
	count            int
	sizes            []Size
}

// appendVaried appends a group's terms by increasing weight, with like ones as one.
func (g Group) appendVaried(list []variedTerm) []variedTerm {
	before := len(list)
	for i, weight := range g.Weights {
		v := variedTerm{p: g.Probability, weight: weight, count: max(g.Copies, 1), sizes: g.Sizes}
		if g.Extras != nil {
			v.extra = g.Extras[i]
		}
		list = append(list, v)
	}
	added := list[before:]
	slices.SortFunc(added, func(a, b variedTerm) int {
		return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(a.extra, b.extra))
	})
	list = list[:before]
	for _, v := range added {
		last := len(list) - 1
		if last >= before && list[last].weight == v.weight && list[last].extra == v.extra {
			list[last].count += v.count
		} else if v.p > 0 && v.largest() != 0 {
			list = append(list, v)
		}
	}
	return list
}

func (v variedTerm) size(s Size) float64 { return s.PerWeight*v.weight + s.PerExtra*v.extra }

func (v variedTerm) largest() (largest float64) {
	for _, s := range v.sizes {
		largest = max(largest, math.Abs(v.size(s)))
	}
	return largest
}

// outcomes is the distribution of one term, before it is centred.
type outcomes []atom

// outcomes overwrites a buffer with the term's distribution.
func (v variedTerm) outcomes(buffer outcomes) outcomes {
	buffer = buffer[:0]
	if v.p < 1 {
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
		second += a.mass * d * d
		third += a.mass * d * d * d
	}
	return second, third
}

// likeliest returns the outcome with the most mass.
func (o outcomes) likeliest() atom {
	return slices.MaxFunc(o, func(a, b atom) int { return cmp.Compare(a.mass, b.mass) })
}
