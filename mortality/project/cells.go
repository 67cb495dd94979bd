package project

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// cell is an age and year that has exposure.
type cell struct {
	age, year        int
	deaths, exposure float64
}

// cellsOf returns the usable cells of each age, having checked that every age
// has deaths in so many years.
func cellsOf(data *mortality.Data, years int) ([][]cell, error) {
	if err := data.Validate(); err != nil {
		return nil, err
	}
	ages := data.Ages()
	if len(data.Groups()) != ages.Len() {
		return nil, check.Invalid("data", "has grouped ages; projections need single years of age")
	}
	rows := make([][]cell, ages.Len())
	for i := range rows {
		age, withDeaths := ages.First+i, 0
		for year := data.Years().First; year <= data.Years().Last; year++ {
			if deaths, exposure := data.Cell(age, year); exposure > 0 && deaths >= 0 {
				if rows[i] = append(rows[i], cell{age, year, deaths, exposure}); deaths > 0 {
					withDeaths++
				}
			}
		}
		if withDeaths < years {
			return nil, check.Invalid("data", "has too few years with deaths at age %d: %d, and the projection needs %d; use more years or other ages", age, withDeaths, years)
		}
	}
	return rows, nil
}

func totals(cells []cell) (deaths, exposure float64) {
	for _, c := range cells {
		deaths, exposure = deaths+c.deaths, exposure+c.exposure
	}
	return deaths, exposure
}

// curves returns observed survival from the first age to each later one, for
// consecutive calendar years, or for the cohorts that are seen from the first
// age for at least half of the ages.
func curves(data *mortality.Data, axis Axis) (first int, survival [][]float64, err error) {
	if _, err := cellsOf(data, 0); err != nil {
		return 0, nil, err
	}
	if err := check.Choice("Axis", axis, ByCohort); err != nil {
		return 0, nil, err
	}
	ages, years := data.Ages(), data.Years()
	for year := years.First; year+int(axis)*(ages.Len()/2) <= years.Last; year++ {
		var curve []float64
		for i, alive := 0, 1.0; i < ages.Len() && year+int(axis)*i <= years.Last; i++ {
			rate := data.Rate(ages.First+i, year+int(axis)*i)
			if math.IsNaN(rate) {
				return 0, nil, check.Invalid("data", "has no rate at age %d in %d, which a survival curve needs; use other ages or years", ages.First+i, year+int(axis)*i)
			}
			alive *= math.Exp(-rate)
			curve = append(curve, alive)
		}
		survival = append(survival, curve)
	}
	if len(survival) < 3 {
		return 0, nil, check.Invalid("data", "has too few years: it gives %d survival curves, and the projection needs 3", len(survival))
	}
	return axis.at(ages.First, years.First), survival, nil
}

// surfaceOfOdds returns the surface on which the odds of having died since the
// first age have the logarithm logOdds(age, year or birth year).
func surfaceOfOdds(ages mortality.Span, s Series, axis Axis, logOdds func(age, at int) float64) (*mortality.Surface, error) {
	shift := int(axis) * ages.First
	years := mortality.Span{First: s.First + shift, Last: s.last() + shift + horizon}
	return mortality.NewSurface(ages, years, func(age, year int) float64 {
		at, before := axis.at(age, year), math.Inf(-1)
		if age > ages.First {
			before = logOdds(age, at)
		}
		after := logOdds(age+1, at)
		if math.IsInf(after, -1) {
			return 0
		}
		return -math.Expm1(before-after) / (1 + math.Exp(-after))
	})
}
