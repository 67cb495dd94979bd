package solvency

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/fields"
)

// LifeModules holds the capital requirements of the sub-modules of life underwriting risk.
// The library calculates Mortality, Longevity and Catastrophe; Expense and Lapse for policies
// with Assumptions; and Revision for those marked. Fill in Disability yourself.
type LifeModules struct {
	Mortality, Longevity, Catastrophe    float64
	Disability, Expense, Revision, Lapse float64
}

// lifeCorrelations is the lower triangle of Article 136, in the order of the
// fields. Della Corte's Table 1 has 0.25 between longevity and disability, where
// the law has 0.
var lifeCorrelations = [][]float64{
	{},
	{-0.25},
	{0.25, 0},
	{0.25, 0, 0.25},
	{0.25, 0.25, 0.25, 0.5},
	{0, 0.25, 0, 0, 0.5},
	{0, 0.25, 0.25, 0, 0.5, 0},
}

// Aggregate returns the capital requirement for life underwriting risk, with the
// correlations of Article 136 of Regulation 2015/35 (Della Corte, 6).
func (m LifeModules) Aggregate() (float64, error) {
	values, names := fields.Values(m), fields.Names(m)
	sum := 0.0
	for i, correlations := range lifeCorrelations {
		if err := check.NonNegative("LifeModules."+names[i], values[i]); err != nil {
			return 0, err
		}
		sum += values[i] * (values[i] + 2*floats.Dot(correlations, values[:i]))
	}
	return check.Result("capital requirement", math.Sqrt(sum))
}
