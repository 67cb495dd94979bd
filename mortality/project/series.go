package project

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/halley/halley/internal/check"
)

// Series is a parameter estimated for consecutive calendar or birth years, and
// continued in a straight line from either end.
type Series struct {
	// First is the year of Values[0].
	First  int
	Values []float64
	// Slope is the yearly change outside the values. A fit sets it to their
	// least-squares slope, except in a [BrassChain].
	Slope float64
}

// newSeries returns the values with their least-squares slope. The weights may be nil.
func newSeries(first int, values, weights []float64) Series {
	years := make([]float64, len(values))
	for i := range years {
		years[i] = float64(i)
	}
	_, slope := stat.LinearRegression(years, values, weights, false)
	return Series{first, values, slope}
}

func (s Series) validate(field string) error {
	return check.Within(field, check.First(
		check.Count("First", s.First, minYear, maxYear),
		check.Count("Values: number", len(s.Values), 1, 5000),
		check.Each("Values", s.Values, check.Finite),
		check.Finite("Slope", s.Slope),
	))
}

func (s Series) last() int { return s.First + len(s.Values) - 1 }

func (s Series) clone() Series { return Series{s.First, slices.Clone(s.Values), s.Slope} }

func (s Series) at(year int) float64 {
	inside := max(s.First, min(year, s.last()))
	return s.Values[inside-s.First] + s.Slope*float64(year-inside)
}
