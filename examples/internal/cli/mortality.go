package cli

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/experience"
	"github.com/halley/halley/mortality/mortfile"
	"github.com/halley/halley/valuation"
)

// Mortality is the mortality of a book.
type Mortality struct {
	Of valuation.MortalityOf
	// Expected is the same for an experience study.
	Expected experience.Expected
	// Name says where it came from.
	Name string
}

// TablesFlags defines the flags that give a book its tables, and returns the function that loads
// them after Parse. It gives the zero value without -table.
func (c *Command) TablesFlags() func(today time.Time) (Mortality, error) {
	path := c.String("table", "", "life table `file`, by sex if it has both")
	closed := c.Bool("close", false, "close an open table: everyone left dies in the year after its last age")
	c.layoutFlags()
	c.fileFlags()
	return func(today time.Time) (Mortality, error) {
		if *path == "" {
			return Mortality{}, nil
		}
		return Read(*path, func(r io.Reader) (Mortality, error) { return c.readTables(r, *path, *closed, today) })
	}
}

func (c *Command) readTables(r io.Reader, path string, closed bool, today time.Time) (Mortality, error) {
	entries, err := mortfile.ReadBySex(r, c.fileOptions())
	if err != nil {
		return Mortality{}, err
	}
	tables := map[string]valuation.MortalityOf{}
	expected := map[string]experience.Expected{}
	for sex, entry := range entries {
		m, err := c.tablesOf(entry, sex, closed, today)
		if err != nil {
			return Mortality{}, err
		}
		if sex == "" {
			return Mortality{AnySex(m.Of), m.Expected, path + ", for both sexes"}, nil
		}
		tables[sex], expected[sex] = m.Of, m.Expected
	}
	return Mortality{bySexOnly(tables, path), experience.ByPopulation(expected), path + ", by sex"}, nil
}

func (c *Command) tablesOf(entry mortfile.Entry, sex string, closed bool, today time.Time) (Mortality, error) {
	switch {
	case entry.Kind == mortfile.Select:
		table, err := entry.Select()
		of := valuation.SelectTablesByPopulation(map[string]*mortality.SelectTable{sex: table})
		return Mortality{Of: of, Expected: experience.OnSelectTable(table, experience.PolicyYear)}, err
	case c.Given("grid") && today.IsZero():
		return Mortality{}, errors.New("-grid needs -date")
	case c.Given("grid"):
		surface, err := entry.Surface()
		of := valuation.CohortTablesByPopulation(map[string]*mortality.Surface{sex: surface}, CalendarTime(today))
		return Mortality{Of: of, Expected: experience.OnSurface(surface)}, err
	}
	table, err := entry.Table()
	if err == nil && closed && !table.Closed() {
		ages := table.Span()
		ages.Last++
		table, err = mortality.Tabulate(mortality.Close(table), ages)
	}
	of := valuation.TablesByPopulation(map[string]mortality.Model{sex: table})
	return Mortality{Of: of, Expected: experience.OnModel(table)}, err
}

// AnySex gives every policy the mortality of the population "".
func AnySex(of valuation.MortalityOf) valuation.MortalityOf {
	return func(p valuation.Policy) (mortality.Model, error) {
		p.Population = ""
		return of(p)
	}
}

func bySexOnly(tables map[string]valuation.MortalityOf, path string) valuation.MortalityOf {
	return func(p valuation.Policy) (mortality.Model, error) {
		if of := tables[p.Population]; of != nil {
			return of(p)
		}
		return nil, fmt.Errorf("has the sex %q, for which %s has no table", p.Population, path)
	}
}

// CalendarTime returns the end of a day in years: 2023 for 31 December 2022.
func CalendarTime(day time.Time) float64 {
	days := time.Date(day.Year(), time.December, 31, 0, 0, 0, 0, time.UTC).YearDay()
	return float64(day.Year()) + float64(day.YearDay())/float64(days)
}
