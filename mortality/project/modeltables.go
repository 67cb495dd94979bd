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
	return f.interpolate(expectancy, wholeLife)
}

// Forecast makes it a [Projection].
func (m ModelTables) Forecast() (*mortality.Surface, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	f, _ := newFamily(m.Tables) // Validate has reported any error
	var tables []*mortality.Table
	ages := f[0].Span()
	first, lastEstimate := m.Expectancy.First, m.Expectancy.last()
	for year := first; year <= lastEstimate+horizon; year++ {
		table, err := f.interpolate(m.Expectancy.at(year), wholeLife)
		if err != nil {
			if year > lastEstimate {
				break // the trend has left the set of tables
			}
			return nil, fmt.Errorf("year %d: %w", year, err)
		}
		tables = append(tables, table)
		ages.Last = max(ages.Last, table.Span().Last)
	}
	years := mortality.Span{First: first, Last: first + len(tables) - 1}
	return mortality.NewSurface(ages, years, func(age, year int) float64 { return qOrOne(tables[year-first], age) })
}

// FitModelTables finds, for each year, the interpolated table in which as many
// years are lived within the ages of the data as were observed. The data must
// start at the tables' first age.
func FitModelTables(tables []*mortality.Table, data *mortality.Data) (ModelTables, error) {
	f, err := newFamily(tables)
	if err != nil {
		return ModelTables{}, err
	}
	first, survival, err := survivalCurves(data, ByPeriod)
	if err != nil {
		return ModelTables{}, err
	}
	if age := f[0].Span().First; data.Ages().First != age {
		return ModelTables{}, check.Invalid("data",
			"starts at age %d, but the tables start at %d", data.Ages().First, age)
	}
	var expectancies []float64
	for i, curve := range survival {
		// Each survivor lives the whole year, and each who dies half of it.
		observed := floats.Sum(curve) + (1-curve[len(curve)-1])/2
		table, err := f.interpolate(observed, len(curve))
		if err != nil {
			return ModelTables{}, fmt.Errorf("year %d: %w", first+i, err)
		}
		expectancies = append(expectancies, yearsLived(table, wholeLife))
	}
	return ModelTables{slices.Clone(tables), newSeries(first, expectancies, nil)}, nil
}

// family holds checked model tables in order of increasing life expectancy.
type family []*mortality.Table

func newFamily(tables []*mortality.Table) (family, error) {
	if len(tables) < 2 {
		return nil, check.Invalid("Tables", "holds %d, and interpolation needs at least 2", len(tables))
	}
	for i, t := range tables {
		if !t.Closed() || t.Span().First != tables[0].Span().First {
			return nil, check.Invalid(fmt.Sprintf("Tables[%d]", i),
				"must be closed, and start at the same age as the others")
		}
	}
	byExpectancy := func(a, b *mortality.Table) int {
		return cmp.Compare(yearsLived(a, wholeLife), yearsLived(b, wholeLife))
	}
	return slices.SortedFunc(slices.Values(tables), byExpectancy), nil
}

// wholeLife is a term that no table reaches.
const wholeLife = math.MaxInt

// yearsLived returns the life expectancy at a table's first age, limited to a term, with uniform deaths.
func yearsLived(t *mortality.Table, term int) (sum float64) {
	alive := 1.0
	for i := range min(term, t.Span().Len()) {
		q := t.Q(t.Span().First + i)
		sum += alive * (1 - q/2)
		alive *= 1 - q
	}
	return sum
}

// qOrOne returns a closed table's q, which is 1 past its end.
func qOrOne(t *mortality.Table, age int) float64 {
	if age > t.Span().Last {
		return 1
	}
	return t.Q(age)
}

// interpolate returns the table in which the target number of years is lived within a term.
func (f family) interpolate(target float64, term int) (*mortality.Table, error) {
	const rounding = 1e-9
	low, high := yearsLived(f[0], term), yearsLived(f[len(f)-1], term)
	if !(target >= low-rounding && target <= high+rounding) {
		return nil, check.OutOfRange("expectancy",
			"is %.4g, outside the model tables, which give from %.4g to %.4g", target, low, high)
	}
	i := 1
	for i < len(f)-1 && yearsLived(f[i], term) < target {
		i++
	}
	below, above := f[i-1], f[i]
	share := search.First(0, 1, func(share float64) bool {
		table, err := blend(below, above, share)
		return err != nil || yearsLived(table, term) >= target
	})
	return blend(below, above, share)
}

// blend returns the table that lies a share of the way from a to b.
func blend(a, b *mortality.Table, share float64) (*mortality.Table, error) {
	var q []float64
	for age := a.Span().First; age <= max(a.Span().Last, b.Span().Last); age++ {
		q = append(q, blendQ(qOrOne(a, age), qOrOne(b, age), share))
	}
	return mortality.NewTable(a.Span().First, q)
}

// blendQ interpolates the logarithm of the force of mortality or, where that is not finite, q itself.
func blendQ(from, to, share float64) float64 {
	if min(from, to) == 0 || max(from, to) == 1 {
		return from + share*(to-from)
	}
	fromForce, toForce := mortality.Exponential.Rate(from), mortality.Exponential.Rate(to)
	return mortality.Exponential.Probability(math.Pow(fromForce, 1-share) * math.Pow(toForce, share))
}
