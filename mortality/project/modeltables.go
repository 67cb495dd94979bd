package project

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/search"
	"github.com/halley/halley/mortality"
)

// ModelTables projects life expectancy, and enters a set of model tables with it
// (4.3.4). Between two tables it interpolates the logarithm of the force of
// mortality. It does not extrapolate: the forecast ends with the last year whose
// expectancy lies within the set.
type ModelTables struct {
	// Tables are at least two closed tables with the same first age, in any order.
	Tables []*mortality.Table
	// Expectancy is the complete expectation of life at that age, by calendar year.
	Expectancy Series
}

// Validate checks the parameters.
func (m ModelTables) Validate() error {
	_, err := newFamily(m.Tables)
	return check.First(err, m.Expectancy.validate("ModelTables.Expectancy"))
}

// At returns the table with a given expectancy. It uses only Tables.
func (m ModelTables) At(expectancy float64) (*mortality.Table, error) {
	f, err := newFamily(m.Tables)
	if err != nil {
		return nil, err
	}
	return f.with(expectancy, math.MaxInt)
}

// Forecast makes it a [Projection].
func (m ModelTables) Forecast() (*mortality.Surface, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	f, _ := newFamily(m.Tables)
	var tables []*mortality.Table
	first, ages := m.Expectancy.First, f[0].Span()
	for year := first; year <= m.Expectancy.last()+horizon; year++ {
		table, err := f.with(m.Expectancy.at(year), math.MaxInt)
		if err != nil && year <= m.Expectancy.last() {
			return nil, fmt.Errorf("year %d: %w", year, err)
		} else if err != nil {
			break
		}
		tables, ages.Last = append(tables, table), max(ages.Last, table.Span().Last)
	}
	return mortality.NewSurface(ages, mortality.Span{First: first, Last: first + len(tables) - 1}, func(age, year int) float64 {
		return qOrOne(tables[year-first], age)
	})
}

// FitModelTables finds, for each year, the interpolated table in which as many
// years are lived within the ages of the data as were observed. The data must
// start at the tables' first age.
func FitModelTables(tables []*mortality.Table, data *mortality.Data) (ModelTables, error) {
	f, familyErr := newFamily(tables)
	first, survival, err := curves(data, ByPeriod)
	if err := check.First(familyErr, err); err != nil {
		return ModelTables{}, err
	}
	if age := f[0].Span().First; data.Ages().First != age {
		return ModelTables{}, check.Invalid("data", "starts at age %d, but the tables start at %d", data.Ages().First, age)
	}
	var expectancies []float64
	for i, curve := range survival {
		table, err := f.with(floats.Sum(curve)+(1-curve[len(curve)-1])/2, len(curve))
		if err != nil {
			return ModelTables{}, fmt.Errorf("year %d: %w", first+i, err)
		}
		expectancies = append(expectancies, lived(table, math.MaxInt))
	}
	return ModelTables{slices.Clone(tables), newSeries(first, expectancies, nil)}, nil
}

// family is checked tables by increasing life expectancy.
type family []*mortality.Table

func newFamily(tables []*mortality.Table) (family, error) {
	if len(tables) < 2 {
		return nil, check.Invalid("Tables", "holds %d, and interpolation needs at least 2", len(tables))
	}
	for i, t := range tables {
		if !t.Closed() || t.Span().First != tables[0].Span().First {
			return nil, check.Invalid(fmt.Sprintf("Tables[%d]", i), "must be closed, and start at the same age as the others")
		}
	}
	return slices.SortedFunc(slices.Values(tables), func(a, b *mortality.Table) int { return cmp.Compare(lived(a, math.MaxInt), lived(b, math.MaxInt)) }), nil
}

// lived returns the years expected to be lived within so many, with uniform deaths.
func lived(t *mortality.Table, years int) (sum float64) {
	alive := 1.0
	for i := range min(years, t.Span().Len()) {
		q := t.Q(t.Span().First + i)
		sum, alive = sum+alive*(1-q/2), alive*(1-q)
	}
	return sum
}

func qOrOne(t *mortality.Table, age int) float64 {
	if age > t.Span().Last {
		return 1
	}
	return t.Q(age)
}

// with returns the table in which target years are lived within so many.
func (f family) with(target float64, years int) (*mortality.Table, error) {
	low, high := lived(f[0], years), lived(f[len(f)-1], years)
	if !(target >= low-1e-9 && target <= high+1e-9) {
		return nil, check.OutOfRange("expectancy", "is %.4g, outside the model tables, which give from %.4g to %.4g", target, low, high)
	}
	i := 1
	for i < len(f)-1 && lived(f[i], years) < target {
		i++
	}
	a, b := f[i-1], f[i]
	blend := func(share float64) (*mortality.Table, error) {
		var q []float64
		for age := a.Span().First; age <= max(a.Span().Last, b.Span().Last); age++ {
			from, to := qOrOne(a, age), qOrOne(b, age)
			if min(from, to) == 0 || max(from, to) == 1 { // no logarithm
				q = append(q, from+share*(to-from))
				continue
			}
			q = append(q, mortality.Exponential.Probability(math.Pow(mortality.Exponential.Rate(from), 1-share)*math.Pow(mortality.Exponential.Rate(to), share)))
		}
		return mortality.NewTable(a.Span().First, q)
	}
	return blend(search.First(0, 1, func(share float64) bool {
		table, err := blend(share)
		return err != nil || lived(table, years) >= target
	}))
}
