package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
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
		return Read(*path, func(r io.Reader) (Mortality, error) {
			entries, err := mortfile.ReadBySex(r, c.fileOptions())
			if err != nil {
				return Mortality{}, err
			}
			tables, expected := map[string]valuation.MortalityOf{}, map[string]experience.Expected{}
			for sex, entry := range entries {
				m, err := c.tablesOf(entry, sex, *closed, today)
				if err != nil || sex == "" {
					return Mortality{AnySex(m.Of), m.Expected, *path + ", for both sexes"}, err
				}
				tables[sex], expected[sex] = m.Of, m.Expected
			}
			return Mortality{bySexOnly(tables, *path), experience.ByPopulation(expected), *path + ", by sex"}, nil
		})
	}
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

// Populations is the recent deaths of a country.
type Populations struct {
	// BySex has "female" and "male", or only "" if the data do not tell them apart.
	BySex map[string]*mortality.Data
	// Unread says why one of the two sexes is missing, if it is.
	Unread error
	// Series is nil unless some years were given weights.
	Series *mortality.Series
	// Now is the calendar time of the valuation.
	Now float64
}

// PopulationsFlags defines the flags that give a country's deaths by sex, and returns the
// function that loads them after Parse, up to a valuation date that may be zero. It needs TablesFlags.
func (c *Command) PopulationsFlags() func(today time.Time) (Populations, error) {
	deaths := c.String("deaths", "", "deaths `file`, such as the HMD's Deaths_1x1.txt")
	exposures := c.String("exposures", "", "exposures `file` to go with -deaths, unless that holds both")
	ages := c.String("ages", "0-90", "`range` of ages to fit; Kannisto's law gives those above 90")
	years := c.String("years", "", "`range` of calendar years to fit (default: the last 50 before the date)")
	weights := map[int]float64{}
	pairs(c, "year-weights", "`weights` of odd years in the trend, as 2020=0,2021=0.5", func(year, weight string) error {
		y, yearErr := strconv.Atoi(strings.TrimSpace(year))
		w, weightErr := strconv.ParseFloat(strings.TrimSpace(weight), 64)
		if weights[y] = w; yearErr != nil || weightErr != nil {
			return fmt.Errorf("%s=%s is not a year and a weight", year, weight)
		}
		return nil
	})
	return func(today time.Time) (Populations, error) {
		p := Populations{BySex: map[string]*mortality.Data{}}
		if len(weights) > 0 {
			p.Series = &mortality.Series{Weights: weights}
		}
		for _, sex := range []string{"female", "male"} {
			if data, err := c.load(*deaths, *exposures, sex); err == nil {
				p.BySex[sex] = data
			} else {
				p.Unread = err
			}
		}
		if len(p.BySex) == 0 {
			total, err := c.load(*deaths, *exposures, "total")
			if err != nil {
				return p, err
			}
			p.BySex[""], p.Unread = total, nil
		}
		for sex, data := range p.BySex {
			if p.Now = float64(data.Years().Last + 1); !today.IsZero() {
				p.Now = CalendarTime(today)
			}
			var err error
			if p.BySex[sex], err = c.recent(data, *ages, *years, p.FirstYear()); err != nil {
				return p, err
			}
		}
		return p, nil
	}
}

// PandemicCaveat is empty unless the data hold 2020, and no year was given a weight.
func (p Populations) PandemicCaveat() string {
	for _, data := range p.BySex {
		if p.Series == nil && data.Years().Contains(2020) {
			return "2020 and later years count in full in the trend; -year-weights 2020=0,2021=0 leaves a pandemic out."
		}
	}
	return ""
}

// Covering adds to a choice of mortality that a policy's sex must be one of the populations.
func (p Populations) Covering(of valuation.MortalityOf) valuation.MortalityOf {
	return func(policy valuation.Policy) (mortality.Model, error) {
		if p.Unread != nil && p.BySex[policy.Population] == nil {
			return nil, fmt.Errorf("has the sex %q, which -deaths lacks: %w", policy.Population, p.Unread)
		}
		return of(policy)
	}
}

// FirstYear returns the calendar year that the coming twelve months mostly lie in.
func (p Populations) FirstYear() int { return int(math.Round(p.Now)) }

func (c *Command) recent(data *mortality.Data, ages, years string, before int) (*mortality.Data, error) {
	ageSpan, err := parseSpan("-ages", ages)
	if !c.Given("ages") {
		ageSpan = mortality.Span{First: data.Ages().First, Last: min(ageSpan.Last, data.Ages().Last)}
		for _, group := range data.Groups() {
			if group.Contains(ageSpan.Last) && group.Last > ageSpan.Last {
				ageSpan.Last = group.First - 1
			}
		}
	}
	last := min(data.Years().Last, before-1)
	yearSpan := mortality.Span{First: max(data.Years().First, last-49), Last: last}
	if err == nil && strings.TrimSpace(years) != "" {
		yearSpan, err = parseSpan("-years", years)
	}
	if err != nil {
		return nil, err
	}
	return data.Subset(ageSpan, yearSpan)
}
