package experience

import (
	"math"
	"slices"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/internal/whittaker"
)

// Graduation is smooth death rates, with what they were made from. Each of its grids has a row
// for each age, and a column for each year or one for all of them pooled.
type Graduation struct {
	Ages, Years mortality.Span
	// Deaths and Exposures are the data. They are 0 in a cell without any.
	Deaths, Exposures [][]float64
	// LogRates are the logarithms of the forces of mortality, and StdErrs their standard errors,
	// which take the smoothing as known.
	LogRates, StdErrs [][]float64

	// OverAges and OverYears are the penalties that were used. The second is zero if the years are pooled.
	OverAges, OverYears Smoothing
	// AtBound says that a chosen Lambda is at an end of its range. At the upper one the data show
	// no departure from a polynomial, which for order 2 is a line.
	AtBound bool
	// Penalty is what the differences add to the Deviance, and EDF the effective number of parameters.
	Deviance, Penalty, EDF float64
	// REML, AIC and BIC are the criteria, of which less is better.
	REML, AIC, BIC float64
	Tests          Tests
}

func (g *Graduation) setRates(fit *whittaker.Fit) {
	rows, columns := len(g.Deaths), len(g.Deaths[0])
	g.LogRates, g.StdErrs = grid(rows, columns), grid(rows, columns)
	variances := fit.Variances()
	var actual, expected []float64
	for column := range columns {
		for row := range rows {
			cell := fit.Index(row, column)
			g.LogRates[row][column], g.StdErrs[row][column] = fit.LogRates[cell], math.Sqrt(variances[cell])
			if fit.Expected[cell] > 0 {
				actual, expected = append(actual, g.Deaths[row][column]), append(expected, fit.Expected[cell])
			}
		}
	}
	g.Deviance, g.Penalty, g.EDF = max(fit.Deviance, 0), fit.Penalty, fit.EDF(variances)
	g.REML, g.AIC, g.BIC = fit.REML(), fit.AIC(g.EDF), fit.BIC(g.EDF)
	g.Tests = testsOf(actual, expected, g.EDF)
}

// Validate requires the grids that [Graduate] gives.
func (g *Graduation) Validate() error {
	unbuilt := check.Unbuilt("Graduation", "Graduate")
	if g == nil || len(g.LogRates) == 0 {
		return unbuilt
	}
	columns := len(g.LogRates[0])
	if columns == 0 || columns != 1 && columns != g.Years.Len() {
		return unbuilt
	}
	isRagged := func(row []float64) bool { return len(row) != columns }
	for _, values := range [][][]float64{g.Deaths, g.Exposures, g.LogRates, g.StdErrs} {
		if len(values) != g.Ages.Len() || slices.ContainsFunc(values, isRagged) {
			return unbuilt
		}
	}
	return nil
}

// Table returns the table of a graduation whose years are pooled. It is open at its last age:
// to value a life annuity, graduate up to an age that nobody reaches, or use [mortality.Extend].
func (g *Graduation) Table() (*mortality.Table, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	if len(g.LogRates[0]) > 1 {
		return nil, check.Invalid("Graduation", "is by year; take a table from its Surface")
	}
	q := make([]float64, len(g.LogRates))
	for row := range q {
		q[row] = probabilityOf(g.LogRates[row][0])
	}
	return mortality.NewTable(g.Ages.First, q)
}

// Surface returns the death probabilities by age and year. If the years are pooled, all have the same.
func (g *Graduation) Surface() (*mortality.Surface, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	ages, years, columns := g.Ages, g.Years, len(g.LogRates[0])
	logRates := slices.Concat(g.LogRates...)
	return mortality.NewSurface(ages, years, func(age, year int) float64 {
		return probabilityOf(logRates[(age-ages.First)*columns+(year-years.First)%columns])
	})
}

// probabilityOf returns the chance of dying within a year of constant force.
func probabilityOf(logRate float64) float64 { return -math.Expm1(-math.Exp(logRate)) }
