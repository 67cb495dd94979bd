package projection

import (
	"math"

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
}

func newYearly(linear bool, next func(year int) (end, force float64)) *yearly {
	return &yearly{next: next, linear: linear, values: []float64{1}}
}

// reach makes the tables hold so many years.
func (y *yearly) reach(years int) {
	for year := len(y.forces); year < years; year++ {
		end, force := y.next(year)
		if !y.linear {
			value, ratio := y.values[year], math.Exp(-force/12)
			for range 12 {
				y.months = append(y.months, value)
				value *= ratio
			}
		}
		y.values, y.forces = append(y.values, end), append(y.forces, force)
	}
}

// splitMonths returns the whole months in some years, and the rest as a share of a year.
// A time within rounding of a month is that month, since survival can jump on a birthday.
func splitMonths(x float64) (months int, rest float64) {
	const rounding = 1e-12
	months = int(12 * (x + rounding))
	if rest = x - float64(months)/12; rest < rounding {
		rest = 0
	}
	return months, rest
}

// at returns the value at a time that is not negative.
func (y *yearly) at(x float64) float64 {
	months, rest := splitMonths(x)
	year := months / 12
	if year >= len(y.forces) {
		y.reach(year + 1)
	}
	switch {
	case y.linear:
		return y.values[year] - max(x-float64(year), 0)*(y.values[year]-y.values[year+1])
	case rest == 0:
		return y.months[months]
	}
	return y.months[months] * vector.Decay(y.forces[year]*rest)
}

// fill returns n values a month apart, times a factor. The first is at a time of -1/12 or
// later, and is the caller's to set. The result is a part of the buffer.
func (y *yearly) fill(buffer *[]float64, x float64, n int, factor float64) []float64 {
	months, rest := splitMonths(x + 1.0/12)
	first, skipped := months/12, months%12
	years := (skipped + n + 10) / 12
	y.reach(first + years)
	*buffer = resize(*buffer, 12*years+1)
	all := (*buffer)[1:]
	if y.linear {
		vector.Lines(all, y.values[first:], rest, factor)
	} else {
		vector.Decays(all, y.months[12*first:], y.forces[first:], rest, factor)
	}
	return (*buffer)[skipped:][:n]
}
