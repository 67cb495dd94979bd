package mortfile

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// ReadHMD is [ReadData] for one sex of a pair of files from the Human Mortality
// Database or a look-alike, such as Deaths_1x1.txt and Exposures_1x1.txt.
func ReadHMD(deaths, exposures io.Reader, sex Sex) (*mortality.Data, error) {
	if err := check.First(check.Present("exposures", exposures), check.Count("sex", int(sex), int(Female), int(Total))); err != nil {
		return nil, err
	}
	return ReadData(deaths, exposures, Options{Sex: sex})
}

// ReadData reads deaths and exposures by age and calendar year, from files in
// the HMD's layout, in long form with columns for year and age, or as a grid of
// ages by years. Ages may be grouped, and an open last group ends at 110.
//
// If the first file holds both, the second is nil. Either may hold death rates
// instead, if it says so, and the third quantity follows from the other two.
func ReadData(deathsFile, exposuresFile io.Reader, opts Options) (*mortality.Data, error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	first, err := readGrids(deathsFile, opts)
	if err != nil {
		return nil, fmt.Errorf("deaths: %w", err)
	}
	second := first
	if exposuresFile != nil {
		if second, err = readGrids(exposuresFile, opts); err != nil {
			return nil, fmt.Errorf("exposures: %w", err)
		}
	}
	d, deathsErr := choose(first, deaths, opts)
	e, exposuresErr := choose(second, exposures, opts)
	switch {
	case deathsErr != nil:
		return nil, fmt.Errorf("deaths: %w", deathsErr)
	case exposuresErr != nil:
		return nil, fmt.Errorf("exposures: %w", exposuresErr)
	case d == e:
		return nil, tabular.Bad("file", "holds only %v; give the exposures as a second file", d.quantity)
	}
	return pair(d, e)
}

// choose returns the grid that best serves for a quantity.
func choose(grids []*grid, wanted quantity, opts Options) (*grid, error) {
	otherSex := func(g *grid) bool { return g.sex != 0 && opts.Sex != 0 && g.sex != opts.Sex }
	if all := grids; slices.ContainsFunc(all, otherSex) {
		if grids = slices.DeleteFunc(slices.Clone(all), otherSex); len(grids) == 0 {
			return nil, tabular.Bad("file", "has no values for the sex %q: its title says %q", opts.Sex, all[0].sex)
		}
	}
	for _, q := range []quantity{wanted, deathRates, unnamed, deaths + exposures - wanted} {
		fitting := slices.DeleteFunc(slices.Clone(grids), func(g *grid) bool { return g.quantity != q })
		var names []string
		for _, g := range fitting {
			names = append(names, g.label)
		}
		if len(fitting) == 1 && fitting[0].label == "" {
			return fitting[0], fitting[0].arrange()
		} else if len(fitting) > 0 {
			i, err := tabular.Pick(names, opts.Pick, "Options.Pick", canonical)
			if err != nil {
				return nil, err
			}
			return fitting[i], fitting[i].arrange()
		}
	}
	return nil, tabular.Bad("file", "holds no %v; expected columns for year and age, or a grid of ages by years", wanted)
}

