package project

import (
	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// cell is an age and year that has exposure.
type cell struct {
	age, year        int
	deaths, exposure float64
}

func (c cell) birthYear() int { return c.year - c.age }

// cellsOf returns the usable cells of each age. It requires single ages, each with deaths in
// at least fewestYears years.
func cellsOf(data *mortality.Data, fewestYears int) ([][]cell, error) {
	if err := checkSingleAges(data); err != nil {
		return nil, err
	}
	ages, years := data.Ages(), data.Years()
	rows := make([][]cell, ages.Len())
	for i := range rows {
		age := ages.First + i
		withDeaths := 0
		for year := years.First; year <= years.Last; year++ {
			deaths, exposure := data.Cell(age, year)
			if !(exposure > 0 && deaths >= 0) { // also leaves out missing cells, which are NaN
				continue
			}
			rows[i] = append(rows[i], cell{age, year, deaths, exposure})
			if deaths > 0 {
				withDeaths++
			}
		}
		if withDeaths < fewestYears {
			return nil, check.Invalid("data",
				"has too few years with deaths at age %d: %d, and the projection needs %d; "+
					"use more years or other ages", age, withDeaths, fewestYears)
		}
	}
	return rows, nil
}

func checkSingleAges(data *mortality.Data) error {
	if err := data.Validate(); err != nil {
		return err
	}
	if len(data.Groups()) != data.Ages().Len() {
		return check.Invalid("data", "has grouped ages; projections need single years of age")
	}
	return nil
}

// pooledQ returns the death probability of some cells taken together.
func pooledQ(cells []cell) float64 {
	var deaths, exposure float64
	for _, c := range cells {
		deaths += c.deaths
		exposure += c.exposure
	}
	return mortality.Exponential.Probability(deaths / exposure)
}
