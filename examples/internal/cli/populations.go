package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/halley/halley/mortality"
	"github.com/halley/halley/valuation"
)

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
	const weightsUsage = "`weights` of odd years in the trend, as 2020=0,2021=0.5"
	pairsFlag(c, "year-weights", weightsUsage, func(year, weight string) error {
		y, yearErr := strconv.Atoi(strings.TrimSpace(year))
		w, weightErr := strconv.ParseFloat(strings.TrimSpace(weight), 64)
		if yearErr != nil || weightErr != nil {
			return fmt.Errorf("%s=%s is not a year and a weight", year, weight)
		}
		weights[y] = w
		return nil
	})
	return func(today time.Time) (Populations, error) {
		p, err := c.loadPopulations(*deaths, *exposures)
		if err != nil {
			return p, err
		}
		if len(weights) > 0 {
			p.Series = &mortality.Series{Weights: weights}
		}
		for sex, data := range p.BySex {
			if today.IsZero() {
				p.Now = float64(data.Years().Last + 1)
			} else {
				p.Now = CalendarTime(today)
			}
			p.BySex[sex], err = c.recent(data, *ages, *years, p.FirstYear())
			if err != nil {
				return p, err
			}
		}
		return p, nil
	}
}

// loadPopulations reads the sexes that the files have, or else their total.
func (c *Command) loadPopulations(deaths, exposures string) (Populations, error) {
	p := Populations{BySex: map[string]*mortality.Data{}}
	for _, sex := range []string{"female", "male"} {
		data, err := c.loadData(deaths, exposures, sex)
		if err != nil {
			p.Unread = err
			continue
		}
		p.BySex[sex] = data
	}
	if len(p.BySex) > 0 {
		return p, nil
	}
	total, err := c.loadData(deaths, exposures, "total")
	if err != nil {
		return Populations{}, err
	}
	return Populations{BySex: map[string]*mortality.Data{"": total}}, nil
}

// recent cuts data down to -ages and -years. By default that is the last 50 years before a
// given one, and the default ages as far as the data has them in whole groups.
func (c *Command) recent(data *mortality.Data, ages, years string, before int) (*mortality.Data, error) {
	ageSpan, err := parseSpan("-ages", ages)
	if err != nil {
		return nil, err
	}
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
	if strings.TrimSpace(years) != "" {
		yearSpan, err = parseSpan("-years", years)
	}
	if err != nil {
		return nil, err
	}
	return data.Subset(ageSpan, yearSpan)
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