func pair(d, e *grid) (*mortality.Data, error) {
	switch {
	case d.quantity == exposures && e.quantity != exposures || e.quantity == deaths && d.quantity != deaths:
		return nil, check.Invalid("files", "are swapped: the first holds %v and the second %v; give the deaths first", d.quantity, e.quantity)
	case d.quantity == e.quantity && d.quantity != unnamed:
		return nil, check.Invalid("files", "both hold %v; give one of deaths and one of exposures", d.quantity)
	case d.country != "" && e.country != "" && tabular.Key(d.country) != tabular.Key(e.country):
		return nil, check.Invalid("files", "are of different countries: the deaths of %s and the exposures of %s", d.country, e.country)
	case d.sex != 0 && e.sex != 0 && d.sex != e.sex:
		return nil, check.Invalid("files", "are of different sexes: the deaths are %v and the exposures %v", d.sex, e.sex)
	case d.years != e.years || !slices.Equal(d.groups, e.groups):
		return nil, check.Invalid("files", "differ in shape: the deaths have %s, and the exposures %s", d.shape(), e.shape())
	}
	var dead, exposed float64
	for i, row := range d.values {
		if d.quantity == deathRates {
			floats.Mul(row, e.values[i])
		} else if e.quantity == deathRates {
			floats.DivTo(e.values[i], row, e.values[i])
		}
		for j, v := range row {
			if math.IsInf(e.values[i][j], 0) { // a rate rounded to 0
				e.values[i][j] = math.NaN()
			} else if !math.IsNaN(v + e.values[i][j]) {
				dead, exposed = dead+v, exposed+e.values[i][j]
			}
		}
	}
	if stated := d.quantity != unnamed && e.quantity != unnamed; dead >= exposed && dead > 0 && (!stated || d.groups[0].first < 100) {
		return nil, check.Invalid("files", "give %.6g deaths in only %.6g years of exposure; they may be swapped, or the same", dead, exposed)
	}
	o := mortality.Observations{Name: cmp.Or(d.country, e.country), FirstAge: d.groups[0].first, FirstYear: d.years.First, Deaths: d.values, Exposures: e.values}
	for _, group := range d.groups {
		if group.open {
			group.last = max(group.last, 110)
		}
		o.Widths = append(o.Widths, group.last-group.first+1)
	}
	return mortality.NewData(o)
}

// grid is one quantity by age and year.
type grid struct {
	quantity       quantity
	label, country string
	sheet          *tabular.Sheet
	sex            Sex            // if the file says
	unit           tabular.Stated // of rates
	scale          float64        // of counts in thousands, or 0
	records        []record

	// arrange sets these.
	groups []ages
	years  mortality.Span
	values [][]float64
}

// record is one cell. Those of the two sexes add up, where the total is wanted.
type record struct {
	value       float64
	line        int32
	year        int16
	first, last uint8
	open        bool
	sex         uint8
}

func (g *grid) shape() string {
	return fmt.Sprintf("ages %d-%d in %d rows and years %v", g.groups[0].first, g.groups[len(g.groups)-1].last, len(g.groups), g.years)
}

// arrange puts the records in their cells, each of which must be filled once.
func (g *grid) arrange() error {
	if g.values != nil {
		return nil
	}
	where := func(r record) string { return g.sheet.Where(tabular.Row{Line: int(r.line)}, -1) }
	var starts [oldestAge + 1]*record
	var sexes uint8
	g.years = mortality.Span{First: math.MaxInt}
	for i, r := range g.records {
		if seen := starts[r.first]; seen != nil && seen.last != r.last {
			return tabular.Bad(where(r), "has the ages %d-%d, but %s has %d-%d", r.first, r.last, where(*seen), seen.first, seen.last)
		}
		starts[r.first], sexes = &g.records[i], sexes|1<<r.sex
		g.years = mortality.Span{First: min(g.years.First, int(r.year)), Last: max(g.years.Last, int(r.year))}
	}
	var rowOf [oldestAge + 1]int
	for age, r := range starts {
		if r == nil {
			continue
		}
		if n := len(g.groups); n > 0 && g.groups[n-1].last+1 != age {
			return tabular.Bad(where(*r), "has the age %d after %d, so ages are missing or overlap; write a group as 5-9", age, g.groups[n-1].last)
		}
		rowOf[age], g.groups, g.values = len(g.groups), append(g.groups, ages{age, int(r.last), r.open}), append(g.values, make([]float64, g.years.Len()))
	}
	filled := make([]uint8, len(g.groups)*g.years.Len())
	for _, r := range g.records {
		row, column := rowOf[r.first], int(r.year)-g.years.First
		cell := &filled[column*len(g.groups)+row]
		if *cell&(1<<r.sex) != 0 {
			return tabular.Bad(where(r), "repeats the age %d in %d", r.first, r.year)
		}
		*cell |= 1 << r.sex
		g.values[row][column] += r.value
	}
	if i := slices.IndexFunc(filled, func(cell uint8) bool { return cell != sexes }); i >= 0 {
		return tabular.Bad("file", "is missing the age %d in %d, and ends at %s; it may be truncated", g.groups[i%len(g.groups)].first, g.years.First+i/len(g.groups), where(g.records[len(g.records)-1]))
	}
	return nil
}
