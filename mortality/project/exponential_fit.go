package project

import (
	"math"

	"github.com/halley/halley/internal/check"
	"github.com/halley/halley/internal/search"
	"github.com/halley/halley/mortality"
	"github.com/halley/halley/mortality/internal/scoring"
)

// A slope is the yearly change in the logarithm of the mortality above the limit.
const (
	slopeUnit           = 0.02 // the search counts in this unit
	steepestSlope       = 0.5
	steepestCommonSlope = 0.2
)

// FitExponential fits the formula to each age's deaths by Poisson likelihood,
// with mean exposure times -ln(1 - q). The base year is the last of the data.
// Limits lie at or below the base, and with them factors are at most 1.
func FitExponential(data *mortality.Data, opts ExponentialOptions) (Exponential, error) {
	trends, err := ageTrendsOf(data, opts)
	if err != nil {
		return Exponential{}, err
	}
	lowestSlope := -steepestSlope
	if opts.Formula.hasCommonFactor() {
		lowestSlope = -steepestCommonSlope
		setCommonSlope(trends)
	}
	e := Exponential{FirstAge: data.Ages().First, BaseYear: data.Years().Last}
	for _, trend := range trends {
		age := trend.cells[0].age
		result := trend.fit()
		if !result.Converged {
			return Exponential{}, check.NotConverged("exponential formula",
				"did not converge at age %d; use other ages or years", age)
		}
		limit, excess, slope := trend.decode(result.Theta)
		e.Base = append(e.Base, min(limit+excess, 1))
		e.Limit = append(e.Limit, limit)
		e.Factor = append(e.Factor, math.Exp(slope))
		if min(slope-lowestSlope, trend.highestSlope()-slope) < 1e-9 {
			e.AtBound = append(e.AtBound, age)
		}
	}
	return e, nil
}

// setCommonSlope fixes every age's slope at the one value that gives the least total deviance.
func setCommonSlope(trends []ageTrend) {
	best := search.Minimum(-steepestCommonSlope, 0, func(slope float64) (deviance float64) {
		for _, trend := range trends {
			trend.slope = slope
			deviance += trend.fit().Deviance
		}
		return deviance
	})
	for i := range trends {
		trends[i].slope = best
	}
}

// ageTrend is the fit of q = limit + excess exp(slope t) at one age, with t in
// years from the base year. A limit or slope that is NaN is estimated.
type ageTrend struct {
	cells        []cell
	baseYear     int
	limit, slope float64
}

// ageTrendsOf checks the options, and returns each age's trend with any limit that the formula fixes.
func ageTrendsOf(data *mortality.Data, opts ExponentialOptions) ([]ageTrend, error) {
	rows, err := cellsOf(data, 3)
	if err := check.First(err, check.Choice("ExponentialOptions.Formula", opts.Formula, LimitTable)); err != nil {
		return nil, err
	}
	const field = "ExponentialOptions.Limit"
	if (opts.Limit != nil) != (opts.Formula == LimitTable) {
		return nil, check.Invalid(field, "must be given with the LimitTable formula, and only then")
	}
	var limits *mortality.Table
	if opts.Limit != nil {
		limits, err = mortality.Tabulate(opts.Limit, data.Ages())
		if err != nil {
			return nil, check.Within(field, err)
		}
	}
	trends := make([]ageTrend, len(rows))
	for i, cells := range rows {
		limit := math.NaN()
		switch opts.Formula {
		case ReductionFactors:
			limit = 0
		case LimitTable:
			age := cells[0].age
			limit = limits.Q(age)
			if !(limit < pooledQ(cells)) {
				return nil, check.Invalid(field,
					"has q = %v at age %d, which is not below the observed mortality", limit, age)
			}
		}
		trends[i] = ageTrend{cells: cells, baseYear: data.Years().Last, limit: limit, slope: math.NaN()}
	}
	return trends, nil
}

// highestSlope bounds the slope. Above a limit, a small excess that grew would fit the
// noise of the last years, and explode in the forecast.
func (a ageTrend) highestSlope() float64 {
	if a.limit == 0 && math.IsNaN(a.slope) {
		return steepestSlope
	}
	return 0
}

// decode reads a point of the search. It holds ln excess, then ln limit if that is estimated,
// and then the slope if that is.
func (a ageTrend) decode(theta []float64) (limit, excess, slope float64) {
	limit, slope = a.limit, a.slope
	if math.IsNaN(limit) {
		limit = math.Exp(theta[1])
	}
	if math.IsNaN(slope) {
		slope = slopeUnit * theta[len(theta)-1]
	}
	return limit, math.Exp(theta[0]), slope
}

// problem returns the likelihood, and the point from which to search it.
func (a ageTrend) problem() (problem scoring.Problem, start []float64) {
	addParameter := func(low, high, initial float64) {
		problem.Low = append(problem.Low, low)
		problem.High = append(problem.High, high)
		start = append(start, initial)
	}
	logQ := math.Log(pooledQ(a.cells))
	addParameter(-60, 0, logQ-1)
	if math.IsNaN(a.limit) {
		addParameter(logQ-15, 0, logQ-2)
	}
	if math.IsNaN(a.slope) {
		addParameter(-steepestSlope/slopeUnit, a.highestSlope()/slopeUnit, -0.1)
	} else {
		start[0] += a.slope * float64(a.baseYear-a.cells[0].year)
	}
	for _, c := range a.cells {
		problem.Counts = append(problem.Counts, c.deaths)
	}
	problem.Means = func(theta, means []float64) {
		limit, excess, slope := a.decode(theta)
		for i, c := range a.cells {
			q := limit + excess*math.Exp(slope*float64(c.year-a.baseYear))
			means[i] = c.exposure * mortality.Exponential.Rate(q)
		}
	}
	return problem, start
}

func (a ageTrend) fit() scoring.Result {
	problem, start := a.problem()
	return problem.Solve(start, 5000)
}
