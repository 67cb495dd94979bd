// Package mortfile reads mortality data from files.
//
// Start with [ReadHMD] for a pair of Human Mortality Database files.
package mortfile

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/halley/halley"
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// Sex picks a column of a file. It has no default.
type Sex int

// The sexes.
const (
	Female Sex = iota + 1
	Male
	Total
)

// ReadHMD reads Deaths_1x1 and Exposures_1x1 files. The open age 110+ is read
// as age 110, and "." as a missing cell.
func ReadHMD(deaths, exposures io.Reader, sex Sex) (*mortality.Data, error) {
	if err := check.First(check.Present("deaths", deaths), check.Present("exposures", exposures), check.Count("sex", int(sex), int(Female), int(Total))); err != nil {
		return nil, err
	}
	d, err := readGrid("deaths", deaths, sex)
	if err != nil {
		return nil, err
	}
	e, err := readGrid("exposures", exposures, sex)
	if err != nil {
		return nil, err
	}
	if d.country != "" && e.country != "" && d.country != e.country {
		return nil, check.Invalid("exposures", "are for %s but the deaths are for %s; both files must be of one country", e.country, d.country)
	}
	if d.years != e.years || len(d.cells) != len(e.cells) {
		return nil, check.Invalid("exposures", "cover %d ages in %v but the deaths %d in %v; both files must have the same shape", len(e.cells), e.years, len(d.cells), d.years)
	}
	return mortality.NewData(mortality.Observations{Name: d.country, FirstYear: d.years.First, Deaths: d.cells, Exposures: e.cells})
}

type grid struct {
	country string
	years   mortality.Span
	cells   [][]float64
}

func readGrid(name string, r io.Reader, sex Sex) (grid, error) {
	var g grid
	scanner, header := bufio.NewScanner(r), false
	for line := 1; scanner.Scan(); line++ {
		fields := strings.Fields(scanner.Text())
		switch {
		case len(fields) == 0:
		case !header:
			header = slices.Equal(fields, []string{"Year", "Age", "Female", "Male", "Total"})
			if country, _, found := strings.Cut(scanner.Text(), ","); found {
				g.country = strings.TrimSpace(country)
			}
		case !g.add(fields, sex):
			return g, check.Errorf(halley.ErrFormat, fmt.Sprintf("%s, line %d", name, line), "expected the next year and single age, and three numbers")
		}
	}
	if err := scanner.Err(); err != nil {
		return g, fmt.Errorf("%s: %w", name, err)
	}
	if len(g.cells) == 0 {
		return g, check.Errorf(halley.ErrFormat, name, "has no rows under a header Year Age Female Male Total")
	}
	return g, nil
}

func (g *grid) add(fields []string, sex Sex) bool {
	if len(fields) != 5 {
		return false
	}
	year, yearErr := strconv.Atoi(fields[0])
	age, ageErr := strconv.Atoi(strings.TrimSuffix(fields[1], "+"))
	value, err := strconv.ParseFloat(fields[1+sex], 64)
	if fields[1+sex] == "." {
		value, err = math.NaN(), nil
	}
	if len(g.cells) == 0 {
		g.years.First = year
	}
	if age == len(g.cells) {
		g.cells = append(g.cells, nil)
	}
	if check.First(yearErr, ageErr, err) != nil || age < 0 || age >= len(g.cells) || year != g.years.First+len(g.cells[age]) {
		return false
	}
	g.cells[age], g.years.Last = append(g.cells[age], value), year
	return true
}
