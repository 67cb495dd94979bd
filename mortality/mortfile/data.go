package mortfile

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/tabular"
	"github.com/halley/halley/mortality"
)

// ReadHMD is [ReadData] for one sex of a pair of files from the Human Mortality
// Database or a look-alike, such as Deaths_1x1.txt and Exposures_1x1.txt. For a
// report, call ReadData with Options.Sex.
func ReadHMD(deaths, exposures io.Reader, sex Sex) (*mortality.Data, error) {
	err := check.First(check.Present("exposures", exposures), check.Count("sex", int(sex), int(Female), int(Total)))
	if err != nil {
		return nil, err
	}
	return ReadData(deaths, exposures, Options{Sex: sex})
}

// ReadData reads deaths and exposures by age and calendar year, from files in
// the HMD's layout, in long form with columns for year and age, or as a grid of
// ages by years. Ages may be grouped, and an open last group ends at 110. Years
// that the files skip are missing, and carry no weight.
//
// If the first file holds both, the second is nil. Either may hold death rates
// instead, if it says so, and the third quantity follows from the other two.
func ReadData(deathsFile, exposuresFile io.Reader, opts Options) (*mortality.Data, error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	if opts.GridLayout == ByBirthYear || opts.PeriodsPerYear > 1 {
		return nil, check.Invalid("Options", "are for years of birth or parts of a year; data must be by calendar year")
	}
	d, e, err := readPair(deathsFile, exposuresFile, opts)
	if err != nil {
		return nil, err
	}
	if d == e {
		return nil, tabular.Bad("file", "holds only %v; give the exposures as a second file", d.quantity)
	}
	data, err := combine(d, e)
	if err != nil {
		return nil, err
	}
	reportPair(d, e, opts.Report)
	return data, nil
}

// readPair returns the grids that serve for the deaths and for the exposures.
func readPair(deathsFile, exposuresFile io.Reader, opts Options) (d, e *grid, err error) {
	grids, err := readGrids(deathsFile, opts)
	if err == nil {
		d, err = choose(grids, deaths, opts)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("deaths: %w", err)
	}
	if exposuresFile != nil {
		d.release()
		grids, err = readGrids(exposuresFile, opts)
	}
	if err == nil {
		e, err = choose(grids, exposures, opts)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("exposures: %w", err)
	}
	return d, e, nil
}

// choose returns the grid that best serves for a quantity.
func choose(all []*grid, wanted quantity, opts Options) (*grid, error) {
	grids := slices.DeleteFunc(slices.Clone(all), func(g *grid) bool {
		return g.sex != 0 && opts.Sex != 0 && g.sex != opts.Sex
	})
	if len(grids) == 0 && len(all) > 0 {
		return nil, tabular.Bad("file", "has no values for the sex %q: its title says %q", opts.Sex, all[0].sex)
	}
	// The other of the two comes last, so that swapped files are named as such.
	for _, q := range []quantity{wanted, deathRates, unnamed, deaths + exposures - wanted} {
		fitting := slices.DeleteFunc(slices.Clone(grids), func(g *grid) bool { return g.quantity != q })
		if len(fitting) == 0 {
			continue
		}
		g, err := pickGrid(fitting, opts)
		if err != nil {
			return nil, err
		}
		return g, g.arrange()
	}
	if opts.AgeColumn != "" {
		return nil, noSuchAges(opts)
	}
	return nil, tabular.Bad("file", "holds no %v; expected columns for year and age, or a grid of ages by years. "+
		"If the ages have another name, set Options.AgeColumn", wanted)
}

func pickGrid(grids []*grid, opts Options) (*grid, error) {
	if len(grids) == 1 && grids[0].label == "" {
		return grids[0], nil
	}
	var names []string
	for _, g := range grids {
		names = append(names, g.label)
	}
	i, err := tabular.Pick(names, opts.Pick, "Options.Pick", canonical)
	return grids[i], err
}

// checkPair checks that two grids are of the same population, ages and years.
func checkPair(d, e *grid) error {
	swapped := d.quantity == exposures && e.quantity != exposures || e.quantity == deaths && d.quantity != deaths
	switch {
	case swapped:
		return check.Invalid("files", "are swapped: the first holds %v and the second %v; give the deaths first",
			d.quantity, e.quantity)
	case d.quantity == e.quantity && d.quantity != unnamed:
		return check.Invalid("files", "both hold %v; give one of deaths and one of exposures", d.quantity)
	case d.country != "" && e.country != "" && tabular.Key(d.country) != tabular.Key(e.country):
		return check.Invalid("files", "are of different countries: the deaths of %s and the exposures of %s",
			d.country, e.country)
	case d.sex != 0 && e.sex != 0 && d.sex != e.sex:
		return check.Invalid("files", "are of different sexes: the deaths are %v and the exposures %v", d.sex, e.sex)
	case d.years != e.years || !slices.Equal(d.groups, e.groups):
		return check.Invalid("files", "differ in shape: the deaths have %s, and the exposures %s", d.shape(), e.shape())
	}
	for i := range d.hasYear {
		if d.hasYear[i] != e.hasYear[i] {
			return check.Invalid("files", "differ in shape: only one has the year %d", d.years.First+i)
		}
	}
	return nil
}

// combine returns the data in two grids, whose values it takes over.
func combine(d, e *grid) (*mortality.Data, error) {
	if err := checkPair(d, e); err != nil {
		return nil, err
	}
	for i, row := range d.values {
		if d.quantity == deathRates {
			floats.Mul(row, e.values[i])
		} else if e.quantity == deathRates {
			toExposures(e.values[i], row)
		}
	}
	if err := checkTotals(d, e); err != nil {
		return nil, err
	}
	o := mortality.Observations{Name: cmp.Or(d.country, e.country), Deaths: d.values, Exposures: e.values}
	o.FirstAge, o.FirstYear = d.groups[0].first, d.years.First
	for _, group := range d.groups {
		if group.open {
			group.last = max(group.last, 110)
		}
		o.Widths = append(o.Widths, group.last-group.first+1)
	}
	return mortality.NewData(o)
}

// toExposures turns death rates into exposures. A rate that was rounded to 0 gives none.
func toExposures(rates, deaths []float64) {
	for j := range rates {
		rates[j] = deaths[j] / rates[j]
		if math.IsInf(rates[j], 0) {
			rates[j] = math.NaN()
		}
	}
}

// checkTotals refuses more deaths than years of exposure, except among named centenarians.
func checkTotals(d, e *grid) error {
	var dead, exposed float64
	for i, row := range d.values {
		for j, v := range row {
			if !math.IsNaN(v + e.values[i][j]) {
				dead += v
				exposed += e.values[i][j]
			}
		}
	}
	centenarians := d.quantity != unnamed && e.quantity != unnamed && d.groups[0].first >= 100
	if dead >= exposed && dead > 0 && !centenarians {
		return check.Invalid("files",
			"give %.6g deaths in only %.6g years of exposure; they may be swapped, or the same",
			dead, exposed)
	}
	return nil
}

// reportPair adds a reading for each of two grids, or one for both if they lie in the same rows.
func reportPair(d, e *grid, report *halley.Report) {
	if d.origin == e.origin {
		d.origin.describe(d, e).AddTo(report)
		return
	}
	d.origin.describe(d).AddTo(report)
	e.origin.describe(e).AddTo(report)
}
