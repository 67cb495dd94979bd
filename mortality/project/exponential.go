package project

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
)

// Exponential is the exponential formula (4.5), written from a base year y':
//
//	q_x(y) = Limit_x + (Base_x - Limit_x) Factor_x^(y - y')
//
// capped at 1. Its forecast starts in the base year.
type Exponential struct {
	FirstAge, BaseYear int
	// Base, Limit and Factor have a value for each age. Limit may be nil for 0.
	Base, Limit, Factor []float64
	// AtBound lists the ages whose fitted factor ended on a limit of its range. Most
	// often that is 1: a formula with a limit cannot follow mortality that rises, and
	// stays at its average.
	AtBound []int `json:",omitempty"`
}

// Formula is a case of the exponential formula.
type Formula int

// The formulas.
const (
	// ReductionFactors has a factor for each age, and no limit (4.5a).
	ReductionFactors Formula = iota
	// CommonFactor has a limit for each age, and one factor for all (4.5b).
	CommonFactor
	// General has both for each age (4.5).
	General
	// LimitTable approaches a given table, with one factor for all ages (4.8').
	LimitTable
)

func (f Formula) hasCommonFactor() bool { return f == CommonFactor || f == LimitTable }

// ExponentialOptions says which exponential formula to fit.
type ExponentialOptions struct {
	// Formula is ReductionFactors by default.
	Formula Formula
	// Limit is the table of the LimitTable formula.
	Limit mortality.Model
}

// Validate checks the parameters.
func (e Exponential) Validate() error {
	ages := len(e.Base)
	limitsFit := e.Limit == nil || len(e.Limit) == ages
	if ages == 0 || len(e.Factor) != ages || !limitsFit {
		return check.Invalid("Exponential",
			"has %d bases, %d limits and %d factors; give one of each for every age", ages, len(e.Limit), len(e.Factor))
	}
	return check.Within("Exponential", check.First(
		check.Each("Base", e.Base, check.Probability),
		check.Each("Limit", e.Limit, check.Probability),
		check.Each("Factor", e.Factor, check.Positive),
	))
}

// Forecast makes it a [Projection].
func (e Exponential) Forecast() (*mortality.Surface, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	base, factor := slices.Clone(e.Base), slices.Clone(e.Factor)
	limit := make([]float64, len(base))
	copy(limit, e.Limit)
	ages := mortality.Span{First: e.FirstAge, Last: e.FirstAge + len(base) - 1}
	years := mortality.Span{First: e.BaseYear, Last: e.BaseYear + horizon}
	return mortality.NewSurface(ages, years, func(age, year int) float64 {
		i := age - ages.First
		if base[i] == 1 {
			return 1
		}
		return min(limit[i]+(base[i]-limit[i])*math.Pow(factor[i], float64(year-years.First)), 1)
	})
}
