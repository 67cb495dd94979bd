package project_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/halley/halley/internal/testenv"
	"github.com/halley/halley/internal/testenv/fixture"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/project"
)

func TestExponentialFormulas(t *testing.T) {
	for formula, truth := range map[project.Formula]func(age int, t float64) float64{
		project.ReductionFactors: func(age int, t float64) float64 { return math.Pow(0.9+float64(age)/1000, t) },
		project.CommonFactor:     func(age int, t float64) float64 { return float64(age)/100 + 0.3*math.Pow(0.96, t) },
		project.General:          func(age int, t float64) float64 { return 0.5 + 0.5*math.Pow(0.89+float64(age)/1000, t) },
		project.LimitTable:       func(_ int, t float64) float64 { return 1 + 0.5*math.Pow(0.97, t) },
	} {
		opts := project.ExponentialOptions{Formula: formula}
		if formula == project.LimitTable {
			opts.Limit = fixture.Makeham
		}
		recovers(t, func(age, year int) float64 { return base(age) * truth(age, float64(year-2010)) },
			func(d *mortality.Data) (project.Exponential, error) { return project.FitExponential(d, opts) })
	}
	sachs := func(age, year int) float64 { return base(age) * math.Pow(0.2, float64(year-2010)/float64(age+15)) }
	s := recovers(t, sachs, project.FitSachs)
	assert.InEpsilonSlice(t, []float64{0.2, 15}, []float64{s.A, s.B}, 1e-3)
}

func TestALimitCannotFollowRisingMortality(t *testing.T) {
	rising := fixture.Expected(span(60, 61), span(2000, 2010), func(_, year int) float64 {
		return 0.01 + 1e-5*math.Pow(1.6, float64(year-2000))
	})
	for _, formula := range []project.Formula{project.General, project.CommonFactor} {
		fit := testenv.Must(project.FitExponential(rising, project.ExponentialOptions{Formula: formula}))
		assert.Equal(t, []int{60, 61}, fit.AtBound)
		assert.InDeltaSlice(t, []float64{1, 1}, fit.Factor, 1e-9)
	}
	assert.Empty(t, testenv.Must(project.FitExponential(rising, project.ExponentialOptions{})).AtBound)
}

func ExampleFitExponential() {
	data := fixture.Expected(span(60, 89), span(1990, 2019), func(age, year int) float64 { // falling by 2% a year
		return 0.01 * math.Pow(1.1, float64(age-60)) * math.Pow(0.98, float64(year-2019))
	})
	fit, _ := project.FitExponential(data, project.ExponentialOptions{})
	surface, _ := fit.Forecast()
	table, _ := surface.Cohort(1969)
	fmt.Printf("factor %.3f, q at 60 in 2029: %.5f\n", fit.Factor[0], table.Q(60))
	// Output: factor 0.980, q at 60 in 2029: 0.00817
}
