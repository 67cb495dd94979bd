package projection

import (
	"math"
	"slices"
	"sync"

	"github.com/halley/halley/internal/vector"
)

// yearly is a falling or rising function that is known at whole years, and is a straight
// line or an exponential between them: a life table, most curves, an index of prices.
// That lets a policy's months be filled in without a call for each.
type yearly struct {
	// next returns the value at the end of a year, and the force at which it falls in that year.
	next   func(year int) (end, force float64)
	linear bool
	// values has one more than forces. They grow as they are needed, and so does months,
	// which holds the value at each whole month of an exponential.
	values, forces, months []float64
	// largest holds the largest size of a force up to each year.
	largest []float64
	// flat says that all forces are the same.
	flat bool
}

// spareYearlies holds the memory of yearly functions, of which a small portfolio on select tables needs dozens.
var spareYearlies = sync.Pool{New: func() any { return new(yearly) }}

func newYearly(linear bool, next func(year int) (end, force float64)) *yearly {
	y := spareYearlies.Get().(*yearly)
	y.next, y.linear, y.values = next, linear, append(y.values, 1)
	return y
}

// release empties a function that nobody uses any more, and gives up its memory.
func (y *yearly) release() {
	*y = yearly{values: y.values[:0], forces: y.forces[:0], months: y.months[:0], largest: y.largest[:0]}
	spareYearlies.Put(y)
}

// reach makes the tables hold so many years.
func (y *yearly) reach(years int) {
	if years > len(y.forces) { // rarely, and apart so that the test is inlined
		y.extend(years)
	}
}

func (y *yearly) extend(years int) {
	const least = 24 // spares most tables a second allocation
	more := max(years, least) - len(y.forces)
	y.values, y.forces, y.largest = slices.Grow(y.values, more), slices.Grow(y.forces, more), slices.Grow(y.largest, more)
	if !y.linear {
		y.months = slices.Grow(y.months, 12*more)
	}
	for year := len(y.forces); year < years; year++ {
		end, force := y.next(year)
		if !y.linear {
			value, ratio := y.values[year], vector.Decay(force/12)
			for range 12 {
				y.months = append(y.months, value)
				value *= ratio
			}
		}
		largest := math.Abs(force)
		if year > 0 {
			largest = max(largest, y.largest[year-1])
		}
		y.values, y.forces, y.largest = append(y.values, end), append(y.forces, force), append(y.largest, largest)
	}
}

// splitMonths returns the whole months in some years, and the rest as a share of a year.
// A time within rounding of a month is that month, since survival can jump on a birthday.
func splitMonths(x float64) (months int, rest float64) {
	const rounding = 1e-12
	months = int(12 * (x + rounding))
	if rest = x - float64(months)*(1.0/12); rest < rounding {
		rest = 0
	}
	return months, rest
}

// at returns the value at a time that is not negative.
func (y *yearly) at(x float64) float64 {
	months, rest := splitMonths(x)
	year := months / 12
	y.reach(year + 1)
	switch {
	case y.linear:
		return y.values[year] - max(x-float64(year), 0)*(y.values[year]-y.values[year+1])
	case rest == 0:
		return y.months[months]
	}
	return y.months[months] * vector.Decay(y.forces[year]*rest)
}

// byMonth returns an exponential's values at so many whole months from 0. They must not be changed.
func (y *yearly) byMonth(n int) []float64 {
	y.reach(n/12 + 1)
	return y.months[:n]
}

// fill returns n values a month apart, times a factor. The first is at a time of -1/12 or
// later, and is the caller's to set. The result is a part of the buffer.
func (y *yearly) fill(buffer *[]float64, x float64, n int, factor float64) []float64 {
	months, rest := splitMonths(x + 1.0/12)
	first, skipped := months/12, months%12
	years := (skipped + n + 10) / 12
	y.reach(first + years + 1)
	// Whole years are filled, from so far before the result that it is placed as by resizeByNode.
	const margin = 2 * perLine
	*buffer = resizeByNode(*buffer, margin+1+12*years)
	switch all := (*buffer)[margin+1-skipped:][:12*years]; {
	case y.linear:
		vector.Lines(all, y.values[first:], rest, factor)
	case rest == 0:
		vector.Scale(all, y.months[12*first:], factor)
	case y.flat:
		vector.Scale(all, y.months[12*first:], factor*vector.Decay(y.forces[0]*rest))
	default:
		vector.Decays(all, y.months[12*first:], y.forces[first:], rest, factor, y.largest[first+years])
	}
	return (*buffer)[margin:][:n]
}

// fillYears sets values that are a year apart, from a time that is not negative, times a factor.
func (y *yearly) fillYears(values []float64, x, factor float64) {
	months, rest := splitMonths(x)
	first := months / 12
	y.reach(first + len(values))
	switch {
	case y.linear:
		share := max(x-float64(first), 0)
		vector.Scale(values, y.values[first:], factor*(1-share))
		vector.AddScaled(values, y.values[first+1:], factor*share)
	case y.flat || x == 0:
		vector.Scale(values, y.values, factor*y.at(x))
	case rest == 0:
		for i := range values {
			values[i] = factor * y.months[months+12*i]
		}
	default:
		for i := range values {
			values[i] = factor * y.months[months+12*i] * vector.Decay(y.forces[first+i]*rest)
		}
	}
}
