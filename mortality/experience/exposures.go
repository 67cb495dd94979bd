package experience

import (
	"maps"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// Exposures holds the days at risk and the exits of a study, split by every [Dimension].
type Exposures struct{ parts []part }

// part is one cell of the finest split.
type part struct {
	key Key
	*tally
}

// Cell is the exposure and the exits of one row of a result.
type Cell struct {
	Key
	// Days are those at risk.
	Days float64
	// Count counts each policy once, and Amount weights it by its amount.
	Count, Amount Totals
}

// Totals are exposures in years, and exits. A day is 1/365 or 1/366 of a year, by the length
// of the rate year that it lies in.
type Totals struct {
	// Central is the time at risk.
	Central        float64
	Deaths, Lapses float64
	// InitialDeath adds the time from each death to the end of its rate year, even past the end
	// of the study. InitialLapse does so for lapses.
	InitialDeath, InitialLapse float64
}

func (t *Totals) add(other Totals) {
	t.Central += other.Central
	t.Deaths += other.Deaths
	t.Lapses += other.Lapses
	t.InitialDeath += other.InitialDeath
	t.InitialLapse += other.InitialLapse
}

// Validate requires exposures that a study gave, and that [Exposures.Where] has not emptied.
func (e *Exposures) Validate() error {
	if e == nil || len(e.parts) == 0 {
		return check.Invalid("Exposures", "has no cells; get it from Study.Expose, and keep some in Where")
	}
	return nil
}

// Where returns the exposures in the cells that keep accepts, such as those of one sex or of
// some ages. Each key has all its fields. If none is kept, the result is an error where it is used.
func (e *Exposures) Where(keep func(Key) bool) *Exposures {
	kept := new(Exposures)
	if e == nil || keep == nil {
		return kept
	}
	for _, p := range e.parts {
		if keep(p.key) {
			kept.parts = append(kept.parts, p)
		}
	}
	return kept
}

// By returns a cell for each combination of the dimensions that has exposure, sorted by them.
// Without any it returns the total.
//
// The rate year is the first of Age, CalendarYear and PolicyYear among them, or else Age.
func (e *Exposures) By(dimensions ...Dimension) ([]Cell, error) {
	s := split(dimensions)
	if err := check.First(e.Validate(), s.validate("dimensions")); err != nil {
		return nil, err
	}
	keys, parts := e.gather(s)
	cells, rateYear := make([]Cell, len(keys)), s.rateYear()
	for i, key := range keys {
		cell := &cells[i]
		cell.Key = key
		for _, p := range parts[key] {
			cell.Days += p.days
			cell.Count.add(p.totals(rateYear, false))
			cell.Amount.add(p.totals(rateYear, true))
		}
	}
	return cells, nil
}

// gather returns the keys of a split in order, with the parts under each.
func (e *Exposures) gather(s split) ([]Key, map[Key][]*part) {
	parts := map[Key][]*part{}
	for i := range e.parts {
		key := s.reduce(e.parts[i].key)
		parts[key] = append(parts[key], &e.parts[i])
	}
	return slices.SortedFunc(maps.Keys(parts), s.compare), parts
}

// Data returns the deaths and central exposures by age and calendar year, by count, for any fit.
// It pools all populations and groups; choose among them with [Exposures.Where].
func (e *Exposures) Data() (*mortality.Data, error) {
	cells, err := e.By(Age, CalendarYear)
	if err != nil {
		return nil, err
	}
	ages := mortality.Span{First: cells[0].Age, Last: cells[len(cells)-1].Age}
	years := mortality.Span{First: cells[0].CalendarYear, Last: cells[0].CalendarYear}
	for _, c := range cells {
		years.First, years.Last = min(years.First, c.CalendarYear), max(years.Last, c.CalendarYear)
	}
	o := mortality.Observations{
		FirstAge: ages.First, FirstYear: years.First,
		Deaths: grid(ages.Len(), years.Len()), Exposures: grid(ages.Len(), years.Len()),
	}
	for _, c := range cells {
		row, column := c.Age-ages.First, c.CalendarYear-years.First
		o.Deaths[row][column], o.Exposures[row][column] = c.Count.Deaths, c.Count.Central
	}
	return mortality.NewData(o)
}

func grid(rows, columns int) [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, rows*columns), columns))
}
