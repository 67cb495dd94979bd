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
	deathGrid, exposureGrid, err := readPair(deathsFile, exposuresFile, opts)
	if err != nil {
		return nil, err
	}
	if deathGrid == exposureGrid {
		return nil, tabular.Bad("file", "holds only %v; give the exposures as a second file", deathGrid.quantity)
	}
	data, err := combine(deathGrid, exposureGrid)
	if err != nil {
		return nil, err
	}
	reportPair(deathGrid, exposureGrid, opts.Report)
	return data, nil
}

// readPair returns the grids that serve for the deaths and for the exposures.
func readPair(deathsFile, exposuresFile io.Reader, opts Options) (deathGrid, exposureGrid *grid, err error) {
	grids, err := readGrids(deathsFile, opts)
	if err == nil {
		deathGrid, err = chooseGrid(grids, deaths, opts)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("deaths: %w", err)
	}
	if exposuresFile != nil {
		deathGrid.release()
		grids, err = readGrids(exposuresFile, opts)
	}
	if err == nil {
		exposureGrid, err = chooseGrid(grids, exposures, opts)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("exposures: %w", err)
	}
	return deathGrid, exposureGrid, nil
}

// chooseGrid returns the grid that best serves for a quantity.
func chooseGrid(all []*grid, wanted quantity, opts Options) (*grid, error) {
	grids := slices.DeleteFunc(slices.Clone(all), func(g *grid) bool {
		return g.sex != 0 && opts.Sex != 0 && g.sex != opts.Sex
	})
	if len(grids) == 0 && len(all) > 0 {
		return nil, tabular.Bad("file", "has no values for the sex %q: its title says %q", opts.Sex, all[0].sex)
	}
	// The opposite quantity is taken as a last resort, so that checkPair can say that the files are swapped.
	opposite := deaths
	if wanted == deaths {
		opposite = exposures
	}
	for _, q := range []quantity{wanted, deathRates, unnamedQuantity, opposite} {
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
	i, err := tabular.Pick(names, opts.Pick, "Options.Pick", canonicalWord)
	return grids[i], err
}

// checkPair checks that two grids are of the same population, ages and years.
func checkPair(first, second *grid) error {
	swapped := first.quantity != second.quantity && (first.quantity == exposures || second.quantity == deaths)
	switch {
	case swapped:
		return check.Invalid("files", "are swapped: the first holds %v and the second %v; give the deaths first",
			first.quantity, second.quantity)
	case first.quantity == second.quantity && first.quantity != unnamedQuantity:
		return check.Invalid("files", "both hold %v; give one of deaths and one of exposures", first.quantity)
	case first.country != "" && second.country != "" && tabular.Key(first.country) != tabular.Key(second.country):
		return check.Invalid("files", "are of different countries: the deaths of %s and the exposures of %s",
			first.country, second.country)
	case first.sex != 0 && second.sex != 0 && first.sex != second.sex:
		return check.Invalid("files", "are of different sexes: the deaths are %v and the exposures %v",
			first.sex, second.sex)
	case first.years != second.years || !slices.Equal(first.groups, second.groups):
		return check.Invalid("files", "differ in shape: the deaths have %s, and the exposures %s",
			first.shape(), second.shape())
	}
	for i := range first.hasYear {
		if first.hasYear[i] != second.hasYear[i] {
			return check.Invalid("files", "differ in shape: only one has the year %d", first.years.First+i)
		}
	}
	return nil
}

// combine returns the data in two grids, whose values it takes over.
func combine(deathGrid, exposureGrid *grid) (*mortality.Data, error) {
	if err := checkPair(deathGrid, exposureGrid); err != nil {
		return nil, err
	}
	for i, row := range deathGrid.values {
		if deathGrid.quantity == deathRates {
			floats.Mul(row, exposureGrid.values[i])
		} else if exposureGrid.quantity == deathRates {
			toExposures(exposureGrid.values[i], row)
		}
	}
	if err := checkTotals(deathGrid, exposureGrid); err != nil {
		return nil, err
	}
	o := mortality.Observations{
		Name:      cmp.Or(deathGrid.country, exposureGrid.country),
		FirstAge:  deathGrid.groups[0].first,
		FirstYear: deathGrid.years.First,
		Deaths:    deathGrid.values,
		Exposures: exposureGrid.values,
	}
	for _, group := range deathGrid.groups {
		if group.open {
			const lastOpenAge = 110 // as in the Human Mortality Database
			group.last = max(group.last, lastOpenAge)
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

// checkTotals refuses as many deaths as years of exposure, unless the files name their quantities and start
// at the age of 100 or more.
func checkTotals(deathGrid, exposureGrid *grid) error {
	var dead, exposed float64
	for i, row := range deathGrid.values {
		for j, v := range row {
			if !math.IsNaN(v + exposureGrid.values[i][j]) {
				dead += v
				exposed += exposureGrid.values[i][j]
			}
		}
	}
	bothNamed := deathGrid.quantity != unnamedQuantity && exposureGrid.quantity != unnamedQuantity
	centenarians := bothNamed && deathGrid.groups[0].first >= 100
	if dead >= exposed && dead > 0 && !centenarians {
		return check.Invalid("files",
			"give %.6g deaths in only %.6g years of exposure; they may be swapped, or the same",
			dead, exposed)
	}
	return nil
}

// reportPair adds a reading for each of two grids, or one for both if they lie in the same rows.
func reportPair(deathGrid, exposureGrid *grid, report *halley.Report) {
	if deathGrid.log == exposureGrid.log {
		deathGrid.log.describe(deathGrid, exposureGrid).AddTo(report)
		return
	}
	deathGrid.log.describe(deathGrid).AddTo(report)
	exposureGrid.log.describe(exposureGrid).AddTo(report)
}
