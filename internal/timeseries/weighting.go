package timeseries

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
)

// Weighting says which years of a series count in a fit, and how much. A year of weight w counts
// as if it had been observed with that chance, and were otherwise missing. So the changes into
// and out of an odd year lose weight together, and the change across it gains that weight.
//
// The zero value counts all years in full.
type Weighting struct {
	// yearsBefore and yearsAfter are the numbers of years before and after those whose changes count.
	yearsBefore, yearsAfter int
	// weights is by position. Any after it have the weight 1.
	weights []float64
	// yearsAdded is the number of years that a revision has added. Their changes always count.
	yearsAdded int
}

// Span is a range of years.
type Span = struct{ First, Last int }

// NewWeighting checks the years that are to count, of which either end may be 0 for that of all,
// and their weights. Errors name them as parts of a field.
func NewWeighting(field string, all, counted Span, weights map[int]float64) (w Weighting, err error) {
	counted = Span{cmp.Or(counted.First, all.First), cmp.Or(counted.Last, all.Last)}
	if counted.First < all.First || counted.Last > all.Last || counted.First > counted.Last {
		const problem = "is %d-%d, must lie within the years fitted, %d-%d"
		return w, check.OutOfRange(field+".Years", problem, counted.First, counted.Last, all.First, all.Last)
	}
	w.yearsBefore, w.yearsAfter = counted.First-all.First, all.Last-counted.Last
	for _, year := range slices.Sorted(maps.Keys(weights)) {
		if err := check.Probability(fmt.Sprintf("%s.Weights[%d]", field, year), weights[year]); err != nil {
			return Weighting{}, err
		}
		if year < all.First || year > all.Last {
			continue
		}
		for len(w.weights) <= year-all.First {
			w.weights = append(w.weights, 1)
		}
		w.weights[year-all.First] = weights[year]
	}
	return w, nil
}

// Revised returns the weighting of a series that has so many more years.
func (w Weighting) Revised(years int) Weighting {
	w.yearsAdded += years
	return w
}

// Fractional reports whether any weight is neither 0 nor 1.
func (w Weighting) Fractional() bool {
	return slices.ContainsFunc(w.weights, func(weight float64) bool { return weight > 0 && weight < 1 })
}

// weight returns the weight of a position of a series, in which NaN is a missing year.
func (w Weighting) weight(series []float64, t int) float64 {
	switch {
	case math.IsNaN(series[t]):
		return 0
	case t < len(w.weights):
		return w.weights[t]
	}
	return 1
}

// counts reports whether a change into a position counts.
func (w Weighting) counts(series []float64, t int) bool {
	known := len(series) - w.yearsAdded
	return t >= known || t < known-w.yearsAfter
}

// Change is a step of a series from one position to a later one.
type Change struct {
	From, To int
	// Years is its length, and Weight that of its term in the likelihood.
	Years  int
	Weight float64
}

// Changes returns the steps of a series that count.
func (w Weighting) Changes(series []float64) []Change {
	return w.appendChanges(make([]Change, 0, len(series)), series)
}

func (w Weighting) appendChanges(changes []Change, series []float64) []Change {
	for to := w.yearsBefore + 1; to < len(series); to++ {
		if !w.counts(series, to) {
			continue
		}
		// chance is that of this year being observed, and none between it and from.
		chance := w.weight(series, to)
		for from := to - 1; from >= w.yearsBefore && chance > 0; from-- {
			weight := w.weight(series, from)
			if weight > 0 {
				changes = append(changes, Change{From: from, To: to, Years: to - from, Weight: chance * weight})
			}
			chance *= 1 - weight
		}
	}
	return changes
}

// Total returns the total weight of some changes.
func Total(changes []Change) (total float64) {
	for _, c := range changes {
		total += c.Weight
	}
	return total
}

// Levels returns a series in which each year of less than full weight is blended with the value
// expected from the years before it. next gives the value expected a year after another.
// Missing years at the end take their expected values, and a straight line fills the others.
func (w Weighting) Levels(series []float64, next func(float64) float64) []float64 {
	levels := slices.Clone(series)
	lastObserved := len(series) - 1
	for lastObserved > 0 && math.IsNaN(series[lastObserved]) {
		lastObserved--
	}
	expected, seen := 0.0, 0.0 // seen is the chance that some year has been observed
	for t, value := range series {
		weight := w.weight(series, t)
		earlier := (1 - weight) * seen // the chance that only earlier years have been observed
		level := value
		if weight == 0 && seen > 0 {
			level = expected
		} else if earlier > 0 {
			level = (weight*value + earlier*expected) / (weight + earlier)
		}
		if !math.IsNaN(value) || t > lastObserved {
			levels[t] = level
		}
		expected = next(level)
		seen = weight + earlier
	}
	FillGaps(levels)
	return levels
}
